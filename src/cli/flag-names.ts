// The library's messages name its options, as in `tEnd`. The command's user knows them as flags, as in --t-end.
import type { Command } from "commander";

const RENAMED: Readonly<Record<string, string>> = { params: "set", weights: "weight", parameter: "in" };

/** An option's name that stands alone: not in quotes, nor a part of a flag, a path or a longer name. */
const ALONE = String.raw`(?<![-\w"'/\\.])`;
const END = String.raw`(?![-\w"'/\\(=]|\.\w)`;
const LIST = String.raw`\w+(?:(?:,| or| and) \w+)*`;

/** Most names are plain words too ("use more steps"), so only these places are taken to hold options. */
const PLACES = [
  String.raw`^\w+(?=(?: \S+)?: (?:expected|unknown|the limit|\S+ is outside))`,
  `^${LIST}(?= (?:does not apply|appl(?:y|ies) only|needs a (?:range|sample)))`,
  String.raw`(?<=\b(?:[Gg]ive|[Ss]et|[Ll]eave out|without|fewer times with) )${LIST}${END}`,
  String.raw`(?<=\b(?:say\) or|Keep fewer with) )${LIST}`,
  `${ALONE}(?:[ra]tol|tEnd|spanGaps|sumRows|sumBy|startDate|timeUnit|dateFormat|[xy]Limits|log[XY])${END}`,
].join("|");

let running: Command | undefined;

export function nameFlagsOf(command: Command): void {
  running = command;
}

/** The running command's flag for a library option, if it has one. */
function flagOf(option: string): string | undefined {
  const name = Object.hasOwn(RENAMED, option) ? RENAMED[option] : option;
  return running?.options.find((known) => known.attributeName() === name)?.long;
}

/** A message of the library, with the options that it names spelled as flags. */
export function withFlagNames(message: string): string {
  const given = (whole: string, option: string, value: string): string => {
    const flag = flagOf(option);
    return flag ? `${flag} ${value.replaceAll('"', "")}` : whole;
  };
  return message
    .replace(", or stream them with solveChunks", "")
    .replace(/(?<=^with (?:[^:]*, )?)(tEnd|operator) = ([^,:]+)/g, given)
    .replace(/(?<=\b(?:[Uu]se|or) )the (?:explicit )?(method) ("[-\w]+"(?: or "[-\w]+")?)/g, given)
    .replace(/\b(history) "(\w+)"/g, given)
    .replace(/\bthe option (\w+)/g, (whole, option) => flagOf(option) ?? whole)
    .replace(/(?<=[Uu]se )"collocation"(?:(?:,| or) "\w+")*/g, (names) => given(names, "method", names))
    .replace(new RegExp(PLACES, "g"), (names) => names.replace(/\w+/g, (name) => flagOf(name) ?? name));
}
