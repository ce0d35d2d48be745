import type { BackendName } from "../../kernels/backend.js";
import { selectBackend } from "../../kernels/select.js";
import { METHODS } from "../../methods/table.js";
import type { Problem } from "../../problem/problem.js";
import { Archive, type Saved } from "../../support/archive.js";
import { referenceFor } from "../check/fixed-steps.js";
import { checkedCount, hasError, limitFor } from "../check/limits.js";
import { secondTolerances } from "../check/refinement.js";
import { FLOORS } from "../check/scales.js";
import { Integration } from "../integration.js";
import type { Settings } from "../settings.js";
import { Track } from "./track.js";

/** The largest estimated error, as a share of its state's peak. */
export interface ErrorEstimate {
  readonly error: number;
  readonly state: number;
}

/**
 * The solves behind a stepper, for one problem. It cannot solve again, so where the method does not carry its error,
 * a second solve goes along from the start.
 */
export class LiveRun {
  readonly main: Track;
  readonly tracks: readonly Track[];
  readonly fallback: string | undefined;

  /** With `saved`, it goes on from there. That may be from an earlier end, and from fewer inputs. */
  constructor(
    readonly problem: Problem,
    settings: Settings,
    { backend: wanted, verify }: { readonly backend?: BackendName; readonly verify?: unknown },
    saved?: Saved,
  ) {
    const archive = saved && new Archive(saved);
    const partOf = (k: number): Archive | undefined => archive?.within(k).within("integration");
    const { backend, fallback } = selectBackend(wanted);
    const main = new Integration(problem, settings, backend, partOf(0));
    const integrations = [main];
    const isChecked = verify !== false && hasError(problem);
    if (archive ? archive.has("1") : isChecked && main.stepper && !main.stepper.accuracy?.errors) {
      const second = METHODS[settings.method].adaptive
        ? new Integration(
            problem,
            { ...settings, tolerances: secondTolerances(settings.tolerances) },
            backend,
            partOf(1),
          )
        : referenceFor(main, partOf(1));
      if (second) integrations.push(second);
    }
    this.tracks = integrations.map((integration) => new Track(integration));
    this.main = this.tracks[0];
    this.fallback = fallback;
    if (archive) this.persist(archive);
  }

  persist(archive: Archive): void {
    for (const [k, track] of this.tracks.entries()) track.persist(archive.within(k));
  }

  /** Unset where nothing is known: without a check, or while an event has fired in only one of two solves. */
  estimate(time: number): ErrorEstimate | undefined {
    const { main, problem } = this;
    const second: Track | undefined = this.tracks[1];
    if (second && (second.firings !== main.firings || second.integration.stopped)) return undefined;
    if (second?.integration.failure) return { error: Infinity, state: 0 };
    const [own, other] = [main.at(time), second?.at(time)];
    const errors = main.integration.stepper?.accuracy?.errors;
    if (!other && !errors) return undefined;
    const floors = new Float64Array(checkedCount(problem));
    const worst = (): ErrorEstimate => {
      const found = { error: 0, state: 0 };
      for (let i = 0; i < floors.length; i++) {
        const gap = Math.abs(other ? own[i] - other[i] : (errors as Float64Array)[i]);
        const error = (gap - FLOORS * floors[i]) / Math.max(main.peaks[i], second?.peaks[i] ?? 0, Number.MIN_VALUE);
        if (!(error <= found.error)) [found.error, found.state] = [error, i];
      }
      return found;
    };
    const plain = worst();
    if (plain.error <= limitFor(main.integration.settings.tolerances.rtol)) return plain;
    // A state may be all rounding, or within its absolute tolerance.
    for (const { integration } of this.tracks) integration.stepper?.accuracy?.raiseToFloors(floors);
    return worst();
  }

  release(): void {
    for (const { integration } of this.tracks) integration.release();
  }
}
