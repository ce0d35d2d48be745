import { NODES } from "../../kernels/radau.generated.js";
import { appendJump } from "../../methods/discontinuities/events.js";
import type { Accuracy, Nodes, Stepper } from "../../methods/method.js";
import { countBefore } from "../../numerics/bisect.js";
import { nextUp } from "../../numerics/float.js";
import type { Archive } from "../../support/archive.js";
import type { Integration } from "../integration.js";
import { isJump } from "../pieces.js";
import { Cursor } from "./cursor.js";
import { checkedCount, limitFor, VISIBLE } from "./limits.js";
import { Refinement } from "./refinement.js";
import { Scales } from "./scales.js";
import type { Estimate } from "./source.js";
import { type Records, Source } from "./source.js";

/** The carried error takes one Jacobian for each step, so it may be a few times too small. */
const CAUTION = 0.2;
/** For that reason it also misses the slow drift in phase of a free oscillation, which may matter after so many steps. */
const DRIFT_STEPS = 10_000;
/** A block gets so many more attempts to finish its last piece, so that the run can be saved after it. */
const ATTEMPTS_TO_FINISH = 8;

/**
 * Gives only pieces that are right. While the error that the stepper carries along is small, that is all it takes.
 * Otherwise a `Refinement` confirms each piece by a second solve, and the rest of the run may come from a finer one.
 */
export class ToleranceCheck extends Source {
  private readonly limit: number;
  private readonly scales: Scales;
  /** The largest error carried so far, as a share of its state's peak. */
  private carried = 0;
  private refinement: Refinement | undefined;
  private confirming: Generator<void, void> | undefined;
  private betweenPieces = true;
  /** The block that is being filled. */
  private out!: Nodes;

  constructor(main: Integration, records: Records) {
    super(main, records);
    this.limit = limitFor(main.settings.tolerances.rtol);
    this.scales = new Scales(main.problem.start, main.initial.subarray(0, checkedCount(main.problem)));
  }

  override get canSave(): boolean {
    return !this.confirming || (this.betweenPieces && this.refinement?.own.integration === this.main);
  }

  override persist(archive: Archive): void {
    super.persist(archive);
    archive.keep(this, "scales", "carried");
    const isConfirming = archive.value("confirming", this.confirming !== undefined);
    if (!archive.loading) this.refinement?.persist(archive.within("refinement"));
    else if (archive.has("refinement")) {
      this.refinement = new Refinement(new Cursor(this.main), this.scales, this.limit, archive.within("refinement"));
      if (isConfirming) this.confirming = this.confirm(this.refinement);
    }
  }

  override advance(out: Nodes, attempts: number): void {
    const { end } = this.main.problem;
    this.out = out;
    for (let k = 0; out.t[out.rows - 1] < end && !this.stopped && !this.failure; k++) {
      if (k >= attempts + (this.betweenPieces ? 0 : ATTEMPTS_TO_FINISH)) return;
      if (this.confirming) {
        if (this.confirming.next().done) this.confirming = undefined;
        continue;
      }
      const last = out.rows - 1;
      this.main.advance(out, 1);
      if (out.rows === last + 1 || this.refinement || this.isSmall(out, last)) this.keepUp();
      else {
        this.refinement = new Refinement(new Cursor(this.main, out, last), this.scales, this.limit);
        this.confirming = this.confirm(this.refinement);
        out.rows = last + 1;
      }
    }
  }

  /** Whether the error that the stepper has carried up to its latest piece is within the limit. */
  private isSmall({ t, rows }: Nodes, first: number): boolean {
    const { scales, limit } = this;
    const accuracy = (this.main.stepper as Stepper).accuracy as Accuracy;
    const { errors, sizes, floors, noise, missedGrowth } = accuracy;
    if (!errors || missedGrowth || (this.main.counters.steps === DRIFT_STEPS && !this.isForced())) return false;
    scales.add(t[first], t[rows - 1], sizes);
    if (scales.drowned(accuracy, t[rows - 1] - t[first], VISIBLE) >= 0) return false;
    let { carried } = this;
    for (let i = 0; i < scales.peaks.length; i++) {
      const excess = scales.excess(i, Math.abs(errors[i]), floors[i] + noise[i]);
      if (!(excess <= CAUTION * limit * scales.recent[i])) return false;
      if (excess > carried * scales.peaks[i]) carried = excess / scales.peaks[i];
    }
    this.carried = carried;
    return true;
  }

  private isForced(): boolean {
    const { problem } = this.main;
    return (problem.loops ?? problem).symbolic?.equations.states.some(({ rhs }) => rhs.onTime) ?? false;
  }

  /** Hands on piece after piece, until the run ends or is found to be chaotic. */
  private *confirm(refinement: Refinement): Generator<void, void> {
    do {
      const { t, rows } = this.out;
      this.betweenPieces = false;
      const hasPiece = yield* refinement.confirmAfter(t[rows - 1]);
      this.betweenPieces = true;
      this.failure = refinement.failure;
      if (this.failure) return;
      if (hasPiece) this.handOn(refinement.own);
      if (refinement.own.reached <= this.out.t[this.out.rows - 1]) {
        this.keepUp();
        if (refinement.chaos) return;
      }
      yield;
    } while (!this.failure && !this.stopped);
  }

  /** Appends the cursor's first piece, from the block's last time on, with the jump that ends it. */
  private handOn(own: Cursor): void {
    const { out } = this;
    const { t, y, rows } = own.nodes;
    const { degree } = own.pieces;
    const n = own.values.length;
    const last = 2 * degree < rows && isJump(t, degree, degree) ? 2 * degree : degree;
    if (own.integration !== this.main) this.changeTo(own);
    const from = out.t[out.rows - 1];
    const whole = t[0] === from || isJump(t, 0, degree);
    for (let row = 1; row <= last && from < t[last]; row++, out.rows++) {
      const cut = !whole && row < degree;
      out.t[out.rows] = Math.max(from, cut ? from + NODES[row] * (t[degree] - from) : t[row]);
      out.y.set(cut ? own.at(out.t[out.rows]) : y.subarray(row * n, (row + 1) * n), out.rows * n);
    }
    this.record(t[last]);
  }

  /** Goes on with a finer integration. If an event has fired in only one of the two, their states are a jump apart. */
  private changeTo(own: Cursor): void {
    const { out, records } = this;
    const { fired, slidingSteps } = own.integration;
    const time = out.t[out.rows - 1];
    this.main = own.integration;
    this.warned = own.warningsBefore;
    this.slid = countBefore(slidingSteps.length, (k) => slidingSteps[k].to <= time);
    if (countBefore(fired.length, (k) => fired[k].t <= time) !== records.fired.length)
      appendJump(out, own.pieces.degree, nextUp(time), own.at(nextUp(time)));
  }

  override finish(time: number): Estimate {
    const error = this.refinement?.finish(time, this.records.warn) ?? 0;
    return { error: Math.max(this.carried, error), until: time, whole: true };
  }

  override release(): void {
    super.release();
    this.refinement?.release();
  }
}
