import { once } from "node:events";
import { isIP } from "node:net";
import type { Queue } from "bullmq";
import type { Redis, RedisOptions } from "ioredis";
import { say } from "../../support/diagnostics.js";
import { OptionError } from "../../support/errors.js";
import { option } from "../options.js";
import type { TimedBatch } from "./executor.js";
import { tidy } from "./leases.js";
import type { Encoded } from "./wire.js";

/** Every key has this in its prefix. The braces are a hash tag, by which Redis Cluster keeps the keys in one slot. */
export const QUEUE_NAME = "{fracsolve-sweep}";
/** How Redis refuses a command that the user may not run, also from within a script. */
export const FORBIDDEN = /NOPERM|unknown command|executing the script can't|ACL failure/;
const CONNECT_SECONDS = 3;
const RETRY_MILLISECONDS = 500;

/** A job's data: text and numbers. */
export interface JobData {
  /** Only a worker of the same release serves it. */
  readonly release: string;
  /** Names the list that the reply goes to. */
  readonly sweep: string;
  readonly study: string;
  readonly points: string;
  /** Whether the study has measured inputs, whose samples are under `samplesKey`. */
  readonly driven?: boolean;
}

export interface Reply {
  readonly job: string;
  readonly batch?: Encoded<TimedBatch>;
  readonly error?: string;
}

/** Replies have a list of their own, since BullMQ would keep a copy of each result in its stream of events. */
export function replyKey(sweep: string): string {
  return `${QUEUE_NAME}:replies:${sweep}`;
}

export function samplesKey(sweep: string): string {
  return `${QUEUE_NAME}:samples:${sweep}`;
}

/** Reads an address. What cannot be read is never repeated, because any part of it may be the password. */
function parseAddress(text: string): { options: RedisOptions; shown: string } {
  try {
    const { protocol, host, hostname, port, pathname, username, password, search, hash } = new URL(text);
    if (/^rediss?:$/.test(protocol) && hostname && /^(\/\d*)?$/.test(pathname) && !search && !hash) {
      const name = hostname.replace(/^\[|\]$/g, "");
      const options = {
        host: name,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        // Hosted services pick their certificate by the server name, which may not be an IP address.
        tls: protocol === "rediss:" ? { servername: isIP(name) ? undefined : name } : undefined,
      };
      return { options, shown: `${protocol}//${host}${pathname}` };
    }
  } catch {
    // It is refused below.
  }
  const forms = "redis://HOST:PORT, or in full redis://USER:PASSWORD@HOST:PORT/DATABASE (rediss:// for TLS)";
  throw new OptionError(
    say`${option("queue")}: expected ${forms}. In a password, write / ? # and % as %2F %3F %23 and %25.`,
  );
}

function missingPeer(name: string): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (!/MODULE_NOT_FOUND$/.test(error.code ?? "")) throw error;
    throw new OptionError(`a queue needs the package ${name}. Install it beside fracsolve: npm install bullmq ioredis`);
  };
}

/** Resolves to undefined if `work` takes longer than `seconds`. */
export async function within<T>(seconds: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), 1000 * seconds);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}

export interface Link {
  readonly bullmq: typeof import("bullmq");
  /** It reconnects by itself, and holds commands until it has. */
  readonly client: Redis;
  readonly queue: Queue<JobData>;
  /** The address without its credentials. */
  readonly shown: string;
  /** An error's message, without the password. */
  explain(error: unknown): string;
}

/** The refusal of a server that answers, but on which BullMQ cannot work. */
export function unusable(shown: string, problem: string): OptionError {
  const needs = "It needs Redis 5 or later, and a user who may run INFO and scripts, and read and write its keys";
  return new OptionError(`cannot use Redis at ${shown} for a queue: ${problem}. ${needs}.`);
}

/** Why `work` fails or does not end in time; or nothing. */
export async function problemWith(work: Promise<unknown>, explain: Link["explain"]): Promise<string> {
  const outcome = work.then(() => "", explain);
  return (await within(CONNECT_SECONDS, outcome)) ?? `no answer within ${CONNECT_SECONDS} s`;
}

/** Connects, or soon says why it cannot. */
export async function connect(address: string): Promise<Link> {
  const { options, shown } = parseAddress(address);
  // A bundler must not demand these optional packages. The catch tells esbuild so, and the comment webpack.
  const ioredis = await import(/* webpackIgnore: true */ "ioredis").catch(missingPeer("ioredis"));
  const bullmq = await import(/* webpackIgnore: true */ "bullmq").catch(missingPeer("bullmq"));
  const explain = (error: unknown): string => {
    const { message, code } = error as NodeJS.ErrnoException;
    const text = (message || String(code)).replace(/[.\s]+$/, "");
    // A server that does not know a command may quote its arguments, even cut short.
    const unquoted = text.replace(/, with args beginning with.*/s, "");
    return options.password ? unquoted.replaceAll(options.password, "***") : unquoted;
  };
  const client = new ioredis.default.default({
    ...options,
    maxRetriesPerRequest: null,
    retryStrategy: () => RETRY_MILLISECONDS,
    disconnectTimeout: 100,
  });
  // It reconnects by itself. Those who use it decide when to give up.
  client.on("error", () => {});
  const unreachable = await problemWith(once(client, "ready"), explain);
  if (unreachable) {
    client.disconnect();
    if (FORBIDDEN.test(unreachable)) throw unusable(shown, unreachable);
    const fix = /AUTH|WRONGPASS/.test(unreachable)
      ? "the user and the password"
      : "the address, and that the server is running";
    throw new OptionError(`cannot connect to Redis at ${shown}: ${unreachable}. Check ${fix}.`);
  }
  const queue = new bullmq.Queue<JobData>(QUEUE_NAME, { connection: client }).on("error", () => {});
  const link = { bullmq, client, queue, shown, explain };
  // Tidying runs a script and writes, so it also shows whether BullMQ can work here.
  const refusal = await problemWith(tidy(link), explain);
  if (!refusal) return link;
  client.disconnect();
  throw unusable(shown, refusal);
}
