import type { Problem, Space } from "../problem.js";
import { withPoints } from "./points.js";
import { type SpaceEquations, UNCONDITIONED } from "./space.js";

/** A problem whose quantities include its fields at any point. */
export function withSpace(problem: Problem, equations: SpaceEquations, remesh: Space["remesh"]): Problem {
  const { mesh } = equations;
  const hidden = new Set(problem.derived.filter((name) => name.startsWith(UNCONDITIONED)));
  const hiddenName = (name: string): string => (hidden.has(UNCONDITIONED + name) ? UNCONDITIONED + name : name);
  const unconditioned: Problem["quantities"] = (names, steps) => problem.quantities(names.map(hiddenName), steps);
  return {
    ...problem,
    derived: problem.derived.filter((name) => !hidden.has(name)),
    space: { ...equations, remesh, unconditioned: hidden.size > 0 ? withPoints(mesh, unconditioned) : undefined },
    quantities: withPoints(mesh, problem.quantities),
  };
}
