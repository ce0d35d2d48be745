import { mkdirSync, readFileSync } from "node:fs";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { encodeLink } from "../../playground/link.js";
import type { Site } from "../../playground/server.js";
import { OptionError } from "../../support/errors.js";
import { reasonOf, statOf } from "../../support/files/paths.js";
import { type OptionsOf, TEXT, typeWith } from "../../support/options.js";
import { MODEL_ARGUMENT, MODEL_FLAGS } from "../flags/shared.js";
import type { FlagTable } from "../flags/table.js";
import { loadModel } from "../load-model.js";
import { print, writeFile } from "../output.js";
import type { Subcommand } from "../subcommand.js";
import { notify } from "../terminal.js";

const DEFAULT_PORT = 8642;
/** This marks an index.html as an earlier export, which may be replaced. */
const SIGNATURE = '<meta name="generator" content="fracsolve"';

const PORT = typeWith<number>(
  "number",
  "a whole number from 0 to 65535",
  (port) => Number.isInteger(port) && (port as number) >= 0 && (port as number) <= 65535,
);

const FLAGS = {
  port: { type: PORT, help: `the port on 127.0.0.1, or 0 for any; the default is ${DEFAULT_PORT} if it is free` },
  export: { type: TEXT, placeholder: "folder", help: "write the page's files there, for any file host" },
  encoding: MODEL_FLAGS.encoding,
} satisfies FlagTable;

type Flags = OptionsOf<typeof FLAGS>;

async function exportSite(site: Site, folder: string): Promise<void> {
  const index = join(folder, "index.html");
  const ours = statOf(index)?.isFile() && readFileSync(index, "utf8").includes(SIGNATURE);
  const taken = [...site.keys()].map((name) => join(folder, name)).find(statOf);
  if (taken && !ours) throw new OptionError(`--export: ${taken} would be overwritten. Choose an empty or new folder.`);
  if (statOf(folder)?.isFile()) throw new OptionError(`--export: ${folder} is a file. Name a folder.`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new OptionError(`--export: cannot make the folder ${folder}: ${reasonOf(error)}.`);
  }
  // The index comes first, so that the files of an export that fails are known as ours when it is tried again.
  const files = [...site].sort(([a], [b]) => Number(b === "index.html") - Number(a === "index.html"));
  for (const [name, bytes] of files) await writeFile(join(folder, name), String(bytes));
  notify(`The playground is in ${folder}. Put that folder on any file host.`);
}

/** Where the default port is taken, any free one will do. */
async function listen(serve: (port: number) => Promise<Server>, port: number | undefined): Promise<AddressInfo> {
  try {
    const server = await (port === undefined ? serve(DEFAULT_PORT).catch(() => serve(0)) : serve(port));
    return server.address() as AddressInfo;
  } catch (error) {
    const reason = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "it is in use" : reasonOf(error);
    throw new OptionError(
      `--port: cannot listen on ${port ?? "any port"}: ${reason}. Choose another, or 0 for a free one.`,
    );
  }
}

async function run([name]: readonly string[], flags: Flags): Promise<void> {
  if (flags.export !== undefined && flags.port !== undefined) {
    throw new OptionError("--export cannot be used with --port, since it serves nothing.");
  }
  const { readSite, serveSite } = await import("../../playground/server.js");
  const fragment = name === undefined ? "" : await encodeLink({ model: (await loadModel(name, flags)).source ?? "" });
  if (flags.export !== undefined) {
    await exportSite(readSite(), flags.export);
    return print(`${join(flags.export, "index.html")}${fragment}\n`);
  }
  const { address, port } = await listen((wanted) => serveSite(readSite(), wanted), flags.port);
  await print(`http://${address}:${port}/${fragment}\n`);
  notify("Open that address in a browser. Ctrl-C stops the server.");
}

export const playgroundCommand: Subcommand<typeof FLAGS> = {
  name: "playground",
  description: "serve a page on which to edit a model and move its parameters",
  arguments: { "[model]": `the model to open: ${MODEL_ARGUMENT["<model>"]}` },
  flags: FLAGS,
  examples: ["", "sir.fde --export site"],
  run,
};
