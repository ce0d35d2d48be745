// The parts of the manual that follow from the source. Each stands between <!-- generated: NAME --> and <!-- end -->.

import { BIFURCATE_OPTIONS } from "../src/analysis/bifurcation/options.js";
import { ANALYZE_OPTIONS } from "../src/analysis/options.js";
import { COMMANDS } from "../src/cli/command-list.js";
import { FIGURE_GROUP } from "../src/cli/flags/plot.js";
import { commanderOptions, withFlags } from "../src/cli/flags/table.js";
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

export const PAGES = ["docs/command.md", "docs/library.md", "docs/features.md", "docs/clients.md"];

/** The library's functions, but for `solve`. */
const FUNCTIONS: Readonly<Record<string, OptionTable>> = {
  parseModel: PARSE_OPTIONS,
  analyze: ANALYZE_OPTIONS,
  bifurcate: BIFURCATE_OPTIONS,
  lyapunov: LYAPUNOV_OPTIONS,
  perturb: PERTURB_OPTIONS,
  fit: FIT_OPTIONS,
  "readData and readWorkbook": WORKBOOK_OPTIONS,
  optimalControl: CONTROL_OPTIONS,
  sweep: NODE_SWEEP_OPTIONS,
  compare: COMPARE_OPTIONS,
  plot: PLOT_OPTIONS,
  "toCsv and toTex": CSV_OPTIONS,
};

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

/** The rows of a list that an earlier one lacks, and a sentence that names the others. */
function listBeyond(
  header: readonly string[],
  rows: string[][],
  earlier: string[][],
  name: (row: string[]) => string,
): string {
  const known = new Set(earlier.map(String));
  const shared = rows.filter((row) => known.has(String(row)));
  const own = table(
    header,
    rows.filter((row) => !shared.includes(row)),
  );
  return shared.length === 0 ? own : `${own}\n\nIt also takes ${joinNames(shared.map(name))}, as \`solve\` does.`;
}

function optionRow([name, { type, help, default: usual, required }]: [string, Option]): string[] {
  const choices = type.choices ? ` (${type.choices.map(code).join(", ")})` : "";
  const shown = required ? "Required" : usual === undefined ? "" : code(JSON.stringify(usual));
  return [code(name), shown, prose(help) + choices];
}

function optionList(options: OptionTable, earlier: OptionTable = {}): string {
  const [rows, known] = [options, earlier].map((each) => Object.entries(each).map(optionRow));
  return listBeyond(["Option", "Default", "Meaning"], rows, known, ([name]) => name);
}

function flagRows({ flags }: Subcommand, ofFigure: boolean): string[][] {
  return Object.entries(withFlags(flags))
    .filter(([, { group }]) => (group === FIGURE_GROUP) === ofFigure)
    .flatMap(([name, flag]) => commanderOptions(name, flag))
    .map((option) => [code(option.flags), prose(option.description) + (option.mandatory ? ". Required" : "")]);
}

function flagList(command: Subcommand, earlier?: Subcommand): string {
  const known = earlier ? flagRows(earlier, false) : [];
  return listBeyond(["Flag", "Effect"], flagRows(command, false), known, ([usage]) => usage.replace(/ .*/, "`"));
}

/** Each flag of a figure once, with the commands that have it. */
function figureFlagList(commands: readonly Subcommand[]): string {
  const drawing = commands.filter(({ flags }) => "plot" in flags);
  const rows = new Map(drawing.flatMap((command) => flagRows(command, true)).map((row) => [row[0], row]));
  const having = (usage: string): string => {
    const able = drawing.filter((command) =>
      [true, false].some((ofFigure) =>
        flagRows(command, ofFigure).some(([other]) => other.split(" ")[0] === usage.split(" ")[0]),
      ),
    );
    return able.length === drawing.length ? "All" : able.map(({ name }) => code(name)).join(", ");
  };
  return table(
    ["Flag", "Effect", "Commands"],
    Array.from(rows.values(), (row) => [...row, having(row[0])]),
  );
}

function featureTable(servers: Readonly<Record<string, Server>>): string {
  const rows = Object.entries(FEATURES).map(([feature, phrase]) => [
    phrase,
    ...Object.values(servers).map(({ serves }) => (serves.includes(feature as Feature) ? "yes" : "no")),
  ]);
  return table(["A model with", ...Object.keys(servers).map(code)], rows);
}

const sections = (entries: readonly (readonly [string, string])[]): string =>
  entries.map(([heading, text]) => `### ${heading}\n\n${text}`).join("\n\n");

async function parts(): Promise<Record<string, string>> {
  const commands = await Promise.all(Object.values(COMMANDS).map((load) => load()));
  const [solve, ...others] = commands.filter(({ flags }) => Object.keys(flags).length > 0);
  return {
    "flags of solve": flagList(solve),
    "flags of the other commands": sections(others.map((command) => [command.name, flagList(command, solve)])),
    "flags of figures": figureFlagList(commands),
    "options of solve": optionList(SOLVE_OPTIONS),
    "options of the other functions": sections(
      Object.entries(FUNCTIONS).map(([name, options]) => [name, optionList(options, SOLVE_OPTIONS)]),
    ),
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
