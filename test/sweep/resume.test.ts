import { existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { parseModel, sweep, sweepRuns } from "../../dist/node.js";
import { fracsolve, scratchFolder } from "../support/cli.js";

const fixture = (name) => readFileSync(new URL(`../cases/release-1/${name}`, import.meta.url), "utf8");
const model = parseModel(fixture("decay.fde"));
const STUDY = { vary: { k: { from: 1, to: 2, count: 101 } }, workers: 1 };
const OTHER = { ...STUDY, tEnd: 3 };
const linesOf = (path) => readFileSync(path, "utf8").split(/(?<=\n)/);

/** A resume file that holds the first runs of a study. */
async function interrupted(study) {
  const resume = join(scratchFolder(), "state");
  for await (const { index } of sweepRuns(model, { ...study, resume })) if (index === 2) break;
  return resume;
}

/** Finishes STUDY, and checks it against exp(−k). */
async function finish(resume) {
  const result = await sweep(model, { ...STUDY, resume });
  expect(result.rows).toHaveLength(101);
  for (const [k, y] of result.rows) expect(y).toBeCloseTo(Math.exp(-k), 7);
  expect(readdirSync(dirname(resume))).toEqual([]);
}

describe("a resume file", () => {
  test("gives no batch of another run to this one", async () => {
    const resume = await interrupted(STUDY);
    const [header] = linesOf(resume);
    writeFileSync(resume, [header, ...linesOf(await interrupted(OTHER)).slice(1)].join(""));
    await finish(resume);
  });

  test.each([0, 12, 60])("that is torn after %i bytes of its header starts afresh", async (length) => {
    const resume = await interrupted(STUDY);
    writeFileSync(resume, linesOf(resume)[0].slice(0, length));
    await finish(resume);
  });

  test("whose header a crash has zeroed is continued by its own sweep, and by no other", async () => {
    const resume = await interrupted(STUDY);
    const [header, ...batches] = linesOf(resume);
    const damaged = [`${header.slice(0, 12).padEnd(header.length - 1, "\0")}\n`, ...batches].join("");
    writeFileSync(resume, damaged);
    await expect(sweep(model, { ...OTHER, resume })).rejects.toThrow(/first line .* is damaged/);
    expect(readFileSync(resume, "utf8")).toBe(damaged);
    await finish(resume);
  });

  test("holds a run of more values than are coded at once", async () => {
    const study = { ...STUDY, vary: { k: [1, 2, 3, 4] }, trajectories: true, samples: 250_001 };
    const { t, trajectories } = (await sweep(model, { ...study, resume: await interrupted(study) })).run(1);
    expect(trajectories.y.every((y, row) => Math.abs(y - Math.exp(-2 * t[row])) < 1e-7)).toBe(true);
  });

  test("of release 0.1.0 is continued by the command, which keeps its runs", () => {
    const cwd = scratchFolder();
    for (const name of ["decay.fde", "decay.csv.resume"]) writeFileSync(join(cwd, name), fixture(name));
    writeFileSync(join(cwd, "decay.csv.000000-1-0-0000.partial"), "k,final(y),status\n");
    const { status, stderr } = fracsolve("sweep decay.fde --vary k=1..2:101 --out decay.csv --resume".split(" "), {
      cwd,
    });
    expect([status, stderr]).toEqual([0, "Resuming: 7 of 101 runs are done.\n"]);
    const rows = linesOf(join(cwd, "decay.csv")).slice(1);
    expect(rows).toHaveLength(101);
    for (const [k, y] of rows.map((row) => row.split(","))) expect(Number(y)).toBeCloseTo(Math.exp(-k), 7);
    expect(readdirSync(cwd).sort()).toEqual(["decay.csv", "decay.fde"]);
  });
});

describe("the lock", () => {
  test("lets one of several sweeps that start together have the file", async () => {
    const resume = join(scratchFolder(), "state");
    const sweeps = [1, 2, 3, 4].map((tEnd) => sweepRuns(model, { ...STUDY, tEnd, resume }));
    const starts = await Promise.allSettled(sweeps.map((runs) => runs.next()));
    await Promise.all(sweeps.map((runs) => runs.return()));
    const refusals = starts.flatMap(({ reason }) => reason?.message ?? []);
    expect(refusals).toEqual(Array(3).fill(expect.stringContaining(`another run (process ${process.pid})`)));
  });

  test("of another machine is respected while it is touched, and taken over once it has lapsed", async () => {
    const resume = await interrupted(STUDY);
    const lock = `${resume}.000000-1-0-0000.lock`;
    writeFileSync(lock, "");
    const beat = setInterval(() => utimesSync(lock, new Date(), new Date()), 50);
    const attempt = sweep(model, { ...STUDY, resume }).finally(() => clearInterval(beat));
    await expect(attempt).rejects.toThrow("on another machine");
    utimesSync(lock, 0, 0);
    await finish(resume);
  });

  test("once lost, stops its sweep, which leaves the file to the new owner", async () => {
    const resume = join(scratchFolder(), "state");
    const runs = sweepRuns(model, { ...STUDY, vary: { k: { from: 1, to: 2, count: 1e6 } }, resume });
    await runs.next();
    const lock = readdirSync(dirname(resume)).find((name) => name.endsWith(".lock"));
    rmSync(join(dirname(resume), lock));
    const rest = async () => {
      for await (const _ of runs);
    };
    await expect(rest()).rejects.toThrow("another run may have taken over");
    expect(existsSync(resume)).toBe(true);
  });
});
