import { elementsOf, type Model, matchName } from "../../problem/model.js";
import { keepInputs } from "../../problem/read-inputs.js";
import { diagnosticsOf, say } from "../../support/diagnostics.js";
import { DataError, OptionError } from "../../support/errors.js";
import { show } from "../../support/guards.js";
import { checkOptions } from "../../support/options.js";
import { joinNames } from "../../support/wording.js";
import { joinSeries } from "../observations/series.js";
import type { Axis } from "../optimise/axis.js";
import { FIT_OPTIONS, option } from "../options.js";
import { checkEnoughValues, type Setup, setUp } from "../setup.js";
import type { Data, FitOptions } from "../types.js";
import { type GroupData, inGroup, splitData } from "./split.js";

export interface Group extends Omit<GroupData, "data"> {
  /** Its task has the group's own axes, and the covariates among the fixed values. */
  readonly setup: Setup;
}

/** The setup of all the data, whose task has the shared axes. */
export interface GroupedSetup extends Setup {
  readonly groups: readonly Group[];
}

export const hasGroups = (setup: Setup): setup is GroupedSetup => "groups" in setup;

function sharedNames(axes: readonly Axis[], { shared = [] }: FitOptions): string[] {
  const free = axes.map(({ name }) => name);
  return shared.flatMap((given) => {
    const names = [matchName(given, free) ?? elementsOf(given, free)].flat();
    if (names.length > 0) return names;
    const fix = say`Add it to ${option("free")}, which has ${joinNames(free)}.`;
    throw new OptionError(say`${show(given)} is shared, but not free. ${fix}`);
  });
}

function setUpGroup(model: Model, { name, data, covariates }: GroupData, options: FitOptions): [Group, Axis[]] {
  return inGroup(name, DataError, () => {
    const setup = setUp(model, data, { ...options, params: { ...options.params, ...covariates } }, false);
    const { axes, sample } = setup.task;
    const both = axes.find((axis) => Object.hasOwn(covariates, axis.name));
    if (both) throw new OptionError(`${both.name} is both free and a covariate. Keep one.`);
    const shared = sharedNames(axes, options);
    const own = axes.filter((axis) => !shared.includes(axis.name));
    checkEnoughValues(sample, own.length);
    const group = { name, covariates, setup: { ...setup, task: { ...setup.task, axes: own } } };
    return [group, axes.filter((axis) => !own.includes(axis))];
  });
}

export function setUpGroups(model: Model, data: Data, given: FitOptions): GroupedSetup {
  checkOptions(FIT_OPTIONS, given);
  const options = { ...given, inputs: keepInputs(model, given) };
  const pairs = splitData(model, data, options).map((group) => setUpGroup(model, group, options));
  const groups = pairs.map(([group]) => group);
  // The default bounds of a time follow the length of the data.
  const [{ setup: longest }, axes] = pairs.reduce((a, b) => (b[0].setup.last > a[0].setup.last ? b : a));
  const series = groups.flatMap(({ setup }) => setup.series);
  const sample = joinSeries(series);
  checkEnoughValues(sample, axes.length + groups.length * longest.task.axes.length);
  const task = { ...longest.task, sample, axes, fixed: {} };
  return { ...longest, task, series, groups, reports: [], warnings: [...diagnosticsOf(data.warnings ?? [])] };
}
