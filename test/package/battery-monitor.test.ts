import { expect } from "vitest";
import { CELL } from "../../examples/battery-monitor/cell.js";
import { currentAt } from "../../examples/battery-monitor/sensor.js";
import { mittagLeffler, parseModel } from "../../src/index.js";
import { browserTest, hostFolder, openPage } from "../support/browser.js";
import { ROOT } from "../support/project.js";

/** The closed form, as a sum of the responses to each step of the current. That stays as it is after the time `last`. */
function voltageAt(t, last) {
  const { capacity, Rs, Rp, Q, alpha } = parseModel(CELL).params;
  let voltage = 3.2 + 0.9 * 0.8;
  for (let k = 1; k <= last; k++) {
    const [jump, age] = [currentAt(k) - (k > 1 ? currentAt(k - 1) : 0), t - k + 1];
    voltage -= jump * ((0.9 * age) / capacity + Rs + Rp * (1 - mittagLeffler(-(age ** alpha) / (Rp * Q), alpha)));
  }
  return voltage;
}

browserTest("the battery monitor follows its readings, forecasts, and keeps its memory over a reload", async () => {
  const { page, faults } = await openPage();
  const status = () => page.textContent("#status");
  async function checkFrom(least) {
    await expect.poll(async () => Number(await page.textContent("#t")), { timeout: 30_000 }).toBeGreaterThan(least);
    const [t, , voltage, forecast] = (await page.locator("td").allTextContents()).map(Number);
    expect(Math.abs(voltage - voltageAt(t, t))).toBeLessThan(6e-7);
    expect(Math.abs(forecast - voltageAt(t + 60, t))).toBeLessThan(6e-7);
    return t;
  }
  await page.goto(`${await hostFolder(ROOT)}examples/battery-monitor/`);
  const reached = await checkFrom(5);
  expect(await status()).toBe("Started from rest.");

  await page.reload();
  await checkFrom(reached + 2);
  expect(Number(/^Resumed at (\d+) s/.exec(await status())[1])).toBeGreaterThanOrEqual(reached - 1);

  await Promise.all([page.waitForEvent("load"), page.click("#reset")]);
  await expect.poll(status, { timeout: 30_000 }).toBe("Started from rest.");
  expect(faults).toEqual([]);
});
