import { createStepper, parseModel, restoreStepper } from "../../dist/solver.js";
import { CELL } from "./cell.js";
import { readings } from "./sensor.js";
import { openStore } from "./store.js";

/** The voltage over the next minute, if the current stays as it is. */
function forecastOf(run) {
  const future = run.clone();
  return [5, 10, 20, 40, 60].map((lead) => {
    future.advanceTo(run.t + lead);
    return { t: future.t, voltage: future.get("voltage") };
  });
}

async function monitor() {
  const model = parseModel(CELL);
  const store = await openStore();
  const saved = await store.read();
  const run = saved ? restoreStepper(model, saved) : createStepper(model);
  postMessage({ status: saved ? `Resumed at ${run.t} s.` : "Started from rest." });

  for await (const { t, current } of readings(run.t)) {
    run.set({ current }).advanceTo(t);
    await store.write(run.save());
    postMessage({ t, current, voltage: run.get("voltage"), forecast: forecastOf(run) });
  }
}

monitor().catch((error) => postMessage({ status: `Stopped: ${error.message}` }));
