// What each operator costs beside Caputo's, and that its cost is linear in the span.
import { models, parseModel, solve } from "fracsolve";
import { formatTime, measure, printTable, verdict } from "../measure.js";
import { probe } from "../probe.js";
import type { SpanFigures } from "../probes/span.js";

const CAPUTO = models["hiv-endemic"].source as string;
const under = (operator: string): string => `${CAPUTO}\noperator ${operator}`;
const varying = CAPUTO.replace("alpha = 0.9", "alpha = 0.85 + 0.1*sin(t/20)");

/** Each text, and the most that it may cost. */
const CASES: Record<string, readonly [text: string, target: number]> = {
  "FFP(0.9)": [under("FFP(0.9)"), 3],
  conformable: [under("conformable"), 3],
  "tempered(0.001)": [under("tempered(0.001)"), 3],
  "prabhakar(0.5, 0.2, -0.1)": [under("prabhakar(0.5, 0.2, -0.1)"), 3],
  "psi((1 + t)^0.9)": [under("psi((1 + t)^0.9)"), 3],
  "An order that varies": [varying, 10],
  "The same, as an integral": [`${varying}\noperator caputo integral`, 10],
  "A distributed order": [CAPUTO.replace(/D\^alpha\d (\w)/g, "integral(5*D^a $1 for a in 0.8 .. 1)"), 10],
};

function solver(text: string): () => unknown {
  const model = parseModel(text);
  return () => solve(model);
}

const rows = [];
for (const [name, [text, atMost]] of Object.entries(CASES)) {
  const { caputo, other } = await measure({ caputo: solver(CAPUTO), other: solver(text) }, { seconds: 0.6 });
  // With a season, the steps do not lengthen.
  const source = text.replace("Q0 - force", "Q0*(1 + 0.5*sin(t)) - force");
  const [short, long] = [2000, 20_000].map((tEnd) => probe<SpanFigures>("span", { source, tEnd }));
  rows.push([
    name,
    formatTime(other),
    verdict(other / caputo, { atMost }),
    verdict(long.seconds / short.seconds, { atMost: 12 }),
    verdict(long.megabytes / short.megabytes, { atMost: 1.2 }),
  ]);
}
printTable(
  "Operators on hiv-endemic",
  ["Operator", "Time", "Against Caputo", "Ten times the span", "Its memory"],
  rows,
);
