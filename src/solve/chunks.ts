import type { Nodes } from "../methods/method.js";
import type { Archive } from "../support/archive.js";
import { emptyNodes, pickRows, Sampler } from "./output.js";
import type { Run } from "./run.js";
import { Solution } from "./solution.js";

/** A chunk of samples holds at most about this many values. */
export const CHUNK_VALUES = 8192;

/** A run's output in chunks. A block without output gives an empty one, so that a caller can stay responsive. */
export class Chunks {
  /** The first row of a block that is new, and the events that have been given. */
  private first = 0;
  private told = 0;
  private isBlockDone = false;

  constructor(
    private readonly run: Run,
    private readonly sampler = run.settings.schedule && new Sampler(run.settings.schedule, run),
  ) {}

  /** Whether the chunks so far are all the output of a run that can be saved. */
  get canSave(): boolean {
    return this.isBlockDone && this.run.canSave;
  }

  persist(archive: Archive): void {
    archive.keep(this, "first", "told");
    if (archive.has("sampler") || !archive.loading) this.sampler?.persist(archive.within("sampler"));
    else this.sampler?.skipTo(this.run.time);
  }

  *[Symbol.iterator](): Generator<Solution, void> {
    const { run, sampler } = this;
    const n = run.problem.states.length;
    const { stride } = run.pieces;
    const samples = emptyNodes(sampler ? Math.ceil(CHUNK_VALUES / n) : 0, n);
    let latest: Solution | undefined;
    // What a sampler learns from a block must not depend on the clock.
    for (const block of run.blocks(sampler?.watch ? CHUNK_VALUES : Infinity)) {
      sampler?.watch?.(block);
      const dense = block.rows > 1 && (sampler?.wants(block) ?? true) ? pickRows(block, n, 0, 1) : undefined;
      do {
        samples.rows = 0;
        sampler?.sample(block, samples);
        const chunk = this.chunkOf(
          sampler ? pickRows(samples, n, 0, 1) : pickRows(block, n, this.first, stride),
          dense,
        );
        this.first = stride;
        this.isBlockDone = !sampler?.wants(block);
        if (chunk.t.length > 0 || !latest) latest = chunk;
        yield chunk;
      } while (!this.isBlockDone && !run.aborted);
    }
    run.throwIfFailed(latest as Solution);
  }

  private chunkOf(nodes: Nodes, dense: Nodes | undefined): Solution {
    const { fired } = this.run;
    const from = this.told;
    while (nodes.rows > 0 && fired[this.told]?.t <= nodes.t[nodes.rows - 1]) this.told++;
    return new Solution(this.run, nodes, dense, fired.slice(from, this.told));
  }
}
