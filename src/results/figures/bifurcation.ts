import { POINT_NAMES, type Stretch, sidesOf, stretchesOf } from "../../analysis/bifurcation/stretches.js";
import type { Bifurcation, Place } from "../../analysis/bifurcation/types.js";
import type { Axis, ChartPanel, Figure, Series } from "../../plot/figure.js";
import { matchName } from "../../problem/model.js";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import type { OptionsOf } from "../../support/options.js";
import { readContent } from "./content.js";
import { type BIFURCATION_FIGURE_OPTIONS, option } from "./options.js";

export type BifurcationFigureOptions = OptionsOf<typeof BIFURCATION_FIGURE_OPTIONS>;

const AGAINST = option("against");
const NO_R0 = say`${AGAINST}: expected a model with an R0, which needs an "infected" line.`;
const MOST_PANELS = 6;
const LOOKS = {
  stable: { kind: "line", color: 0 },
  unstable: { kind: "dashed", color: 1 },
  undecided: { kind: "guide" },
} as const;

/** The x axis, and a place's position on it. */
function abscissa({ parameter, range, branches }: Bifurcation, against: unknown): [Axis, (place: Place) => number] {
  if (against === undefined || matchName(String(against), [parameter])) {
    return [{ label: parameter, min: range.from, max: range.to, log: range.log }, ({ value }) => value];
  }
  const values = branches.flatMap(({ samples }) => samples.flatMap(({ r0 }) => r0 ?? []));
  if (values.length === 0) throw new OptionError(NO_R0);
  if (values.every((r0) => Math.abs(r0 - values[0]) <= 1e-9 * r0)) {
    throw new OptionError(say`${AGAINST}: expected ${parameter}, as R0 does not change with it.`);
  }
  return [{ label: "R₀", log: range.log }, ({ r0 }) => r0 ?? NaN];
}

/** A branch that runs off to infinity would flatten the rest, so the axis ends where branches have turned steep. */
function limitsOf({ branches, range }: Bifurcation, name: string): Pick<Axis, "min" | "max"> {
  const values = branches.flatMap(({ samples }) => samples.map(({ state }) => state[name]));
  const level = branches.flatMap(({ samples }) =>
    samples
      .filter(({ value }, k) => k > 0 && Math.abs(value - samples[k - 1].value) > (range.to - range.from) / 500)
      .map(({ state }) => Math.abs(state[name])),
  );
  const reach = range.log ? 0 : level.reduce((a, b) => Math.max(a, b), 0);
  const limit = (sign: number): number | undefined =>
    reach > 0 && values.some((value) => sign * value > 10 * reach) ? sign * reach : undefined;
  return { min: limit(-1), max: limit(1) };
}

/** The runs of a stretch that lie on none of the `others` in one state. Dashes drawn twice would look solid. */
function uncovered(samples: readonly Place[], others: readonly Stretch[], name: string): Place[][] {
  const liesOn = ({ value, state }: Place, { samples: line }: Stretch): boolean => {
    const k = line.findIndex((end, j) => j > 0 && (end.value - value) * (line[j - 1].value - value) <= 0);
    if (k < 0) return false;
    const [a, b] = [line[k - 1], line[k]];
    const level = a.state[name] + ((b.state[name] - a.state[name]) * (value - a.value)) / (b.value - a.value);
    return Math.abs(level - state[name]) <= 1e-3 * Math.abs(level);
  };
  const covers = samples.map((place) => others.filter((other) => liesOn(place, other)));
  const runs: Place[][] = [];
  for (let k = 1; k < samples.length; k++) {
    if (covers[k].some((other) => covers[k - 1].includes(other))) continue;
    if (runs.at(-1)?.at(-1) !== samples[k - 1]) runs.push([samples[k - 1]]);
    runs[runs.length - 1].push(samples[k]);
  }
  return runs;
}

const nameOf = (label: string, changesStability: boolean): string =>
  changesStability ? label : `${label}, already unstable`;

/** The curves in two parameters, dashed where stability does not change, over the region where an equilibrium is stable. */
function planeFigure(
  { parameter, range, curves = [], stable = [] }: Bifurcation,
  second: NonNullable<Bifurcation["second"]>,
): Figure {
  const [x, y] = [{ parameter, range }, second].map(({ parameter: label, range: { from, to, log } }) => ({
    label,
    min: from,
    max: to,
    log,
  }));
  const [values, low, upper] = (["values", "low", "high"] as const).map((side) =>
    stable.flatMap((region) => [...region[side], NaN]),
  );
  const shade: Series[] =
    stable.length > 0 ? [{ kind: "band", name: "stable", color: 0, x: values, y: low, upper }] : [];
  const lines = curves.flatMap(({ kind, points }) =>
    sidesOf(points).map(
      ([changes, run]): Series => ({
        kind: changes ? "line" : "dashed",
        name: nameOf(`${POINT_NAMES[kind]}s`, changes),
        color: 1 + Object.keys(POINT_NAMES).reverse().indexOf(kind),
        x: run.map((point) => point.values[x.label]),
        y: run.map((point) => point.values[y.label]),
      }),
    ),
  );
  return { panels: [{ kind: "chart", x, y, series: [...shade, ...lines] }] };
}

/** Refuses what a diagram in so many parameters cannot show, as far as that is known before it is computed. */
export function checkContent(
  { states, infected }: Pick<Bifurcation, "states" | "infected">,
  varied: readonly string[],
  options: BifurcationFigureOptions,
): void {
  const { columns, against } = options;
  if (varied.length > 1 && (columns ?? against) !== undefined)
    throw new OptionError(say`${option(columns ? "columns" : "against")} applies only to a diagram in one parameter.`);
  if (varied.length === 1) readContent({ states, derived: [] }, { columns }, 0, 1);
  if (against === undefined || matchName(against, varied)) return;
  if (!/^r[0₀]$/i.test(against))
    throw new OptionError(say`${AGAINST}: expected r0 or ${varied[0]}, got ${show(against)}.`);
  if (infected.length === 0) throw new OptionError(NO_R0);
}

/** A panel for each infected state, or else each state: stable branches solid, unstable ones dashed. */
export function bifurcationFigure(result: Bifurcation, { columns, against }: BifurcationFigureOptions = {}): Figure {
  const { states, infected, branches, points, direction, second } = result;
  checkContent(result, second ? [result.parameter, second.parameter] : [result.parameter], { columns, against });
  if (second) return planeFigure(result, second);
  if (branches.length === 0) throw new OptionError("no equilibrium was found, so there are no branches to draw.");
  const [x, positionOf] = abscissa(result, against);
  const { names } = readContent(
    { states, derived: [] },
    { columns: columns ?? (infected.length > 0 ? infected : states) },
    0,
    1,
  );
  const stretches = branches.flatMap(stretchesOf);
  const idle = points.filter(({ changesStability }) => changesStability === false);
  const idleKinds = [...new Set(idle.map(({ kind }) => POINT_NAMES[kind]))].join(" or ");
  const panels = (columns ? names : names.slice(0, MOST_PANELS)).map((name): ChartPanel => {
    const through = (places: readonly Place[]): Pick<Series, "x" | "y"> => ({
      x: places.map(positionOf),
      y: places.map(({ state }) => state[name]),
    });
    // Stable stretches come last, so that they show where branches overlap in this state.
    const lines = (["undecided", "unstable", "stable"] as const).flatMap((verdict) =>
      stretches
        .filter(({ stability }) => stability === verdict)
        .flatMap(({ samples }, k, alike) => uncovered(samples, verdict === "stable" ? [] : alike.slice(0, k), name))
        .map((samples): Series => ({ ...LOOKS[verdict], name: verdict, ...through(samples) })),
    );
    const marks = Object.entries(POINT_NAMES).flatMap(([kind, label], k): Series[] => {
      const found = points.filter((point) => point.kind === kind && !idle.includes(point));
      return found.length > 0 ? [{ kind: "points", name: label, color: 2 + k, ...through(found) }] : [];
    });
    if (idle.length > 0) marks.push({ kind: "points", name: nameOf(idleKinds, false), color: 1, ...through(idle) });
    return { kind: "chart", x, y: { label: name, ...limitsOf(result, name) }, series: [...lines, ...marks] };
  });
  const notes = [
    direction && `The bifurcation at R₀ = 1 is ${direction}.`,
    panels.length < names.length && `${panels.length} of the ${names.length} states are shown.`,
  ];
  return { panels, note: notes.filter(Boolean).join(" ") || undefined };
}
