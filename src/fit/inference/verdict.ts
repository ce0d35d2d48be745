import { brief, formatFixed } from "../../support/rounding.js";
import type { Estimate, Optimum } from "../types.js";

type Part = Pick<Optimum, "params">;

/** A lead in AIC below this is commonly held to settle nothing. */
const CLEAR_LEAD = 2;

/** What weakens the evidence of the AIC. */
export interface Doubts {
  /** Above 1 where counts vary more than Poisson's. The likelihood is then divided by it, as in the quasi-AIC. */
  readonly dispersion: number;
  readonly streaks: boolean;
}

/** Whether the data prefer order 1, and that in words. */
export function judge(free: Optimum, orderOne: Optimum, doubts: Doubts): { preferred: boolean; verdict: string } {
  const freed = (own: Part, fixed: Part | undefined): [string, Estimate][] =>
    Object.entries(own.params).filter(([name]) => !Object.hasOwn(fixed?.params ?? {}, name));
  const orders = freed(free, orderOne);
  const byGroup = Object.entries(free.groups ?? {}).flatMap(([name, group]) => freed(group, orderOne.groups?.[name]));
  const penalty = 2 * (orders.length + byGroup.length);
  const lead = (orderOne.aic - free.aic + penalty) / doubts.dispersion - penalty;
  const measure = doubts.dispersion > 1 ? "AIC, corrected for overdispersion," : "AIC";
  const by = `its ${measure} is lower by ${formatFixed(Math.abs(lead), 1)}`;
  if (lead <= 0) {
    return { preferred: true, verdict: `The data prefer order 1: ${by}.` };
  }
  const values = [
    ...orders.map(([name, { value }]) => `${name} = ${brief(value)}`),
    ...new Set(byGroup.map(([name]) => `${name} by group`)),
  ].join(", ");
  const verdict =
    lead < CLEAR_LEAD
      ? `The data lean to the fractional order (${values}), but ${by} only: order 1 is not ruled out.`
      : `The data prefer the fractional order (${values}): ${by}.`;
  const caution = doubts.streaks ? " The residuals run in streaks, so the evidence is weaker than that." : "";
  return { preferred: false, verdict: verdict + caution };
}
