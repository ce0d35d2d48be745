// At order 1, against solvers in C. Each gets the loosest tolerance at which it has ten digits.
import { execFileSync, spawnSync } from "node:child_process";
import { models, parseModel, solve } from "fracsolve";
import { CURRENT } from "../builds.js";
import { formatTime, inTurns, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { SolveQuestion } from "../probes/solve.js";
import { errorOf, loosestForTenDigits, type Reference } from "../reference.js";

const LIBRARIES = { gsl: ["-lgsl", "-lgslcblas"], cvode: ["-lsundials_cvode"] };
const PEERS = {
  "GSL, rk8pd": ["gsl", "rk8pd"],
  "CVODE, Adams": ["cvode", "Adams"],
  "CVODE, BDF": ["cvode", "BDF"],
} as const;
type Peer = keyof typeof PEERS;

interface Problem {
  /** That of its equations in bench/compiled/problems.h. */
  readonly name: string;
  readonly source: string;
  readonly times: number[];
  readonly peers: readonly Peer[];
}

const PROBLEMS: readonly Problem[] = [
  {
    name: "rsv-seirs",
    source: models["rsv-seirs"].source ?? "",
    times: [0.5, 1, 2.5, 5],
    peers: ["GSL, rk8pd", "CVODE, Adams", "CVODE, BDF"],
  },
  {
    name: "Robertson",
    source: `alpha = 1; D^alpha a = -0.04*a + 1e4*b*c; D^alpha b = 0.04*a - 1e4*b*c - 3e7*b^2; D^alpha c = 3e7*b^2
             a(0) = 1; b(0) = 0; c(0) = 0; t = 0 .. 400`,
    times: [0.4, 4, 40, 400],
    peers: ["GSL, rk8pd", "CVODE, BDF"],
  },
];

function compare({ name, source, times, peers }: Problem): void {
  const model = parseModel(source);
  const inC = (peer: Peer, rtol: number, seconds = 0) => {
    const [program, method] = PEERS[peer];
    const output = execFileSync(`build/${program}`, [method, name, rtol, seconds, ...times].map(String));
    const { warm, rows }: { warm: number; rows: number[][] } = JSON.parse(String(output));
    return { warm, table: new Map(model.states.map((state, i) => [state, rows.map((row) => row[i])])) };
  };
  // Every solver must reach ten digits of it, so they check each other.
  const reference: Reference = { times, values: Object.fromEntries(inC("GSL, rk8pd", 1e-15).table) };
  const options = { params: { alpha: 1 }, times };
  const tolerances = [
    loosestForTenDigits((rtol) => solve(model, { ...options, rtol }), reference),
    ...peers.map((peer) => loosestForTenDigits((rtol) => inC(peer, rtol).table, reference)),
  ];
  const ours: SolveQuestion = {
    dist: CURRENT.dist,
    source,
    options: { ...options, rtol: tolerances[0] },
    reference,
    warmSeconds: 2,
  };
  const figures = inTurns<"warm" | "error">(5, [
    () => probe("solve", ours),
    ...peers.map((peer, k) => () => {
      const { warm, table } = inC(peer, tolerances[k + 1], 0.3);
      return { warm, error: errorOf(table, reference) };
    }),
  ]);
  printTable(
    `${name} at order 1, to ten digits`,
    ["Solver", "rtol", "Error", "Warm", "Over fracsolve"],
    ["fracsolve", ...peers].map((solver, k) => {
      const { warm, error } = figures[k];
      const ratio = warm / figures[0].warm;
      const against = k === 0 ? "" : verdict(ratio, { atLeast: 1 });
      return [solver, tolerances[k].toExponential(), error.toExponential(1), formatTime(warm), against];
    }),
  );
}

const isBuilt = Object.entries(LIBRARIES).every(([program, libraries]) => {
  const flags = ["-O2", "-o", `build/${program}`, `bench/compiled/${program}.c`, ...libraries, "-lm"];
  return spawnSync("cc", flags, { stdio: "inherit" }).status === 0;
});
if (isBuilt) PROBLEMS.forEach(compare);
else console.log("\nThe suite compiled was SKIPPED: install a C compiler, libgsl-dev and libsundials-dev.");
