import { readdirSync, readFileSync } from "node:fs";

/** The kernels hold parts of this compiler's runtime. Its licence is its loader's too, which comes without the text. */
const COMPILER = "node_modules/assemblyscript";

function noticeOf(folder) {
  const { name, version, license, repository } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const textsIn = (place) =>
    readdirSync(place, { withFileTypes: true })
      .filter((entry) => /^(licen[cs]e|notice)/i.test(entry.name))
      .flatMap((entry) => {
        const path = `${place}/${entry.name}`;
        return entry.isDirectory() ? textsIn(path) : readFileSync(path, "utf8").trim();
      });
  const texts = textsIn(folder);
  const source = repository?.url ?? repository ?? `the npm package ${name}`;
  const pointer = `Unchanged. Its licence is at https://spdx.org/licenses/${license}.html, and its source at ${source}`;
  return [`${name} ${version} (${license})`, ...(texts.length > 0 ? texts : [pointer])].join("\n\n");
}

/** The licences of this package and of every other that has code in the outputs of an esbuild `metafile`. */
export function licenceNotices(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  const packages = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const folders = [".", ...new Set([COMPILER, ...packages].sort())];
  return `${folders.map(noticeOf).join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}
