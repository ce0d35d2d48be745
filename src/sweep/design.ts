import { apartFrom } from "../data/table.js";
import { gridPoint } from "../numerics/float.js";
import { boundsOf } from "../numerics/interval.js";
import { latinHypercube } from "../numerics/random.js";
import { type OperatorText, operatorIn } from "../operators/list.js";
import { bindModel, type Model, type Params, parameterName } from "../problem/model.js";
import { say } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import { checkFinite, checkInteger, checkKeys, checkNumbers, show } from "../support/guards.js";
import { LIMITS } from "../support/limits.js";
import { formatCount, rounded } from "../support/rounding.js";
import { option, SWEEP_OPTIONS, type SweepOptions, type SweepRange } from "./options.js";

type DesignOptions = Pick<SweepOptions, "vary" | "sample" | "seed" | "samplesFrom" | "paths">;

/** What a run, or a group of runs, was given. */
export interface Point {
  /** The varied parameters. */
  readonly params: Params;
  /** Set where the operator is varied. */
  readonly operator?: OperatorText;
  /** For a run of a model with noise, the number of its path. */
  readonly path?: number;
}

/** A row of values as a `Point`. With `operators`, the value of `operator` is a place in that list. */
export function namedPoint(
  names: readonly string[],
  operators: readonly OperatorText[] | undefined,
  values: ArrayLike<number>,
  endsWithPath = false,
): Point {
  if (endsWithPath) return { ...namedPoint(names.slice(0, -1), operators, values), path: values[names.length - 1] };
  const params = Object.fromEntries(names.map((name, k) => [name, values[k]]));
  if (!operators || !("operator" in params)) return { params };
  const { operator, ...rest } = params;
  return { params: rest, operator: operators[operator] };
}

/** The cells of a table that tell a point. */
export function cellsOf(names: readonly string[], { params, operator, path }: Point): (number | string)[] {
  return names.map((name) => params[name] ?? (name === "operator" ? operator : path));
}

export interface Axis {
  readonly name: string;
  /** How it was asked for. */
  readonly given: readonly number[] | SweepRange;
  /** Unset for a sampled range, and for a column of a given sample. */
  readonly count: number | undefined;
  /** The values of a given sample. */
  readonly column?: Float64Array;
  /** The value at an index or, for a sampled range, at a share of it. */
  value(position: number): number;
}

/** The short decimal that `value` misses by the rounding of numbers as large as `size`: 0.8 for 0.7999999999999999. */
function tidy(value: number, size: number): number {
  const rounding = 8 * Number.EPSILON * size;
  if (Math.abs(value) <= rounding) return 0;
  const digits = 10 - Math.max(0, Math.floor(Math.log10(size / Math.abs(value))));
  const short = rounded(value, Math.max(1, digits));
  return Math.abs(short - value) <= rounding ? short : value;
}

export function rangeAxis(name: string, range: SweepRange): Axis {
  checkKeys("range field", range, ["from", "to", "count", "log"]);
  const { count, log = false } = range;
  const [from, to] = [checkFinite(`${name}.from`, range.from), checkFinite(`${name}.to`, range.to)];
  if (typeof log !== "boolean") throw new OptionError(`${name}.log: expected true or false, got ${show(log)}.`);
  if (from === to || !Number.isFinite(to - from)) {
    throw new OptionError(`${name}: expected a range of finite width with different ends, got ${from}..${to}.`);
  }
  if (log && !(from > 0 && to > 0)) {
    throw new OptionError(`${name}: a logarithmic range needs positive ends, got ${from}..${to}.`);
  }
  const given = { from, to, count, log };
  const [low, high] = log ? [Math.log10(from), Math.log10(to)] : [from, to];
  const scaled = (x: number): number => (log ? 10 ** x : x);
  if (count === undefined) return { name, given, count, value: (share) => scaled(low + share * (high - low)) };
  checkInteger(`the number of values of ${name}`, count, 2);
  const size = Math.max(Math.abs(low), Math.abs(high));
  const value = (index: number): number => {
    if (index === 0 || index === count - 1) return index === 0 ? from : to;
    const exact = scaled(gridPoint(low, high, index, count - 1));
    return tidy(exact, log ? exact * (1 + size) : size);
  };
  return { name, given, count, value };
}

function readAxis(name: string, given: ArrayLike<number> | SweepRange): Axis {
  if (typeof given !== "object" || given === null) {
    throw new OptionError(
      say`${option("vary")} ${name}: expected an array of values or { from, to, count }, got ${show(given)}.`,
    );
  }
  if (!("length" in given)) return rangeAxis(name, given);
  const values = [...checkNumbers(name, given)];
  if (values.length === 0) throw new OptionError(say`${option("vary")} ${name}: expected at least one value.`);
  return { name, given: values, count: values.length, value: (index) => values[index] };
}

/** The columns of a given sample. Each stands for the range that it covers. */
function columnAxes(model: Model, { samplesFrom = {} }: DesignOptions): Axis[] {
  let rows: number | undefined;
  return Object.entries(samplesFrom).map(([name, given]) => {
    const column = checkNumbers(name, given);
    rows ??= column.length;
    if (column.length === 0 || column.length !== rows) {
      throw new OptionError(
        say`${option("samplesFrom")} ${name}: expected ${rows || "some"} values, got ${column.length}.`,
      );
    }
    const [from, to] = boundsOf(column);
    const value = (share: number): number => from + share * (to - from);
    return { name: parameterName(model, name), given: { from, to }, count: undefined, column, value };
  });
}

/** The operators that are varied. Numbers under that name are for a parameter of the model. */
function readOperators({ vary }: DesignOptions): OperatorText[] | undefined {
  const given = vary?.operator;
  if (!Array.isArray(given) || !given.some((name) => typeof name === "string")) return undefined;
  for (const text of given) operatorIn(text);
  return [...given];
}

/** The values of a list or a grid. */
export function gridValues(name: string, given: ArrayLike<number> | SweepRange): number[] {
  const { count, value } = readAxis(name, given);
  if (count !== undefined && count <= LIMITS.sweepRuns) return Array.from({ length: count }, (_, k) => value(k));
  const wanted = `a list, or a grid such as 0.2..1:5 of up to ${formatCount(LIMITS.sweepRuns)} values`;
  throw new OptionError(say`${option("vary")} ${name}: expected ${wanted}.`);
}

function checkSample(ranges: readonly Axis[], { sample, seed, samplesFrom }: DesignOptions, noisy: boolean): void {
  if (samplesFrom && (ranges.length > 0 || sample !== undefined)) {
    const fix = say`Leave out ${option("sample")}, and give ${option("vary")} only lists and grids.`;
    throw new OptionError(say`${option("samplesFrom")} is the sample, so no other is drawn. ${fix}`);
  }
  if (sample !== undefined) {
    if (ranges.length > 0) return;
    throw new OptionError(say`${option("sample")} needs a range without a count to draw from, such as 1..2.`);
  }
  if (ranges.length > 0) {
    const { from, to } = ranges[0].given as SweepRange;
    const fix = say`Give a count for a grid (${from}..${to}:11), or set ${option("sample")}, the number of runs to draw.`;
    throw new OptionError(say`${ranges[0].name} has a range, but no number of values. ${fix}`);
  }
  if (seed !== undefined && !noisy) {
    throw new OptionError(say`${option("seed")} applies only to a sample. Set ${option("sample")}, or leave it out.`);
  }
}

/** The points of a sweep, computed on demand. They come in groups, which share the values of lists and grids. */
export class Design {
  readonly axes: readonly Axis[];
  /** Those of the axes and then, for a model with noise, that of the path. */
  readonly names: readonly string[];
  /** The names of the lists and grids. */
  readonly listed: readonly string[];
  /** The runs in a group. Unset where neither parameters nor paths are sampled. */
  readonly sample: number | undefined;
  /** The paths at each point. Unset for a model without noise. */
  readonly paths: number | undefined;
  /** How many runs in a row share sampled parameters. */
  readonly cluster: number;
  readonly seed: number;
  readonly operators: readonly OperatorText[] | undefined;
  readonly runs: number;
  private readonly cube: (k: number, axis: number) => number;

  constructor(model: Model, options: DesignOptions) {
    const { vary = {}, seed = SWEEP_OPTIONS.seed.default } = options;
    const operators = readOperators(options);
    const varied = Object.entries(vary).map(([name, given]) =>
      operators && name === "operator"
        ? readAxis(
            name,
            operators.map((each) => operators.indexOf(each)),
          )
        : readAxis(parameterName(model, name), given as SweepRange),
    );
    const columns = columnAxes(model, options);
    const sample = columns[0]?.column?.length ?? options.sample;
    this.operators = operators;
    this.axes = [...varied, ...columns];
    const noisy = bindModel(model).noise !== undefined;
    if (options.paths !== undefined && !noisy)
      throw new OptionError(say`${option("paths")} needs a model with noise, as in "noise W" and "y' = -y + 0.1*W'".`);
    this.paths = noisy ? checkInteger(option("paths"), options.paths ?? 1, 1) : undefined;
    if (this.axes.length === 0 && options.paths === undefined) {
      const ways = say`${option("vary")} or ${option(noisy ? "paths" : "samplesFrom")}`;
      throw new OptionError(say`expected at least one parameter, with its values. Give ${ways}.`);
    }
    const names = this.axes.map(({ name }) => name);
    this.names = noisy ? [...names, ...apartFrom([...names, ...model.states, ...model.derived], ["path"])] : names;
    this.listed = names.filter((_, k) => this.axes[k].count !== undefined);
    const twice = this.names.find((name, k) => this.names.indexOf(name) < k);
    if (twice) throw new OptionError(`${twice} is varied twice. Keep one.`);
    checkSample(
      varied.filter(({ count }) => count === undefined),
      options,
      noisy || bindModel(model).space?.isRandom === true,
    );
    this.sample = options.paths === undefined ? sample : options.paths * (sample ?? 1);
    this.cluster = (sample ?? 1) > 1 ? (this.paths ?? 1) : 1;
    this.seed = seed;
    this.runs = this.axes.reduce((runs, { count = 1 }) => runs * count, this.sample ?? 1);
    if (this.runs > LIMITS.sweepRuns) {
      const fix = "Use fewer values, or sample the ranges.";
      throw new OptionError(`${formatCount(this.runs)} runs are more than the limit of 10^7. ${fix}`);
    }
    this.cube = latinHypercube(sample ?? 1, seed);
  }

  pointOf(run: number): Point {
    return namedPoint(this.names, this.operators, this.points(run, 1), this.paths !== undefined);
  }

  /** `sample`, for something that needs one. */
  sampleFor(purpose: string): number {
    if (this.sample !== undefined) return this.sample;
    const fix = this.paths ? say`Set ${option("paths")}` : say`Give ranges, and set ${option("sample")}`;
    throw new OptionError(say`${purpose} needs a sample. ${fix}.`);
  }

  /** The values of the lists and grids in a group. */
  groupPoint(group: number): Point {
    const values = this.points(group * (this.sample ?? 1), 1).filter((_, k) => this.axes[k]?.count !== undefined);
    return namedPoint(this.listed, this.operators, values);
  }

  /** A row of values, in the order of `names`, for each of `count` runs from `first` on. */
  points(first: number, count: number): Float64Array {
    const { axes, sample = 1, paths } = this;
    const points = new Float64Array(count * this.names.length);
    for (let run = first, at = 0; run < first + count; run++) {
      let stride = this.runs;
      let sampled = 0;
      const row = Math.floor((run % sample) / (paths ?? 1));
      for (const { count: size, column, value } of axes) {
        stride /= size ?? 1;
        if (column) points[at++] = column[row];
        else points[at++] = value(size ? Math.floor(run / stride) % size : this.cube(row, sampled++));
      }
      if (paths) points[at++] = (run % sample) + 1;
    }
    return points;
  }
}
