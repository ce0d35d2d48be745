import type { ModeMemory } from "../../../history/mode-memory.js";
import { ROW } from "../../../kernels/step.js";
import { STAGES } from "../../../kernels/step-constants.js";
import type { Problem } from "../../../problem/problem.js";
import type { StageEquations } from "../equations.js";
import { writeKernelStep } from "../radau.js";
import { OtherTime } from "./other-time.js";
import type { StepKernel } from "./step-kernel.js";
import { VaryingOrders } from "./varying-order.js";

/** A kernel that is known by its transform has another matrix for each length of step. */
function transformed({ kernelsOfGroups, orders, arrays }: StageEquations, group: number): StepKernel[] {
  const kernel = kernelsOfGroups[group];
  if (!kernel?.factor && !kernel?.shift) return [];
  const [matrix, eigenvalues] = [
    arrays.integrals.subarray(group * STAGES * ROW),
    arrays.eigenPowers.subarray(group * ROW),
  ];
  return [{ prepare: (step) => writeKernelStep(kernel, orders[group], step, matrix, eigenvalues) }];
}

export function stepKernels(equations: StageEquations, memory: ModeMemory, problem: Problem): StepKernel[] {
  const { kernelsOfGroups: kernels } = equations;
  const clock = kernels.find((kernel) => kernel?.clock)?.clock;
  return [
    ...kernels.flatMap((_, group) => transformed(equations, group)),
    ...(clock ? [new OtherTime(equations, memory, clock)] : []),
    ...kernels.flatMap((kernel, group) =>
      kernel?.varies ? new VaryingOrders(equations, memory, problem, group, kernel.varies) : [],
    ),
  ];
}
