import { ModelError } from "../errors.js";
import { Bindings } from "../model/graph/bindings.js";
import type { Expr } from "../model/graph/graph.js";
import { Program } from "../model/graph/program.js";
import type { Evaluator } from "../model/graph/tape.js";
import type { Problem } from "../model/problem.js";
import { CompiledSystem } from "../model/right-hand-side.js";
import { branchesOnState, pulseTrains, type Switch, searchSwitches, timeBranches } from "../model/switches.js";
import { nextDown, nextUp } from "../numerics/float.js";
import { gaussRule } from "../numerics/quadrature.js";
import type { SolveOptions } from "../solve/options.js";
import { SolveError } from "../solve/solution.js";
import { driven, finderOf, type Inputs, Trajectory } from "./driven.js";
import type { Policy } from "./spline.js";
import type { ControlSystem } from "./system.js";

/** The width of the pulse that stands for a final cost, as a share of the last element. */
const PULSE_SHARE = 1e-6;

/** A policy, and what follows from it. */
export interface Course {
  readonly policy: Policy;
  readonly states: Trajectory;
  /** The cost to minimise: the objective, or its negative. */
  readonly cost: number;
  /** Its derivative by each unknown's last value. */
  readonly finalSlopes: Float64Array;
}

/** The states forward in time, and the costates backward. Time counts from the end, where controls can be singular. */
export class Dynamics {
  /** Time runs from −span to 0. */
  readonly span: number;
  readonly switches: Switch[] = [];
  readonly warnings: string[] = [];
  solves = 0;
  private readonly base: Problem;
  private readonly forward: CompiledSystem;
  private readonly backward: CompiledSystem;
  private readonly final: Evaluator;

  constructor(
    readonly system: ControlSystem,
    private readonly options: Pick<SolveOptions, "backend" | "signal">,
  ) {
    const { graph, problem, unknowns, controls } = system;
    const [n, width] = [unknowns.length, unknowns.length + controls.length];
    const none = new Bindings();
    this.span = problem.end - problem.start;
    const rates = this.shifted(unknowns.map(({ rhs }) => rhs));
    this.forward = new CompiledSystem(graph, rates, width);
    // In reversed time the costates are the states. Their inputs are the unknowns, the controls and the pulses.
    const reversed = system.substitute(system.costateRates, (variable) => {
      if (variable === graph.time) return graph.sub(graph.number(problem.end), graph.time);
      return graph.state(variable.value < width ? variable.value + n : variable.value - width);
    });
    const pulsed = reversed.map((rate, i) => graph.add(rate, graph.state(n + width + i)));
    this.backward = new CompiledSystem(graph, pulsed, 2 * n + width);
    this.final = this.compile([system.cost, ...system.finalSlopes]);

    const branches = [...timeBranches(graph, rates), ...pulseTrains(graph, rates, none, [-this.span, 0])];
    const next = searchSwitches(graph, branches, none, 0, this.warnings);
    for (let found = next(-this.span); found; found = next(found.after)) this.switches.push(found);

    const orders = none.valuesOf(unknowns.map(({ order }) => order));
    if (!orders.subarray(problem.orders.length).every((order) => order > 0 && order < Infinity)) {
      throw new ModelError("the order of an integral must be a positive number.", system.objective.where);
    }
    this.base = {
      ...problem,
      states: unknowns.map((_, i) => problem.states[i] ?? "the objective's integral"),
      derived: [],
      orders,
      initial: orders.map((_, i) => problem.initial[i] ?? 0),
      slopes: Array.from(orders, (order, i) => problem.slopes[i] ?? Array(Math.ceil(order) - 1).fill(0)),
      mayKink: branchesOnState(graph, rates),
      symbolic: undefined,
      warnings: [],
    };
  }

  private shifted(roots: readonly Expr[]): Expr[] {
    const { graph, problem } = this.system;
    const time = graph.add(graph.number(problem.end), graph.time);
    return this.system.substitute(roots, (variable) => (variable === graph.time ? time : variable));
  }

  /** Evaluates expressions on rows of unknowns, controls and costates. */
  compile(roots: readonly Expr[]): Evaluator {
    return new Program(this.shifted(roots), this.width).bind(new Bindings());
  }

  get width(): number {
    return 2 * this.system.unknowns.length + this.system.controls.length;
  }

  /** Steps end at each break. The solver starts afresh where a control leaves its rest, as a state may rise from 0. */
  private stops({ space, coefficients }: Policy): Switch[] {
    const { controls } = this.system;
    const stops = [...this.switches];
    for (let element = 1; element < space.elements; element++) {
      const time = space.breaks[element];
      if (time === space.breaks[element - 1] || time === space.breaks[element + 1]) continue;
      const wakes = controls.some(
        (_, j) => space.rests(coefficients, element - 1, j) && !space.rests(coefficients, element, j),
      );
      stops.push({ time, before: time, after: nextUp(time), smooth: !wakes });
    }
    return stops;
  }

  private solve(problem: Partial<Problem>, rtol: number, clock: (time: number) => number): Trajectory {
    this.solves++;
    try {
      return new Trajectory({ ...this.base, ...problem }, { ...this.options, rtol });
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      const time = clock(error.time);
      throw new SolveError(error.message.replace(`t = ${error.time}`, `t = ${time}`), { ...error, time });
    }
  }

  follow(policy: Policy, rtol: number): Course {
    const { space, coefficients } = policy;
    const { sign, problem, unknowns } = this.system;
    const rhs = driven(this.forward, (time, out, at) => space.evaluate(coefficients, time, out, at));
    const switches = finderOf(this.stops(policy));
    const states = this.solve({ start: -this.span, end: 0, rhs, switches }, rtol, (time) => problem.end + time);
    const [row, results] = [new Float64Array(this.width), new Float64Array(1 + unknowns.length)];
    states.evaluate(0, row, 0);
    this.final(Float64Array.of(0), row, results, 1);
    return { policy, states, cost: sign * results[0], finalSlopes: results.subarray(1).map((slope) => sign * slope) };
  }

  /** Roughly the objective, if the states kept their initial values. */
  frozenCost({ space, coefficients }: Policy): number {
    const { unknowns, problem } = this.system;
    const integrands = this.compile(unknowns.map(({ rhs }) => rhs));
    const [row, last, results] = [0, 1, 2].map(() => new Float64Array(this.width));
    for (const values of [row, last]) values.set(problem.initial);
    const { nodes, weights } = gaussRule(12);
    nodes.forEach((node, q) => {
      space.evaluate(coefficients, -node * this.span, row, unknowns.length);
      integrands(Float64Array.of(-node * this.span), row, results, 1);
      for (let i = problem.initial.length; i < unknowns.length; i++) last[i] += weights[q] * this.span * results[i];
    });
    this.final(Float64Array.of(0), last, results, 1);
    return results[0];
  }

  /**
   * The costates, as functions of the time s that is left: D^α λ = ∂H/∂y + δ(s)·∂cost/∂y. At order 1 the impulse is an
   * initial value. At others it is a short pulse, whose response is the singular s^(α−1)/Γ(α).
   */
  costates({ policy, states, finalSlopes }: Course, rtol: number): Trajectory {
    const { space, coefficients } = policy;
    const { orders, slopes } = this.base;
    const [n, m] = [orders.length, this.system.controls.length];
    const pulse = -PULSE_SHARE * space.breaks[space.elements - 1];
    const heights = finalSlopes.map((slope, i) => (orders[i] === 1 ? 0 : slope / pulse));
    const inputs: Inputs = (left, out, at) => {
      states.evaluate(-left, out, at);
      space.evaluate(coefficients, -left, out, at + n);
      for (let i = 0; i < n; i++) out[at + n + m + i] = left < pulse ? heights[i] : 0;
    };
    const stops = this.stops(policy).map(
      ({ time, before, after }, k): Switch => ({
        time: -time,
        before: -after,
        after: -before,
        smooth: k >= this.switches.length || this.switches[k].smooth,
      }),
    );
    if (heights.some((height) => height !== 0)) stops.push({ time: pulse, before: nextDown(pulse), after: pulse });
    const problem = {
      states: this.base.states.map((name) => `the costate of ${name}`),
      initial: finalSlopes.map((slope, i) => (orders[i] === 1 ? slope : 0)),
      slopes: slopes.map((given) => given.map(() => 0)),
      start: 0,
      end: this.span,
      rhs: driven(this.backward, inputs),
      switches: finderOf(stops),
    };
    return this.solve(problem, rtol, (left) => this.system.problem.end - left);
  }
}
