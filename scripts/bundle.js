// Bundles the library, the command and the playground into dist/. What package.json lists under dependencies and
// peerDependencies stays outside the modules; all else is bundled, so that the library loads in a browser without an
// import map.
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, transformSync } from "esbuild";
import { licenceNotices } from "./notices.js";

const { version, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** These share chunks, so a model or an error is the same in each. */
const ENTRIES = {
  index: "src/index.ts",
  "on-demand": "src/on-demand.ts",
  solver: "src/solver.ts",
  node: "src/node.ts",
  plot: "src/plot.ts",
  "sweep-thread": "src/sweep/node/thread.ts",
};

/**
 * A user's bundler drops an unused file whole, but keeps any statement that might have an effect in a file that is
 * used. As entries, these put the solver and each source of models in chunks of their own. Their stubs are removed.
 */
const SEAMS = {
  "seams/solve": "src/solve/solve.ts",
  "seams/define": "src/problem/define/define-model.ts",
  "seams/models": "src/language/built-in.ts",
  "seams/parse": "src/language/parse-model.ts",
};

const MODULES = {
  outdir: "dist",
  splitting: true,
  format: "esm",
  platform: "neutral",
  mainFields: ["module", "browser", "main"],
  external: ["node:*", ...Object.keys({ ...dependencies, ...peerDependencies })],
};

/** All bundles share one copy of what draws a figure, with the libraries for PNG and PDF, and one of what writes Parquet. */
const WRITERS_APART = {
  name: "writers-apart",
  setup({ onResolve }) {
    onResolve({ filter: /^\.(\/|.*\/plot\/)render\.js$/ }, () => ({ path: "./render.js", external: true }));
    onResolve({ filter: /^\.\/parquet\.js$/ }, ({ path }) => ({ path, external: true }));
  },
};

async function bundle(options) {
  const { metafile } = await build({
    bundle: true,
    metafile: true,
    target: "es2022",
    define: { VERSION: JSON.stringify(version), "process.env.NODE_ENV": '"production"' },
    // Its main entry is CommonJS, from which nothing can be dropped.
    alias: { "ml-matrix": "./node_modules/ml-matrix/src/index.js" },
    logLevel: "warning",
    ...options,
  });
  return metafile.outputs;
}

rmSync("dist", { recursive: true, force: true });
const [page, ...others] = await Promise.all([
  bundle({
    entryPoints: {
      page: "src/playground/page/main.ts",
      worker: "src/playground/worker/main.ts",
      style: "src/playground/styles/main.css",
    },
    outdir: "dist/playground",
    minify: true,
    legalComments: "none",
  }),
  bundle({ ...MODULES, entryPoints: { ...ENTRIES, ...SEAMS }, plugins: [WRITERS_APART] }),
  bundle({
    ...MODULES,
    entryPoints: ["src/plot/render.ts"],
    chunkNames: "render-[name]-[hash]",
    alias: { "brotli/decompress.js": "./scripts/no-brotli.js" },
    loader: { ".ttf": "binary", ".wasm": "binary" },
  }),
  // The library's other entry would open files itself.
  bundle({ ...MODULES, entryPoints: ["src/cli/parquet.ts"], conditions: ["browser"] }),
  // Apart from the library, which would otherwise be cut into a chunk for each set of commands.
  bundle({
    ...MODULES,
    entryPoints: { cli: "src/cli/main.ts" },
    plugins: [WRITERS_APART],
    chunkNames: "cli-[name]-[hash]",
  }),
  bundle({
    ...MODULES,
    entryPoints: ["src/cli/serve-thread.ts"],
    plugins: [WRITERS_APART],
    chunkNames: "serve-[name]-[hash]",
  }),
  bundle({ entryPoints: ["src/cli/bin.ts"], outfile: "dist/fracsolve.cjs", platform: "node" }),
  bundle({
    entryPoints: ["src/cli/main-solve.ts"],
    outfile: "dist/cli-solve.cjs",
    platform: "node",
    plugins: [WRITERS_APART],
    minifyWhitespace: true,
    lineLimit: 200,
  }),
]);
writeFileSync("dist/playground/licenses.txt", licenceNotices({ outputs: page }));
writeFileSync("dist/licenses.txt", licenceNotices({ outputs: Object.assign({}, ...others) }));
rmSync("dist/seams", { recursive: true });
cpSync("src/playground/static", "dist/playground", { recursive: true });

const [all, loaded] = ["index", "on-demand"].map((entry) => others[0][`dist/${entry}.js`].exports);
appendFileSync(
  "dist/on-demand.js",
  [
    'import { createRequire } from "node:module";',
    "let library;",
    'const load = () => (library ??= createRequire(import.meta.url)("./index.js"));',
    ...all
      .filter((name) => !loaded.includes(name))
      .map((name) => `export const ${name} = (...args) => load().${name}(...args);`),
    "",
  ].join("\n"),
);

function rewrite(file, pattern, replacement) {
  writeFileSync(`dist/${file}`, readFileSync(`dist/${file}`, "utf8").replaceAll(pattern, replacement));
}

// esbuild also imports chunks for their effects. They have none, and a user's bundler would warn of each.
for (const file of readdirSync("dist").filter((name) => name.endsWith(".js"))) {
  rewrite(file, /^import "\.\/(cli-|render-|serve-)?chunk-\w+\.js";\n/gm, "");
}

// An import takes time in proportion to its text. Names stay, for stack traces, and a chunk begins with its sources.
for (const file of readdirSync("dist").filter((name) => name.startsWith("chunk-"))) {
  const text = readFileSync(`dist/${file}`, "utf8");
  const sources = new Set(text.match(/^\/\/ (src|node_modules)\/\S+$/gm));
  const { code } = transformSync(text, {
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    target: "es2022",
  });
  writeFileSync(`dist/${file}`, [...sources, code].join("\n"));
}
