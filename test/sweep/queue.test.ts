import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { describe, test } from "vitest";
import { CLI, scratchFolder } from "../support/cli.js";
import { queueAt, redisFor, skipRedis, start, startWorker, until } from "../support/queue.js";
import { freePort } from "../support/redis.js";

const SWEEP = "sweep rsv-seirs --vary alpha=0.9,1,2 --vary b0=60..100:200 --report max(I),integral(beta)";
const SMALL = "sweep relaxation --vary k=1..2:20";

describe.skipIf(skipRedis).concurrent("a queue", () => {
  test("gives the table of a local run, though one of two workers is killed in mid-batch", async (context) => {
    const { expect } = context;
    const { url } = await redisFor(context, { password: "p@ss/word" });
    const { client, queue } = queueAt(context, url);
    const [victim, survivor] = await Promise.all([startWorker(context, url), startWorker(context, url)]);
    const sweep = start(context, `${SWEEP} --queue ${url}`);
    await until(async () => (await queue.getActiveCount()) === 2);
    // Each worker takes one batch at a time, so with two active the frozen one surely holds one.
    await until(async () => {
      victim.child.kill("SIGSTOP");
      await new Promise((resolve) => setTimeout(resolve, 30));
      return (await queue.getActiveCount()) === 2 || !victim.child.kill("SIGCONT");
    });
    victim.child.kill("SIGKILL");
    const [queued, local] = await Promise.all([sweep.ended, start(context, SWEEP).ended]);
    expect(queued).toMatchObject({ status: 0, stdout: local.stdout });
    expect(queued.stdout.match(/\n/g)).toHaveLength(601);
    await until(async () =>
      JSON.stringify(await client.xrange("bull:{fracsolve-sweep}:events", "-", "+")).includes("stalled"),
    );
    survivor.child.kill("SIGTERM");
    expect(await survivor.ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining("word") });
  });

  test("gives the paths of a local run", async (context) => {
    const { url } = await redisFor(context);
    await startWorker(context, url);
    const paths = "sweep stochastic-sir --paths 30 --seed 4 --steps 50";
    const [queued, local] = await Promise.all(
      [`${paths} --queue ${url}`, paths].map((line) => start(context, line).ended),
    );
    context.expect(queued).toMatchObject({ status: 0, stdout: local.stdout });
    context.expect(queued.stdout.match(/,ok\n/g)).toHaveLength(30);
  });

  test("waits for a worker, and outlives a restart of Redis that loses its jobs", async (context) => {
    const { expect } = context;
    const { url, port, stop } = await redisFor(context);
    const sweep = start(context, `${SMALL} --queue ${url}`);
    await until(() => sweep.stderr.includes("waiting for a worker"));
    await stop();
    await redisFor(context, { port });
    await startWorker(context, url);
    expect(await sweep.ended).toMatchObject({ status: 0, stdout: (await start(context, SMALL).ended).stdout });
  });

  test("gives up on a Redis that has gone", async (context) => {
    const { url, stop } = await redisFor(context);
    const { queue } = queueAt(context, url);
    const sweep = start(context, `${SMALL} --queue ${url}`);
    await until(() => queue.getWaitingCount());
    await stop();
    const { status, stderr } = await sweep.ended;
    context.expect([status, stderr]).toEqual([1, `error: Redis at ${url} has not answered for 10 s.\n`]);
  });

  test("carries only text and numbers, is emptied by Ctrl-C, and bad jobs do not stop a worker", async (context) => {
    const { expect } = context;
    const { url } = await redisFor(context);
    const { client, queue } = queueAt(context, url);
    const sweep = start(context, `${SMALL} --queue ${url}`);
    const { data } = await until(async () => (await queue.getWaiting())[0]);
    expect(JSON.parse(data.study).source).toContain("D^alpha y = -k*y");
    sweep.child.kill("SIGINT");
    expect((await sweep.ended).status).toBe(130);
    expect(await queue.getWaitingCount()).toBe(0);

    await startWorker(context, url);
    await queue.add("batch", { something: "else" });
    for (const [change, reply] of [
      [{ release: "0.0.1" }, /Use one release/],
      [{ release: "99.0.0" }, /Use one release/],
      [{ study: JSON.stringify({ source: "process.exit(1)" }) }, /line 1, column/],
      [{}, /"count":1/],
    ]) {
      await queue.add("batch", { ...data, ...change });
      expect((await client.blpop(`{fracsolve-sweep}:replies:${data.sweep}`, 60))[1]).toMatch(reply);
    }
  });

  test("with the wrong password says so, and does not show it", async (context) => {
    const { port } = await redisFor(context, { password: "right" });
    const { status, stderr } = await start(context, `${SMALL} --queue redis://:hunter2@127.0.0.1:${port}`).ended;
    context.expect(status).toBe(2);
    context.expect(stderr).toMatch(/^error: .*Check the user and the password.\n$/);
    context.expect(stderr).not.toContain("hunter2");
  });
});

describe.concurrent("an unusable address gives a clear error without the password", () => {
  async function expectRefusal(context, line, message) {
    const { status, stdout, stderr } = await start(context, line).ended;
    context.expect([status, stdout]).toEqual([2, ""]);
    context.expect(stderr).toMatch(message);
    context.expect(stderr).not.toMatch(/hunter2|\n./);
  }

  test.for([SMALL, "worker"])("where nothing listens: %s", async (command, context) => {
    const port = await freePort();
    await expectRefusal(
      context,
      `${command} --queue redis://me:hunter2@127.0.0.1:${port}`,
      `127.0.0.1:${port}: connect`,
    );
  });

  test("where the server is silent", async (context) => {
    const server = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
    context.onTestFinished(() => void server.close());
    await once(server, "listening");
    await expectRefusal(context, `worker --queue redis://:hunter2@127.0.0.1:${server.address().port}`, "no answer");
  });

  test.for(["http://:hunter2@", "redis://:hunter2#x@", "hunter2@"])(
    "where it starts with %s",
    async (head, context) => {
      await expectRefusal(context, `worker --queue ${head}127.0.0.1:${await freePort()}`, "expected redis://HOST:PORT");
    },
  );
});

test.for(["bullmq", "ioredis"])("without %s, a queue says what to install", async (missing, { expect }) => {
  const folder = scratchFolder();
  const root = dirname(dirname(CLI));
  for (const name of ["dist", "package.json"]) cpSync(join(root, name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, "node_modules"));
  for (const name of ["commander", "bullmq", "ioredis"].filter((name) => name !== missing)) {
    symlinkSync(join(root, "node_modules", name), join(folder, "node_modules", name));
  }
  const args = [join(folder, "dist/cli.js"), "worker", "--queue", `redis://127.0.0.1:${await freePort()}`];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect([status, stderr]).toEqual([2, expect.stringContaining(`needs the package ${missing}`)]);
});
