import type { Division } from "../../numerics/space/axis.js";
import type { Problem, Space } from "../../problem/problem.js";
import { pointIn, withoutPoint } from "../../problem/space/space.js";
import { ModelError } from "../../support/errors.js";

/** The share of the space that a probing piece takes. On it, advection outweighs every other term. */
const SHORT = 1e-9;
/** A rate per span beyond this comes of advection over that piece. */
const SWIFT = 1e5;
const RISE = 1e-7;

/**
 * Refuses the condition of a field that flows out at that end. Raising the value at an inflow raises the rate beside it,
 * and at an outflow lowers it. Where it moves another field's rate too, waves may run both ways, and nothing is said.
 */
export function checkInflows({ mesh, inflows }: Space, remesh: (divisions: readonly Division[]) => Problem): void {
  for (const { field, axis, end, where } of inflows) {
    const { name, from, to } = mesh.coordinates[axis];
    const [here, there] = end === 0 ? [from, to] : [to, from];
    if (!Number.isFinite(here)) continue;
    const width = SHORT * (Number.isFinite(there) ? there - here : Math.sign(there));
    const probe = remesh(mesh.divisions.with(axis, { breaks: [from, here + width, to], points: 2 }));
    const { states, initial, delays } = probe;
    // The end is at place 0, and the Gauss point beside it at 1.
    const places = states.map((state) => Math.round((4 * (pointIn(state)[axis]?.[1] - here)) / width));
    const rise = RISE * Math.max(1, ...initial.filter((_, i) => places[i] === 0).map(Math.abs));
    const ratesWith = (by: number): Float64Array => {
      const [row, rates] = [states.length + 2 * (delays?.pairs ?? 0), states.length].map((n) => new Float64Array(n));
      row.set(initial.map((value, i) => (places[i] === 0 && withoutPoint(states[i]) === field ? value + by : value)));
      probe.rhs.evaluator()(Float64Array.of(probe.start), row, rates, 1);
      return rates;
    };
    const [before, after] = [0, rise].map(ratesWith);
    const moved = [...states.keys()].filter(
      (i) => places[i] === 1 && Math.abs(after[i] - before[i]) * (probe.end - probe.start) > SWIFT * rise,
    );
    const isOther = (i: number): boolean => i < probe.shown && withoutPoint(states[i]) !== field;
    if (moved.some(isOther) || !moved.some((i) => after[i] < before[i])) continue;
    const fix = `Give it where the flow comes in, at ${name} = ${there}, or check the equation's signs.`;
    throw new ModelError(`${field} flows out at ${name} = ${here}, so it can have no condition there. ${fix}`, where);
  }
}
