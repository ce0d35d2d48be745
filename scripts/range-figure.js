// Redraws the README's picture, which has a panel from each of six commands.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const [WIDTH, HEIGHT, PER_ROW] = [320, 270, 3];

const TREATMENT =
  "beta = 0.5; D^0.9 I = beta*I*(1 - I) - 0.2*I - 0.8*I/(1 + 10*I); I(0) = 0.3; t = 0 .. 100; infected I";
const DELAYED = "D^0.97 x = 2*x(t - 2)/(1 + x(t - 2)^9.65) - x; x(0) = 0.5; t = 0 .. 160";

/** A title, a command and, where that reads standard input, its model. */
const PANELS = [
  ["Four orders", "sweep hiv-endemic --vary alpha=0.7,0.8,0.9,1 --columns I"],
  [
    "A fit and its forecast",
    `fit examples/outbreak.fde examples/outbreak-regions.csv --where region=North --to 2024-03-03 --t-end 84
     --free beta,reported=0..1 --observe increase(C)=increase(total_cases) --likelihood negbin --pick a --y-label Cases`,
  ],
  ["A backward bifurcation", "bifurcate - --vary beta=0.1..2 --against r0", TREATMENT],
  ["Paths with noise", "sweep stochastic-sir --paths 200 --steps 200 --columns I --samples 201"],
  ["A front in space", "solve fisher-front --times 0,4,8,12 --pick a"],
  ["Chaos from a delay", "solve - --phase x,x(t-2) --after 40 --no-verify", DELAYED],
];

const folder = mkdtempSync(join(tmpdir(), "fracsolve-range-"));
try {
  const panels = PANELS.map(([title, command, input], k) => {
    const file = join(folder, `${k}.svg`);
    const flags = ["--plot", file, "--title", title, "--note", "", "--width", `${WIDTH}`, "--height", `${HEIGHT}`];
    const words = ["dist/fracsolve.cjs", ...command.split(/\s+/), ...flags];
    execFileSync(process.execPath, words, { cwd: ROOT, input, stdio: ["pipe", "ignore", 2] });
    const svg = readFileSync(file, "utf8").replace(/\bid="|url\(#|href="#/g, `$&panel${k}-`);
    return `<g transform="translate(${(k % PER_ROW) * WIDTH} ${Math.floor(k / PER_ROW) * HEIGHT})">${svg}</g>`;
  });
  const [width, height] = [PER_ROW * WIDTH, (PANELS.length / PER_ROW) * HEIGHT];
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  writeFileSync(
    join(ROOT, "docs/range.svg"),
    `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${panels.join("")}</svg>\n`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
