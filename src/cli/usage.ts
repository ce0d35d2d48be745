// Advice on a command line that commander has refused, beyond its own suggestions. It is loaded only then.
import type { Command, CommanderError } from "commander";
import { models } from "../language/built-in.js";
import { type Model, parameterName } from "../problem/model.js";
import { listNames } from "../support/guards.js";
import { quoted } from "./flags/table.js";
import { loadModel, modelFile } from "./load-model.js";
import { examplesOf, givenFlags, type Subcommand } from "./subcommand.js";

/** The flags that tell of a wish for another command. */
const OWNERS: Readonly<Record<string, string>> = { "--vary": "sweep", "--free": "fit", "--observe": "fit" };

const flagsOf = (command: Command): string[] => command.options.flatMap(({ long }) => long ?? []);
const namesModel = (word: string): boolean => word !== "-" && (Object.hasOwn(models, word) || !!modelFile(word));

/** The model on the command line, if it can be read. */
async function modelOf(command: Command, { flags }: Subcommand): Promise<Model | undefined> {
  const name = command.args.find(namesModel);
  return name === undefined ? undefined : loadModel(name, givenFlags(command, flags)).catch(() => undefined);
}

function hasParameter(model: Model, name: string): boolean {
  try {
    return Boolean(parameterName(model, name));
  } catch {
    return false;
  }
}

/** How to give a parameter one value, or several. */
function setting(command: Command, name: string, value: string): string {
  if (!/,|\.\./.test(value)) return `write --set ${quoted(`${name}=${value}`)}`;
  return `${flagsOf(command).includes("--vary") ? "write" : "use fracsolve sweep, with"} --vary ${quoted(`${name}=${value}`)}`;
}

async function unknownFlag(
  command: Command,
  subcommand: Subcommand,
  typed: string,
  hasSuggestion: boolean,
): Promise<string | undefined> {
  const flags = flagsOf(command);
  const [flag, joined] = typed.split(/=(.*)/s);
  const next = command.args[command.args.indexOf(typed) + 1] ?? "";
  // Only numbers are repeated: anything else may be a secret.
  const value = /password/i.test(flag) ? undefined : /^-?[\d.][-+\d.,:*/^e]*$/.exec(joined ?? next)?.[0];
  const name = flag.replace(/^-+/, "");
  const model = flags.includes("--set") ? await modelOf(command, subcommand) : undefined;
  // --S0 stands for S(0).
  const parameter = [name, name.replace(/_?0$/, "(0)")].find((known) => model && hasParameter(model, known));
  if (parameter) return `${parameter} belongs to the model: ${setting(command, parameter, value ?? "VALUE")}.`;
  // Commander suggests no flag of one letter.
  if (flags.includes("--h") && /^(dt|(time-?)?step(-?size)?)$/i.test(name)) return "Did you mean --h?";
  if (Object.hasOwn(OWNERS, flag)) return `It is a flag of fracsolve ${OWNERS[flag]}.`;
  if (flags.includes(`-${flag}`)) return `Write it with two hyphens: -${flag}.`;
  if (value === undefined || !flags.includes("--set") || (model && hasSuggestion)) return undefined;
  if (!model) return `If ${name} is a parameter of the model, ${setting(command, name, value)}.`;
  return `--set NAME=${value} changes a parameter. The model has: ${listNames(Object.keys(model.params))}.`;
}

function extraArgument(command: Command): string {
  const extra = command.args[command.registeredArguments.length];
  const [name, value] = extra.split(/=(.*)/s);
  if (value && flagsOf(command).includes("--set")) return `For ${extra}, ${setting(command, name, value)}.`;
  if (/^[–—]/.test(extra)) return `"${extra}" starts with a typographic dash. Type two hyphens.`;
  return `"${extra}" is left over. A list takes commas without spaces, and a text with spaces takes quotes.`;
}

/** Commander's message, and what was probably meant. */
export async function explainUsage(
  { code, message }: CommanderError,
  command: Command,
  subcommand?: Subcommand,
): Promise<string> {
  const [complaint, suggestion] = message.split(/\n(?=\(Did you mean)/);
  const add = (advice?: string): string => (advice ? `${complaint.replace(/\.$/, "")}. ${advice}` : message);
  const [first] = command.args;
  switch (code) {
    case "commander.unknownOption":
      return add(
        subcommand &&
          (await unknownFlag(
            command,
            subcommand,
            complaint.slice(complaint.indexOf("'") + 1, -1),
            Boolean(suggestion),
          )),
      );
    case "commander.excessArguments":
      return add(extraArgument(command));
    case "commander.unknownCommand":
      if (namesModel(first)) return add(`To solve that model, write: fracsolve solve ${quoted(first)}`);
      return suggestion ? message : add("fracsolve --help lists the commands.");
    case "commander.missingArgument":
    case "commander.missingMandatoryOptionValue":
      return add(subcommand && `For example:\n  ${examplesOf(subcommand)[0]}`);
    default:
      return message;
  }
}
