import type { Accuracy, Tolerances } from "../../methods/method.js";
import { FINEST_TOLERANCE, StepFailure } from "../../methods/method.js";
import { nextUp, roundingOf } from "../../numerics/float.js";
import type { Problem } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { advice, say, type Warn, warning } from "../../support/diagnostics.js";
import { brief, formatError } from "../../support/rounding.js";
import { Integration } from "../integration.js";
import { option } from "../options.js";
import { isJump } from "../pieces.js";
import { chaoticRate } from "./chaos.js";
import { Cursor } from "./cursor.js";
import { type Gap, PieceComparison } from "./gap.js";
import { SPARE_ATTEMPTS, VISIBLE } from "./limits.js";
import type { Scales } from "./scales.js";

/** What the second solve is to the first. Where no finer one can be had, a `sibling` has other steps, and so other errors. */
type Relation = "coarser" | "finer" | "sibling";

const TOLERANCE_RATIOS: Readonly<Record<Relation, number>> = { coarser: 30, finer: 0.01, sibling: 3 };
/** A coarser solve is cheaper, and is proof enough where it agrees. From this tolerance on it would be too rough. */
const COARSER_BELOW = 1e-6;
/** A run stops at this gap between its two finest solves. Its true error may be a few times larger. */
const UNTRUSTED = 8e-3;
/** Where a run chatters, the second solve is the coarser, so the gap is mostly its own error. */
const UNTRUSTED_IN_CHATTER = 10 * VISIBLE;
/** Below this tolerance, rounding keeps a solve from gaining much more. */
const LAST_GAIN = 1e-13;
/** Where steps are limited by growth and not by error, another tolerance would give the same ones. */
const OTHER_STEPS = 0.87;
/** The attempts that a second solve may make for each of the first one's, besides the spare ones. */
const ATTEMPT_RATIO = 10;
/** A slide through another state is a problem of index 3, which gains nothing from a tolerance below this. */
const FINEST_IN_SLIDES = 1e-10;
/** A run chatters if it has taken so many steps, and their mean is below this share of the longest. */
const CHATTER = { steps: 1500, share: 0.01 };
/** A step below this share of the longest is taken for a swing about a threshold. */
const SHORT_SWING = 0.1;

export const UNCHECKED = advice(say` With ${option("verify", false)} the run goes on unchecked.`);

const firstRelation = (rtol: number): Relation => (rtol < COARSER_BELOW ? "coarser" : "finer");

/** The tolerances of the second solve that a first one is compared with. */
export function secondTolerances(
  first: Tolerances,
  rtol = first.rtol * TOLERANCE_RATIOS[firstRelation(first.rtol)],
  solves = 1,
): Tolerances {
  const atol = first.atol?.map((each) => each * (rtol / first.rtol));
  return { ...first, rtol, atol, firstStepScale: OTHER_STEPS ** solves, check: "growth" };
}

/** Compares a solve with a second one, piece by piece. Where they differ, the finer takes over, and a yet finer checks it. */
export class Refinement {
  /** Why the run cannot go on, where that is the check's finding. */
  failure: StepFailure | undefined;
  /** Set once the model is measured to be chaotic, and no tolerance would reach the end. Nothing more is compared. */
  chaos: { readonly from: number; readonly rate: number } | undefined = undefined;
  private other!: Cursor;
  private relation: Relation = "coarser";
  private readonly comparison: PieceComparison;
  private readonly open = new Set<Integration>();
  /** The tolerance that the user asked for. */
  private readonly asked: number;
  private worst = 0;
  private solves = 0;
  /** Once set, a finer solve would cost too much: its swings go on for longer. */
  private chatters = false;
  /** The rate at which close orbits part: 0 while it is not known, and undefined where they never do. */
  private rate: number | undefined = 0;
  /** From when on the error has passed the limit with nothing left to try, and its largest value. */
  private rough: { readonly from: number; gap: Gap } | undefined = undefined;

  constructor(
    /** The solve that the output comes from. */
    public own: Cursor,
    private readonly scales: Scales,
    private readonly limit: number,
    saved?: Archive,
  ) {
    this.asked = this.rtol;
    this.comparison = new PieceComparison(scales);
    this.open.add(own.integration);
    own.integration.stepper?.accuracy?.stopCarrying();
    if (saved) this.persist(saved);
    else this.checkBy(firstRelation(this.rtol));
  }

  persist(archive: Archive): void {
    archive.keep(this, "own", "chaos", "relation", "asked", "worst", "solves", "chatters", "rate", "rough");
    if (this.chaos) return;
    const { problem, settings, backend } = this.own.integration;
    if (archive.loading) this.other = new Cursor(new Integration(problem, settings, backend, archive.within("second")));
    else this.other.integration.persist(archive.within("second"));
    archive.keep(this, "other");
    this.open.add(this.other.integration);
  }

  private get rtol(): number {
    return this.own.integration.settings.tolerances.rtol;
  }

  private solveAt(rtol: number, problem = this.own.integration.problem): Cursor {
    const { settings, backend } = this.own.integration;
    const tolerances = secondTolerances(settings.tolerances, rtol, ++this.solves);
    const integration = new Integration(problem, { ...settings, tolerances }, backend);
    this.open.add(integration);
    return new Cursor(integration);
  }

  /** Begins a second solve from the start. */
  private checkBy(wanted: Relation): void {
    const { rtol } = this;
    this.release(this.own);
    this.relation = wanted === "finer" && rtol <= FINEST_TOLERANCE * TOLERANCE_RATIOS.sibling ? "sibling" : wanted;
    const { problem } = this.own.integration;
    const tolerance = Math.max(FINEST_TOLERANCE, TOLERANCE_RATIOS[this.relation] * rtol);
    this.other = this.solveAt(tolerance, this.relation === "sibling" ? withRounding(problem) : problem);
  }

  /** Takes a cursor up to `time`, keeping what follows `kept`. Returns false if that is over the budget. */
  private *follow(cursor: Cursor, time: number, kept: number): Generator<void, boolean> {
    const { steps, rejectedSteps } = this.own.integration.counters;
    const budget = SPARE_ATTEMPTS + ATTEMPT_RATIO * (steps + rejectedSteps);
    yield* cursor.reach(time, kept, budget);
    return cursor.reached >= time || cursor.ended;
  }

  /**
   * Works until the first piece of `own` ends after the `trusted` time, and is confirmed. Returns false if there is no
   * such piece. It pauses after each attempt at a step.
   */
  *confirmAfter(trusted: number): Generator<void, boolean> {
    for (;;) {
      const { own } = this;
      yield* own.reach(nextUp(trusted), trusted);
      if (own.reached <= trusted) {
        if (own.integration.failure?.code !== "tolerance" || this.rtol >= this.asked) return false;
        yield* this.changeTo(Math.min(this.asked, this.rtol / TOLERANCE_RATIOS.finer), trusted);
        if (this.own === own) return false;
        continue;
      }
      own.drop(trusted);
      // A jump has no values of its own, and those of a piece of a few roundings of time depend on that rounding.
      const { t } = own.nodes;
      if (this.chaos || t[own.pieces.degree] - t[0] <= 100 * roundingOf(t[0]) || isJump(t, 0, own.pieces.degree))
        return true;
      const affordable = this.chatters ? undefined : this.toleranceForChatter(trusted);
      if (affordable) {
        this.chatters = true;
        if (this.rtol < affordable) yield* this.changeTo(affordable, trusted);
        this.checkBy("coarser");
        continue;
      }
      // A mode has begun to grow from below the tolerance, so only the finest solve may have kept it.
      const missed = own.integration.stepper?.accuracy?.missedGrowth && this.relation !== "sibling";
      if (missed) yield* this.changeTo(Math.min(this.rtol, FINEST_TOLERANCE), trusted);
      else if (yield* this.judge(trusted)) return !this.failure;
    }
  }

  /** Where a state swings ever faster about a threshold, the finest tolerance that is of use. */
  private toleranceForChatter(time: number): number | undefined {
    const { problem, fired, counters, slidingSteps } = this.own.integration;
    if (slidingSteps.length > 0 && this.rtol < FINEST_IN_SLIDES / 2) return Math.min(this.asked, FINEST_IN_SLIDES);
    if (!problem.piecewise || fired.length > 0 || counters.steps < CHATTER.steps) return undefined;
    return (time - problem.start) / counters.steps < CHATTER.share * this.scales.longestStep ? this.asked : undefined;
  }

  /** Goes on with the last tolerance that is worth trying, if that gets past the trusted time. */
  private *changeTo(rtol: number, trusted: number): Generator<void, void> {
    const cursor = this.solveAt(rtol);
    yield* this.follow(cursor, nextUp(trusted), trusted);
    if (cursor.reached > trusted) this.own = cursor;
    this.checkBy("sibling");
  }

  /** Returns whether the piece is settled. If not, one of the two solves has been replaced. */
  private *judge(trusted: number): Generator<void, boolean> {
    const { own, other, relation, limit } = this;
    const time = this.comparison.begin(own);
    const affordable = yield* this.follow(other, time, trusted);
    const gap = this.comparison.gap(own, other, limit);
    if (other.reached < time && !other.integration.stopped) {
      // A solve that ends at a singularity does so a little before or after another.
      if (affordable && gap.error <= VISIBLE) return true;
      if (relation !== "sibling") this.checkBy(relation === "coarser" ? "finer" : "sibling");
      else this.failure = other.integration.failure ?? unaffordable();
      return relation === "sibling";
    }
    const { nodes, pieces, integration } = own;
    const drowned = this.scales.drowned(
      integration.stepper?.accuracy as Accuracy,
      nodes.t[pieces.degree] - nodes.t[0],
      VISIBLE,
    );
    if (drowned >= 0 && integration.slidingSteps.length === 0) {
      this.failure = untrusted(integration.problem.states[drowned]);
      return true;
    }
    if (gap.error > limit && relation === "coarser" && !this.chatters) {
      this.checkBy("finer");
      return false;
    }
    if (gap.error > limit && !this.chatters && (yield* this.givesUpForChaos(trusted))) return true;
    if (gap.error > limit && relation === "finer") {
      this.own = other;
      this.checkBy("finer");
      return false;
    }
    if (gap.error > Math.max(this.chatters ? UNTRUSTED_IN_CHATTER : UNTRUSTED, limit))
      this.failure = untrusted(own.integration.problem.states[gap.state]);
    else this.worst = Math.max(this.worst, gap.ofPeak);
    if (gap.error > limit && !this.failure) {
      this.rough ??= { from: trusted, gap };
      if (gap.error > this.rough.gap.error) this.rough.gap = gap;
    }
    return true;
  }

  private *givesUpForChaos(trusted: number): Generator<void, boolean> {
    const { integration, nodes, pieces } = this.own;
    // Swings about a threshold are costly to perturb. While they are short, a finer solve is tried first.
    const isShort = nodes.t[pieces.degree] - nodes.t[0] < SHORT_SWING * this.scales.longestStep;
    if (integration.problem.piecewise && isShort && this.relation === "finer") return false;
    if (this.rate === 0 && !this.rough) {
      this.rate = yield* chaoticRate(integration, trusted, this.scales.peaks, (opened) => this.open.add(opened));
      this.release(this.own, this.other);
    }
    const { rate = 0 } = this;
    const gain = this.relation === "finer" ? (this.rtol / LAST_GAIN) * (UNTRUSTED / this.limit) : 1;
    if (rate * (integration.problem.end - trusted) <= Math.log(gain)) return false;
    this.chaos = { from: trusted, rate };
    this.release(this.own);
    return true;
  }

  private subjectOf({ state }: Gap): string {
    return this.own.integration.problem.states[state] ?? "the time of an event";
  }

  /** Tells how far a run that has ended at `time` can be trusted. Returns its largest error, as a share of a peak. */
  finish(time: number, warn: Warn): number {
    const { chaos, rough, limit } = this;
    if (chaos) {
      const visible = chaos.from + Math.log(Math.max(1, VISIBLE / limit)) / chaos.rate;
      const growth = `the model is chaotic: errors grow tenfold in a time of about ${brief(Math.LN10 / chaos.rate, 2)}.`;
      const later =
        visible < time
          ? `, and may be off by over 1% from t = ${brief(visible, 3)}. From there on it is one orbit of many`
          : "";
      warn(warning("chaos", `${growth} The answer is accurate up to t = ${brief(chaos.from, 3)}${later}.`));
      return Math.min(1, limit * Math.exp(chaos.rate * (time - chaos.from)));
    }
    if (rough) {
      const error = `${this.subjectOf(rough.gap)} has a relative error of up to about ${formatError(rough.gap.error)}`;
      const cause = this.chatters
        ? "it swings ever faster about a threshold, and a finer solve would take far longer"
        : "the model magnifies rounding errors, and no tolerance does better";
      warn(warning("few-digits", `from t = ${brief(rough.from, 3)} on, ${error}: ${cause}.`));
    }
    return this.worst;
  }

  /** Releases every integration but those of these cursors. */
  release(...kept: Cursor[]): void {
    for (const integration of this.open) {
      if (kept.some((cursor) => cursor.integration === integration)) continue;
      integration.release();
      this.open.delete(integration);
    }
  }
}

/** Two solves may round alike by chance, so one starts a few roundings off. A threshold may need the exact start. */
function withRounding(problem: Problem): Problem {
  if (problem.piecewise) return problem;
  return { ...problem, initial: problem.initial.map((value) => value + Math.sign(value) * roundingOf(value)) };
}

function untrusted(state: string | undefined): StepFailure {
  const cause = `${state ?? "the time of an event"} cannot be trusted from here on: the model magnifies errors so much that rounding decides it`;
  const remedy =
    "The solution is unstable, or a small difference of large terms. End the run earlier, or rewrite the model.";
  return new StepFailure("inaccurate", state, cause, [remedy, UNCHECKED]);
}

function unaffordable(): StepFailure {
  const cause = "the answer cannot be checked from here on, as a second solve makes no headway";
  return new StepFailure("inaccurate", undefined, cause, ["Smooth the model's switches with tanh.", UNCHECKED]);
}
