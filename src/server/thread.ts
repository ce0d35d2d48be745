// The thread that does the library's work, a call at a time.
import { parentPort, workerData } from "node:worker_threads";
import { JSONRPCErrorCode } from "json-rpc-2.0";
import { unknownName } from "../support/guards.js";
import { DIALECTS } from "./dialects.js";
import { Exchange, type Session } from "./exchange.js";
import type { Files } from "./inputs.js";
import type { FromThread, ThreadData, ToThread } from "./messages.js";
import type { Method } from "./method.js";
import { STEPPERS } from "./steppers.js";
import { TOOLS } from "./tools.js";
import { UTILITIES } from "./utilities.js";

export const METHODS: Readonly<Record<string, Method>> = { ...TOOLS, ...STEPPERS, ...UTILITIES };

export function answerCalls(files: Files): void {
  const { dialect, cancelled } = workerData as ThreadData;
  const post = (message: FromThread): void => parentPort?.postMessage(message);
  const session: Session = { dialect: DIALECTS[dialect], files, kept: new Map(), notify: post };
  let controller = new AbortController();
  parentPort?.on("message", async (call: ToThread) => {
    if (call === "cancel") return controller.abort();
    if (!Object.hasOwn(METHODS, call.method)) {
      const message = unknownName("method", call.method, Object.keys(METHODS));
      return post({ error: { code: JSONRPCErrorCode.MethodNotFound, message } });
    }
    controller = new AbortController();
    // A solve reads no messages while it works, but it does poll this.
    const signal = Object.defineProperty(controller.signal, "aborted", { get: () => Atomics.load(cancelled, 0) === 1 });
    post(await new Exchange(session, METHODS[call.method], call, signal).answer());
  });
}
