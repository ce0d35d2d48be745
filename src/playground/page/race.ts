import { formatCount, formatError, formatFixed } from "../../support/rounding.js";
import type { PageState } from "../link.js";
import type { Lane, Reply } from "../messages.js";
import { byId, formatDuration } from "./dom.js";
import { Runner } from "./runner.js";

const INVITATION = "Solves this model on each back end in turn, summing the whole past at every step.";

export class Race {
  private readonly runner = new Runner((reply) => this.receive(reply));
  private readonly button = byId("race");
  private readonly result = byId("race-result");
  private readonly terms = byId("race-terms");
  private readonly times = { wasm: 0, ts: 0 };

  constructor(pageState: () => PageState) {
    this.button.addEventListener("click", () => {
      const wasRunning = this.runner.busy;
      this.clear();
      if (wasRunning) return;
      this.button.textContent = "Stop";
      this.runner.submit({ kind: "race", pageState: pageState() });
    });
  }

  /** Stops a race, and forgets its result. */
  clear(): void {
    this.runner.cancel();
    for (const backend of ["wasm", "ts"] as const) this.showLane({ backend, fraction: 0, milliseconds: 0 });
    this.button.textContent = "Race";
    this.result.textContent = "";
    this.terms.textContent = INVITATION;
  }

  private showLane({ backend, fraction, milliseconds }: Lane): void {
    this.times[backend] = milliseconds;
    byId<HTMLProgressElement>(`${backend}-lane`).value = fraction;
    byId(`${backend}-time`).textContent = fraction > 0 ? formatDuration(milliseconds) : "";
  }

  private receive(reply: Reply): void {
    if (reply.kind === "lane") this.showLane(reply.lane);
    else if (reply.kind === "raced") {
      const ratio = this.times.ts / this.times.wasm;
      const [winner, lead] = ratio >= 1 ? ["WASM", ratio] : ["TypeScript", 1 / ratio];
      const agreement = reply.gap === 0 ? "are the same" : `differ by ${formatError(reply.gap)} of their size`;
      this.result.textContent = reply.hasMemory
        ? `${winner} was ${formatFixed(lead, 1)} times as fast.`
        : "This model has no past to sum, so both do the same work. Try a Caputo model of fractional order.";
      this.terms.textContent = `${formatCount(reply.steps)} ${reply.method} steps with direct history. The results ${agreement}.`;
    } else if (reply.kind === "ended") {
      this.button.textContent = "Race";
      if (reply.fault) this.result.textContent = `No race: ${reply.fault.message}`;
    }
  }
}
