import type { Problem, Space } from "../problem.js";
import { withPoints } from "./points.js";
import type { SpaceEquations } from "./space.js";

/** A problem whose quantities include its fields at any point. */
export function withSpace(problem: Problem, equations: SpaceEquations, remesh: Space["remesh"]): Problem {
  return { ...problem, space: { ...equations, remesh }, quantities: withPoints(equations.mesh, problem.quantities) };
}
