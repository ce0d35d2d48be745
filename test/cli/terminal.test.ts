import { afterEach, expect, test, vi } from "vitest";
import { print } from "../../src/cli/output.js";
import { progressBar } from "../../src/cli/terminal.js";

vi.mock("node:fs", async (original) => ({
  ...(await original()),
  fstatSync: () => ({ isCharacterDevice: () => true }),
}));

const ERASE = "\r\x1b[K";

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** Draws a bar after a minute of work, on a terminal that both streams share. Returns all that is written there. */
function terminalWithBar(columns) {
  const screen = [];
  const write = (text, done) => {
    screen.push(String(text));
    done?.();
  };
  const stream = { isTTY: true, columns, write, on: () => stream };
  vi.stubGlobal("process", { ...process, stdout: stream, stderr: stream });
  const draw = progressBar();
  vi.spyOn(performance, "now").mockReturnValue(performance.now() + 60_000);
  draw(0.25);
  return screen;
}

test("the bar fits a narrow terminal, and keeps the time left", () => {
  const line = terminalWithBar(30)[0].replace(ERASE, "");
  expect(line.length).toBeLessThan(30);
  expect(line).toMatch(/25% {2}3 min left$/);
});

test("rows do not run into the bar", async () => {
  const screen = terminalWithBar(80);
  await print("0,1\n");
  expect(screen.slice(1)).toEqual([ERASE, "0,1\n"]);
});
