// One sweep of rsv-seirs in a fresh process, with the start of its threads.
import { createHash } from "node:crypto";
import { pathToFileURL } from "node:url";
import type { NodeSweepOptions } from "fracsolve/node";
import { answer } from "../probe.js";

export interface Swept {
  readonly seconds: number;
  /** A hash of the table. */
  readonly table: string;
}

await answer(async ({ dist, ...study }: NodeSweepOptions & { dist: string }): Promise<Swept> => {
  const { models, sweep }: typeof import("fracsolve/node") = await import(pathToFileURL(`${dist}/node.js`).href);
  const began = performance.now();
  const { rows, failed } = await sweep(models["rsv-seirs"], study);
  const seconds = (performance.now() - began) / 1000;
  if (failed > 0) throw new Error(`${failed} runs failed`);
  return { seconds, table: createHash("sha256").update(JSON.stringify(rows)).digest("hex") };
});
