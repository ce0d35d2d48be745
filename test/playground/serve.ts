import { once } from "node:events";
import { startFracsolve } from "../support/cli.js";

/** Starts the command, until the test ends. Returns the address that it prints. */
export async function servePlayground(...args) {
  const { child } = startFracsolve(["playground", "--port", "0", ...args]);
  return String(await once(child.stdout, "data")).trim();
}
