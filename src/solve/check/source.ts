import type { Nodes, StepFailure } from "../../methods/method.js";
import type { FiredEvent, SlidingStep } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import type { Warn } from "../../support/diagnostics.js";
import type { Integration } from "../integration.js";

/** The largest error that the check found, as a share of its state's peak, over the times up to `until`. */
export interface Estimate {
  readonly error: number;
  readonly until: number;
  /** Whether those are all the times that were solved. */
  readonly whole: boolean;
}

/** What a run tells its user besides the nodes. */
export interface Records {
  readonly fired: FiredEvent[];
  readonly slidingSteps: SlidingStep[];
  readonly warn: Warn;
}

/** Hands a run the pieces of an integration, as they come. The checks refine this. */
export class Source {
  failure: StepFailure | undefined;
  stopped = false;
  /** How many of the integration's warnings and sliding steps the records have. */
  protected warned = 0;
  protected slid = 0;

  constructor(
    public main: Integration,
    protected readonly records: Records,
  ) {}

  /** Whether it stands where it can be saved. */
  get canSave(): boolean {
    return true;
  }

  /** The run saves `main`. */
  persist(archive: Archive): void {
    archive.keep(this, "warned", "slid", "stopped");
  }

  /** Does the work of up to so many attempts at a step. Each appends at most a piece and a jump. */
  advance(out: Nodes, attempts: number): void {
    this.main.advance(out, attempts);
    this.keepUp();
  }

  /** Call when every piece of the integration has been given. */
  protected keepUp(): void {
    this.record();
    this.failure = this.main.failure;
    this.stopped = this.main.stopped;
  }

  /** Copies what has happened up to a time to the records. */
  record(until = Infinity): void {
    const { main, records } = this;
    const { fired, slidingSteps } = main;
    for (let k = records.fired.length; k < fired.length && fired[k].t <= until; k++) records.fired.push(fired[k]);
    for (; this.slid < slidingSteps.length && slidingSteps[this.slid].from < until; this.slid++)
      records.slidingSteps.push(slidingSteps[this.slid]);
    while (this.warned < main.warnings.length) records.warn(main.warnings[this.warned++]);
  }

  /** Looks at a block before it is handed on. It pauses now and then. */
  review?(block: Nodes): Generator<void, void>;

  /** Call when the run ends, at this time. Gives what a check has found. */
  finish(_time: number): Estimate | undefined {
    return undefined;
  }

  release(): void {
    this.main.release();
  }
}
