// What `parseModel` and `solve` add to a user's minified bundle, WebAssembly included.
import { brotliCompressSync, gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { BUILDS, CURRENT } from "../builds.js";
import { type Cell, printTable, verdict } from "../measure.js";

const rows = BUILDS.map((build): Cell[] => {
  const stdin = { contents: 'export { parseModel, solve } from "./index.js";', resolveDir: build.dist };
  const [{ contents }] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  const [plain, gzip, brotli] = [contents, gzipSync(contents), brotliCompressSync(contents)].map(
    ({ length }) => length / 1000,
  );
  const size = (kilobytes: number): string => `${kilobytes.toFixed(1)} kB`;
  return [build.name, size(plain), build === CURRENT ? verdict(gzip, { atMost: 70 }, " kB") : size(gzip), size(brotli)];
});
printTable("The bundle of parseModel and solve", ["Build", "Minified", "gzip", "Brotli"], rows);
