// Sliding modes, in Filippov's sense: f = θ·f₊ + (1 − θ)·f₋, where the weight θ is an unknown that holds a test still.

import { NODES } from "../../kernels/radau.generated.js";
import { STAGES } from "../../kernels/step-constants.js";
import { countBefore } from "../../numerics/bisect.js";
import { nextDown, roundingOf } from "../../numerics/float.js";
import { LagrangeBasis } from "../../numerics/lagrange.js";
import type { Slide, SlidingStep, Threshold } from "../../problem/problem.js";
import type { Archive } from "../../support/archive.js";
import { warning } from "../../support/diagnostics.js";
import { formatError, rounded } from "../../support/rounding.js";
import type { Context } from "../method.js";
import { newSurface, type Surface } from "./crossings.js";
import type { DenseStep } from "./dense-step.js";

const MOST_REPORTED = 3;

export interface SlidingMode {
  readonly slide: Slide;
  readonly since: number;
  /** The value at which its first threshold's test is held. */
  readonly offset: number;
  /** Its weight, between the bounds 0 and 1. */
  readonly surface: Surface;
  /** Set where it stands for swings that have died down: the state with the largest, and their share of its peak. */
  readonly swings?: readonly [state: number, share: number] | undefined;
}

const clamp = (weight: number): number => Math.min(1, Math.max(0, weight));

const BASIS = new LagrangeBasis(NODES);

function inputsAt(this: SlidingStep, time: number): number[] {
  const basis = BASIS.evaluate((time - this.from) / (this.to - this.from));
  const weights = this.weights.map((nodes) => clamp(nodes.reduce((sum, weight, q) => sum + weight * basis[q], 0)));
  return [...weights, ...this.levels];
}

const slidingStep = (data: Omit<SlidingStep, "inputsAt">): SlidingStep => ({ ...data, inputsAt });

/** Saves a run's record of its slides, or loads it into an empty list. */
export function persistSlidingSteps(archive: Archive, steps: SlidingStep[]): void {
  const saved = archive.value(
    "slidingSteps",
    steps.map(({ inputsAt: _, ...data }) => data),
  );
  if (archive.loading) for (const data of saved) steps.push(slidingStep(data));
}

/** The slides that are under way. It records them for the output, and tells the user of them. */
export class Slides {
  active: readonly SlidingMode[] = [];
  /** Thresholds whose slide has ended, and which have not moved clear of their bound yet. */
  private leaving: number[] = [];
  private reported = 0;

  constructor(
    private readonly context: Context,
    private readonly step: DenseStep,
    private readonly thresholds: readonly Threshold[],
  ) {}

  persist(archive: Archive): void {
    archive.keep(this, "active", "leaving", "reported");
    if (archive.loading && this.active.length > 0) this.set(this.active);
  }

  begin(slide: Slide, since: number, offset: number, weight: number, swings?: SlidingMode["swings"]): void {
    const surface = this.repeats(slide) ? newSurface(-Infinity, Infinity) : newSurface(0, 1);
    surface.nodes.fill(weight);
    this.set([...this.active, { slide, since, offset, surface, swings }]);
  }

  /** Set for a slide that a delay repeats. Its weight is the earlier one's. */
  repeats([[first]]: Slide): Threshold["repeats"] {
    return this.thresholds[first].repeats;
  }

  /** The weight of the high side of the threshold that is repeated, at an earlier time; NaN if it did not slide then. */
  earlierWeight({ threshold, side }: NonNullable<Threshold["repeats"]>, time: number): number {
    const steps = this.context.slidingSteps;
    const step: SlidingStep | undefined = steps[countBefore(steps.length, (k) => steps[k].to < time)];
    if (!step || step.from > time + roundingOf(time)) return NaN;
    const j = step.slides.findIndex((slide) => slide.some(([s]) => s === threshold));
    if (j < 0) return NaN;
    const weight = step.inputsAt(time)[j];
    return side === step.slides[j].find(([s]) => s === threshold)?.[1] ? weight : 1 - weight;
  }

  end(mode: SlidingMode, time: number): void {
    this.report(mode, time);
    this.leaving = [...new Set([...this.leaving, ...mode.slide.map(([s]) => s)])];
    this.set(this.active.filter((other) => other !== mode));
  }

  /** The same where a jump ends it. The output at `time` is that after the jump, so the last step ends just before. */
  endByJump(mode: SlidingMode, time: number): void {
    this.end(mode, time);
    const last = this.context.slidingSteps.at(-1);
    if (last?.to === time) last.to = nextDown(time);
  }

  private set(modes: readonly SlidingMode[]): void {
    this.active = modes;
    const offsets = modes.map(({ offset }) => offset);
    this.step.levels.set(offsets, this.thresholds.length);
    const weights = modes.map(({ surface }) => clamp(surface.nodes[STAGES]) || 0);
    const slides = modes.map(({ slide }) => slide);
    this.step.setSlides(slides, weights);
  }

  /** Records the step that is about to be accepted, if it slides. `surfaces` has those of the thresholds. */
  keepStep(surfaces: readonly Surface[]): void {
    if (this.leaving.length > 0) this.leaving = this.leaving.filter((s) => !surfaces[s].cleared);
    const { active, leaving, step } = this;
    if (active.length + leaving.length === 0) return;
    const { 0: from, [STAGES]: to } = step.equations.times;
    const weights = active.map(({ surface }) => surface.nodes.slice());
    const levels = step.levels.slice(0, this.thresholds.length);
    const slides = active.map(({ slide }) => slide);
    if (to > from) this.context.slidingSteps.push(slidingStep({ from, to, slides, leaving, weights, levels }));
  }

  /** Call when the run ends. */
  finish(time: number): void {
    for (const mode of this.active) this.report(mode, time);
  }

  private report({ slide: [[first]], since, swings }: SlidingMode, until: number): void {
    const [from, to] = [since, until].map((time) => rounded(time, 8));
    if (from === to || this.thresholds[first].repeats || ++this.reported > MOST_REPORTED + 1) return;
    const sliding = `the solution slides along "${this.thresholds[first].label()}" from t = ${from} to ${to}`;
    const reason = ": that would flip back and forth, so the equations blend its two sides.";
    const rest = this.reported === 1 ? reason : this.reported > MOST_REPORTED ? ". Later slides are not listed." : ".";
    const [name, share] = swings ? [this.context.problem.states[swings[0]], formatError(swings[1])] : [];
    const left = swings
      ? ` At first ${name} still swings, ever faster, by up to ${share} of its peak. That is left out.`
      : "";
    this.context.warn(warning("sliding", sliding + rest + left));
  }
}
