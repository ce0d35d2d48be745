import { readdirSync, readFileSync } from "node:fs";

/** The kernels hold parts of this compiler's runtime. */
const COMPILER = "node_modules/assemblyscript";

const stored = (name) => readFileSync(`scripts/licences/${name}.txt`, "utf8").trim();

/** Code in a package that its own licence does not cover. */
const INCLUDED = {
  "@resvg/resvg-wasm": () => ["resvg-crates", "Apache-2.0", "MIT", "BSD-3-Clause"].map(stored),
};

function textsIn(place) {
  return readdirSync(place, { withFileTypes: true })
    .filter((entry) => /^(licen[cs]e|notice)/i.test(entry.name))
    .flatMap((entry) => {
      const path = `${place}/${entry.name}`;
      return entry.isDirectory() ? textsIn(path) : readFileSync(path, "utf8").trim();
    });
}

/** A package that comes without its licence's text gets the standard one. The build fails if that is not stored. */
function noticeOf(folder) {
  const { name, version, license, author, repository } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const own = textsIn(folder);
  const source = repository?.url ?? repository ?? `the npm package ${name}`;
  const credit = `Copyright (c) ${author?.name ?? author ?? `the authors of ${name}`}\nUnchanged. Its source is at ${source}`;
  const texts = own.length > 0 ? own : [credit, stored(license)];
  return [`${name} ${version} (${license})`, ...texts, ...(INCLUDED[name]?.() ?? [])].join("\n\n");
}

/** The licences of this package and of every other that has code in the outputs of an esbuild `metafile`. */
export function licenceNotices(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  const packages = inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const folders = [".", ...new Set([COMPILER, ...packages].sort())];
  return `${folders.map(noticeOf).join(`\n\n${"-".repeat(80)}\n\n`)}\n`;
}
