import { GradedHistory } from "../history/graded.js";
import { History } from "../history/history.js";
import { planSummation, type Summation } from "../history/plan.js";
import type { Backend, Lease } from "../kernels/backend.js";
import { persistSlidingSteps } from "../methods/discontinuities/slides.js";
import { type Context, type Nodes, StepFailure, type Stepper } from "../methods/method.js";
import type { Counters } from "../methods/stage-system.js";
import { METHODS } from "../methods/table.js";
import type { FiredEvent, Problem, SlidingStep } from "../problem/problem.js";
import type { Archive } from "../support/archive.js";
import type { Diagnostic } from "../support/diagnostics.js";
import { OptionError } from "../support/errors.js";
import type { Settings } from "./settings.js";

/** One pass of a method over a problem. A run that is checked makes several, and its output is from the one it trusts. */
export class Integration {
  readonly counters: Counters = { steps: 0, rejectedSteps: 0, evaluations: 0, jacobians: 0, factorizations: 0 };
  readonly settings: Settings;
  readonly summations = new Set<Summation>();
  readonly warnings: Diagnostic[] = [];
  readonly fired: FiredEvent[] = [];
  readonly slidingSteps: SlidingStep[] = [];
  /** Unset if the method could not start, and once it is released. */
  stepper: Stepper | undefined;
  /** The states at the start, after any jump there. */
  readonly initial: Float64Array;
  failure: StepFailure | undefined;
  private readonly leases: Lease[] = [];

  /** With `saved`, it goes on from there. That may be from a problem with an earlier end. */
  constructor(
    readonly problem: Problem,
    settings: Settings,
    readonly backend: Backend,
    saved?: Archive,
  ) {
    const method = METHODS[settings.method];
    this.settings = saved ? { ...settings, tolerances: saved.value("tolerances", settings.tolerances) } : settings;
    if (saved && Boolean(saved.value("loops", false)) !== Boolean(problem.loops))
      throw new OptionError(
        "the saved run cannot go on to this end, where the model's ranges are solved in another way.",
      );
    if (saved) this.persistRecords(saved);
    try {
      const context = this.context(saved?.has("stepper") ? saved.within("stepper") : undefined);
      this.stepper = method.adaptive
        ? method.create(context, this.settings.tolerances)
        : method.create(context, settings.steps as number);
      if (context.saved) this.stepper.persist(context.saved);
    } catch (error) {
      this.release();
      this.fail(error);
    }
    this.initial = this.stepper?.initial.slice() ?? problem.initial;
  }

  /** Saves it. One whose method could not start has nothing but its records. */
  persist(archive: Archive): void {
    archive.value("tolerances", this.settings.tolerances);
    archive.value("loops", Boolean(this.problem.loops));
    this.persistRecords(archive);
    this.stepper?.persist(archive.within("stepper"));
  }

  private persistRecords(archive: Archive): void {
    archive.keep(this, "counters", "warnings", "fired");
    persistSlidingSteps(archive, this.slidingSteps);
  }

  private context(saved: Archive | undefined): Context {
    const { problem, counters, backend, settings, fired, slidingSteps } = this;
    const warn = (diagnostic: Diagnostic): unknown => this.warnings.push(diagnostic);
    return {
      problem,
      counters,
      backend,
      warn,
      live: settings.live === true,
      saved,
      fired,
      slidingSteps,
      mesh: settings.mesh,
      draw: settings.draw,
      history: (integral) => {
        const steps = settings.steps as number;
        const request = {
          history: settings.history,
          backend: backend.name,
          steps,
          width: integral.rule.width,
          graded: settings.mesh !== undefined,
        };
        const plan = planSummation(request, integral.orders, warn);
        for (const summation of plan) this.summations.add(summation);
        if (settings.mesh) return new GradedHistory(integral, plan, settings.mesh);
        const history = new History(backend, integral, plan, steps);
        this.leases.push(history);
        return history;
      },
      hold: (lease, summation) => {
        this.summations.add(summation);
        this.leases.push(lease);
      },
    };
  }

  /** Whether an event has ended it. */
  get stopped(): boolean {
    return this.stepper?.stopped ?? false;
  }

  /** Makes up to so many attempts at a step, and appends the pieces to `out`, whose last node is where it stands. */
  advance(out: Nodes, attempts: number): void {
    const { stepper } = this;
    const { end } = this.problem;
    if (!stepper || this.failure) return;
    try {
      for (let k = 0; k < attempts && out.t[out.rows - 1] < end && !stepper.stopped; k++) stepper.step(out);
    } catch (error) {
      this.fail(error);
    }
  }

  /** The same up to `time`, past which nothing is evaluated. Returns whether there is more to do. */
  advanceTo(time: number, out: Nodes, attempts: number): boolean {
    for (let k = 0; k < attempts; k++) {
      if (this.failure || this.stopped || !this.stepper?.allow(time)) return false;
      this.advance(out, 1);
    }
    return true;
  }

  /** See `Stepper.change`. */
  change(jumps: ReadonlyMap<number, number>, out: Nodes): void {
    try {
      this.stepper?.change(jumps, out);
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    if (!(error instanceof StepFailure)) throw error;
    this.failure = error;
  }

  release(): void {
    for (const lease of this.leases.splice(0)) lease.release();
  }
}
