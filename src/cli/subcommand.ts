import type { Command } from "commander";
import { checkOptions, type OptionsOf } from "../support/options.js";
import { type NamedFile, refuseOverwriting } from "./flags/paths.js";
import { checkPlotFlags } from "./flags/plot.js";
import { commanderOptions, type FlagTable, flagName, withFlags } from "./flags/table.js";
import { modelFile } from "./load-model.js";

export interface Subcommand<Table extends FlagTable = FlagTable> {
  readonly name: string;
  readonly alias?: string;
  readonly description: string;
  /** The help of each argument, by its usage: `<model>`. */
  readonly arguments: Readonly<Record<string, string>>;
  /** The tool's options, and those that only the command has. */
  readonly flags: Table;
  /** What follows `fracsolve NAME` in the examples of its help, the simplest first. The tests run them. */
  readonly examples: readonly string[];
  /** `flags` has the values that were given, under the names of the library's options. */
  run(args: readonly string[], flags: OptionsOf<Table>): Promise<void>;
}

/** Whole command lines. */
export function examplesOf({ name, examples }: Subcommand): string[] {
  return examples.map((rest) => `fracsolve ${name} ${rest}`.trimEnd());
}

/** The flags that have been parsed. Defaults are left to the library. */
export function givenFlags(command: Command, table: FlagTable): Record<string, unknown> {
  const given = Object.entries(withFlags(table)).flatMap(([name, flag]) => {
    const key = commanderOptions(name, flag)[0].attributeName();
    return command.getOptionValueSource(key) === "cli" ? [[name, command.getOptionValue(key)]] : [];
  });
  return Object.fromEntries(given);
}

/** The files that the arguments name. */
function inputsOf({ args, registeredArguments }: Command): NamedFile[] {
  return args.flatMap((typed, k) => {
    const kind = registeredArguments[k].name();
    const file = typed === "-" ? 0 : kind === "model" ? modelFile(typed) : typed;
    return file === undefined ? [] : { file, role: `the ${kind} file` };
  });
}

function includedBy(table: FlagTable, flags: Readonly<Record<string, unknown>>): NamedFile[] {
  return Object.entries(flags).flatMap(([name, files]) =>
    (table[name].reads?.(files) ?? []).map((file) => ({ file, role: `read by ${flagName(name, table[name])}` })),
  );
}

function outputsOf(table: FlagTable, flags: Readonly<Record<string, unknown>>): NamedFile[] {
  return Object.entries(flags).flatMap(([name, file]) =>
    table[name].writes && typeof file === "string"
      ? { file, role: flagName(name, table[name]), mayBe: `the ${table[name].updates} file` }
      : [],
  );
}

export function addSubcommand(program: Command, subcommand: Subcommand): void {
  const table = withFlags(subcommand.flags);
  const command = program.command(subcommand.name).description(subcommand.description);
  if (subcommand.alias) command.alias(subcommand.alias);
  for (const [usage, help] of Object.entries(subcommand.arguments)) command.argument(usage, help);
  for (const [name, flag] of Object.entries(table)) {
    for (const option of commanderOptions(name, flag)) command.addOption(option);
  }
  command.addHelpText("after", `\nExamples:\n  ${examplesOf(subcommand).join("\n  ")}`).action(() => {
    const flags = givenFlags(command, table);
    checkOptions(table, flags);
    checkPlotFlags(table, flags);
    refuseOverwriting([...inputsOf(command), ...includedBy(table, flags)], outputsOf(table, flags));
    return subcommand.run(command.args, flags);
  });
}
