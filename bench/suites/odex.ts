// At order 1, against the extrapolation code odex. Each solver gets the loosest tolerance at which it has ten digits.
import { models, solve } from "fracsolve";
import { CURRENT } from "../builds.js";
import { formatRatio, formatTime, inTurns, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { OdexQuestion } from "../probes/odex.js";
import type { SolveQuestion } from "../probes/solve.js";
import { loosestForTenDigits } from "../reference.js";
import { loadOdex, ordinaryReference, solveByOdex } from "../rsv-by-hand.js";

const reference = ordinaryReference([0.5, 1, 2.5, 5]);

const model = models["rsv-seirs"];
const options = { params: { alpha: 1 }, times: reference.times };
const ourRtol = loosestForTenDigits((rtol) => solve(model, { ...options, rtol }), reference);
const theirRtol = loosestForTenDigits((rtol) => solveByOdex(loadOdex(), rtol, reference.times), reference);

type Figures = Record<"load" | "first" | "warm" | "error", number>;
const common = { reference, warmSeconds: 1 };
const ourQuestion: SolveQuestion = {
  ...common,
  dist: CURRENT.dist,
  entry: CURRENT.entry,
  source: model.source ?? "",
  options: { ...options, rtol: ourRtol },
};
const theirQuestion: OdexQuestion = { ...common, rtol: theirRtol };
const [ours, theirs] = inTurns(15, [
  () => probe<Figures>("solve", ourQuestion),
  () => probe<Figures>("odex", theirQuestion),
]);

const line = (name: string, rtol: number, { error, load, first, warm }: Figures) => [
  name,
  rtol.toExponential(),
  error.toExponential(1),
  ...[load, first, warm].map(formatTime),
];
printTable(
  "rsv-seirs at order 1, to ten digits",
  ["Solver", "rtol", "Error", "Import", "First call", "Warm"],
  [
    line("fracsolve, parsing included", ourRtol, ours),
    line("odex", theirRtol, theirs),
    [
      "odex over fracsolve",
      "",
      "",
      formatRatio(theirs.load / ours.load),
      verdict(theirs.first / ours.first, { atLeast: 1 }),
      verdict(theirs.warm / ours.warm, { atLeast: 4 }),
    ],
  ],
);
