// The parts of the manual that follow from the source. Each stands between <!-- generated: NAME --> and <!-- end -->.

import { BIFURCATE_OPTIONS } from "../src/analysis/bifurcation/options.js";
import { ANALYZE_OPTIONS } from "../src/analysis/options.js";
import { COMMANDS } from "../src/cli/command-list.js";
import { FIGURE_GROUP } from "../src/cli/flags/plot.js";
import { commanderOptions, type Flag, type FlagTable, helpOf, withFlags } from "../src/cli/flags/table.js";
import type { Subcommand } from "../src/cli/subcommand.js";
import { COMPARE_OPTIONS } from "../src/compare/options.js";
import { CONTROL_OPTIONS } from "../src/control/options.js";
import { WORKBOOK_OPTIONS } from "../src/data/options.js";
import { FIT_OPTIONS } from "../src/fit/options.js";
import { PARSE_OPTIONS } from "../src/language/parse-model.js";
import { LYAPUNOV_OPTIONS } from "../src/lyapunov/options.js";
import { METHODS } from "../src/methods/table.js";
import { OPERATOR_NAMES, OPERATORS, usageOf } from "../src/operators/list.js";
import { PERTURB_OPTIONS } from "../src/perturb/options.js";
import { FEATURES, type Feature } from "../src/problem/features.js";
import { type Server, TOOLS } from "../src/problem/served.js";
import { PLOT_OPTIONS } from "../src/results/figures/options.js";
import { CSV_OPTIONS } from "../src/results/tables/csv.js";
import { METHODS as SERVED } from "../src/server/thread.js";
import { SOLVE_OPTIONS } from "../src/solve/options.js";
import type { Option, OptionTable } from "../src/support/options.js";
import { joinNames } from "../src/support/wording.js";
import { NODE_SWEEP_OPTIONS } from "../src/sweep/options.js";

export const PAGES = ["docs/options.md", "docs/features.md", "docs/clients.md"];

/** The options of the library's function for each command that has one. */
const FUNCTIONS: Readonly<Record<string, OptionTable>> = {
  solve: SOLVE_OPTIONS,
  analyze: ANALYZE_OPTIONS,
  bifurcate: BIFURCATE_OPTIONS,
  lyapunov: LYAPUNOV_OPTIONS,
  perturb: PERTURB_OPTIONS,
  fit: FIT_OPTIONS,
  control: CONTROL_OPTIONS,
  sweep: NODE_SWEEP_OPTIONS,
  compare: COMPARE_OPTIONS,
};

const HEADER = ["Flag", "Option", "Meaning"];

const code = (text: string): string => `\`${text}\``;

/** A phrase of help as a table's cell. */
function prose(help: string): string {
  const escaped = help.replace(/[\\|_*]/g, "\\$&");
  // A name that is typed keeps its case.
  return /^\w+[,(]|^(r0|normal) /.test(help) ? escaped : escaped[0].toUpperCase() + escaped.slice(1);
}

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** The row of a flag, of the library's option, or of both. */
function row(name: string, flag: Flag | undefined, option: Option | undefined): string[] {
  const given = (flag ?? option) as Flag;
  const forms = flag ? commanderOptions(name, flag) : [];
  const sentences = [prose(forms[0]?.description ?? helpOf(given))];
  if (flag && option && flag.help !== option.help) sentences.push(`In the library: ${prose(option.help)}`);
  if (given.required) sentences.push("Required");
  const typed = option?.default === true ? `${name}: false` : name;
  return [forms.map(({ flags }) => code(flags)).join(", "), option ? code(typed) : "", sentences.join(". ")];
}

function rows(flags: FlagTable, options: OptionTable): string[][] {
  return Object.keys({ ...flags, ...options }).map((name) => row(name, flags[name], options[name]));
}

function optionList(options: OptionTable): string {
  return table(
    HEADER.slice(1),
    rows({}, options).map((cells) => cells.slice(1)),
  );
}

/** Flags that many commands share are listed once, in a section of their own. */
function sectionOf(name: string, { group, help }: Flag): "figures" | "data" | "own" {
  if (group === FIGURE_GROUP) return "figures";
  return help === (WORKBOOK_OPTIONS as OptionTable)[name]?.help ? "data" : "own";
}

function flagsIn({ flags }: Subcommand, section: ReturnType<typeof sectionOf>): FlagTable {
  return Object.fromEntries(
    Object.entries(withFlags(flags)).filter(([name, flag]) => sectionOf(name, flag) === section),
  );
}

const ownRows = (command: Subcommand): string[][] => rows(flagsIn(command, "own"), FUNCTIONS[command.name] ?? {});

/** The rows that `solve` lacks, and a sentence that names the others. */
function commandList(command: Subcommand, solve: Subcommand): string {
  const known = new Set(command === solve ? [] : ownRows(solve).map(String));
  const all = ownRows(command);
  const shared = all.filter((each) => known.has(String(each)));
  const own = table(
    HEADER,
    all.filter((each) => !shared.includes(each)),
  );
  const names = shared.map(([usage, option]) => usage.replace(/ .*/, "`") || option);
  return shared.length === 0 ? own : `${own}\n\nIt also takes ${joinNames(names)}, as \`solve\` does.`;
}

/** Each flag of a section once, with the commands that have it. */
function sharedList(commands: readonly Subcommand[], section: "figures" | "data", options: OptionTable): string {
  const users = commands.filter((command) => Object.keys(flagsIn(command, section)).length > 0);
  const flags: FlagTable = Object.assign({}, ...users.map((command) => flagsIn(command, section)));
  const having = (name: string): string => {
    // Where a flag such as --columns also shapes the table, it is among the command's own.
    const has = (command: Subcommand): boolean =>
      name in (section === "figures" ? withFlags(command.flags) : flagsIn(command, section));
    const able = name in flags ? users.filter(has) : [];
    return able.length === users.length ? "" : able.map((command) => code(command.name)).join(", ");
  };
  const names = Object.keys({ ...flags, ...options });
  const list = rows(flags, options).map((cells, k) => [...cells, having(names[k])]);
  const all = joinNames(users.map(({ name }) => code(name)));
  return `These flags belong to ${all}.\n\n${table([...HEADER, "Only in"], list)}`;
}

function featureTable(servers: Readonly<Record<string, Server>>): string {
  const rows = Object.entries(FEATURES).map(([feature, phrase]) => [
    phrase,
    ...Object.values(servers).map(({ serves }) => (serves.includes(feature as Feature) ? "yes" : "no")),
  ]);
  return table(["A model with", ...Object.keys(servers).map(code)], rows);
}

async function parts(): Promise<Record<string, string>> {
  const commands = await Promise.all(Object.values(COMMANDS).map((load) => load()));
  const listed = commands.filter(({ flags }) => Object.keys(flags).length > 0);
  return {
    commands: listed.map((command) => `## ${command.name}\n\n${commandList(command, listed[0])}`).join("\n\n"),
    "data files": sharedList(commands, "data", WORKBOOK_OPTIONS),
    figures: sharedList(commands, "figures", PLOT_OPTIONS),
    parseModel: optionList(PARSE_OPTIONS),
    toCsv: optionList(CSV_OPTIONS),
    "methods of serve": table(
      ["Method", "Arguments", "Purpose"],
      Object.entries(SERVED).map(([name, each]) => [code(name), each.arguments.map(code).join(", "), prose(each.help)]),
    ),
    operators: table(
      ["Operator", "Marks in LaTeX", "Highest order"],
      OPERATOR_NAMES.map((name) => {
        const { marks, highestOrder } = OPERATORS[name];
        return [
          code(usageOf(name)),
          marks.map(code).join(", "),
          Number.isFinite(highestOrder) ? `${highestOrder}` : "Any",
        ];
      }),
    ),
    "features by tool": featureTable(TOOLS),
    "features by method": featureTable(METHODS),
  };
}

/** A page with its generated parts up to date. */
export async function regenerate(page: string): Promise<string> {
  const texts = await parts();
  return page.replace(/(<!-- generated: (.*?) -->\n).*?(<!-- end -->)/gs, (_, start, name, end) => {
    if (!(name in texts)) throw new Error(`The manual has no generated part called "${name}".`);
    return `${start}\n${texts[name]}\n\n${end}`;
  });
}
