import { concatenate, indicesBy } from "../../numerics/arrays.js";
import { rootMeanSquare } from "../../numerics/statistics.js";
import { type Diagnostic, say, spell } from "../../support/diagnostics.js";
import { listNames, show } from "../../support/guards.js";
import { aicAt, fittedSource, summarise } from "../summary.js";
import type { FittedGroup, FittedSeries, Optimum } from "../types.js";
import type { GroupedEstimation } from "./estimate.js";
import type { GroupedSetup } from "./setup.js";

/** The whole fit, and each group's part with the shared parameters among its own. */
export function summariseGroups(setup: GroupedSetup, estimation: GroupedEstimation): [Optimum, Optimum[]] {
  const parts = setup.groups.map((group, k) => summarise(group.setup, estimation.groups[k]));
  const groups = setup.groups.map(({ name, covariates, setup: own }, k): [string, FittedGroup] => {
    const { params, reports, rmse } = parts[k];
    const unshared = Object.entries(params).filter(([key]) => !Object.hasOwn(estimation.params, key));
    const source = fittedSource(own, estimation.groups[k].found);
    return [name, { params: Object.fromEntries(unshared), reports, covariates, rmse, source }];
  });
  const series = parts.flatMap((part, k) => part.series.map((one) => ({ group: setup.groups[k].name, ...one })));
  const { found, params, reports } = estimation;
  const rmse = rootMeanSquare(concatenate(series.map(({ residuals }) => residuals)));
  const aic = aicAt(setup, found, found.point);
  return [{ params, groups: Object.fromEntries(groups), reports, rmse, aic, series }, parts];
}

/** For each observed column, the values of all groups together. */
export function pooledSeries(series: readonly FittedSeries[]): FittedSeries[] {
  const columns = indicesBy(series.map(({ quantity, column }) => JSON.stringify([quantity, column])));
  return Array.from(columns.values(), (indices) => {
    const parts = indices.map((k) => series[k]);
    const joined = (key: "observed" | "fitted"): Float64Array => concatenate(parts.map((part) => part[key]));
    return {
      ...(parts.find(({ censored }) => censored) ?? parts[0]),
      observed: joined("observed"),
      fitted: joined("fitted"),
    };
  });
}

/** The warnings of the whole and then those of the groups, each once, and with the groups that it is about. */
export function mergeWarnings(
  { groups }: GroupedSetup,
  whole: readonly Diagnostic[],
  each: readonly (readonly Diagnostic[])[],
): Diagnostic[] {
  // A shared parameter may only seem to have no effect, as the groups make up for it. They tell which it is.
  const kept = whole.filter(({ code }) => code !== "no-effect");
  const told = new Set(kept.map(({ wording }) => spell(wording)));
  const all = each.flatMap((list, k) => list.map((diagnostic) => ({ diagnostic, name: groups[k].name })));
  const alike = [...indicesBy(all.map(({ diagnostic }) => spell(diagnostic.wording)))].filter(
    ([text]) => !told.has(text),
  );
  const named = alike.map(([, indices]) => {
    const { diagnostic } = all[indices[0]];
    const names = [...new Set(indices.map((k) => show(all[k].name)))];
    if (names.length === groups.length) return diagnostic;
    return {
      ...diagnostic,
      wording: say`group${names.length > 1 ? "s" : ""} ${listNames(names)}: ${diagnostic.wording}`,
    };
  });
  return [...kept, ...named];
}
