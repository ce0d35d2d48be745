import { diagnosticsOf, listenerFor, type Spelling, spell, type Wording } from "../support/diagnostics.js";
import { formatFixed } from "../support/rounding.js";

const ERASE_LINE = "\r\x1b[K";
const BAR_WIDTH = 30;
const LABEL_WIDTH = " 100%  89 min left".length;
/** A run that is over within this many milliseconds shows no bar. */
const BAR_DELAY = 1000;
const BAR_INTERVAL = 100;

const opened = new WeakSet<object>();

/** Node takes milliseconds to make these streams, so nothing touches them before it must. */
export function standardStream(name: "stdout" | "stderr"): NodeJS.WriteStream {
  const stream = process[name];
  // Each write reports its own failure; without a listener, the stream would throw it a second time.
  if (!opened.has(stream)) opened.add(stream.on("error", () => {}));
  return stream;
}

let barShown = false;

export function clearProgress(): void {
  if (barShown) standardStream("stderr").write(ERASE_LINE);
  barShown = false;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: all of them but the tab and the line break are sought.
const CONTROL = /[\0-\x08\x0b-\x1f\x7f-\x9f]/g;

/** Spells out control characters, which may come from a flag or a file, as JSON does: a terminal would obey them. */
export function printable(text: string): string {
  return text.replace(CONTROL, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** What leads up to a secret in an argument, and the secret: from an address's scheme to its last @, or a password=. */
const SECRETS = [/(:\/*)([^/\\].*)@/s, /(password=)(.+)/is];

/** Hides `secret` after each `lead`, also where a message has quoted it as JSON, or cut it short past the user's name. */
function hide(text: string, lead: string, secret: string): string {
  const least = Math.min(secret.length, secret.indexOf(":") + 2);
  for (let length = secret.length; length >= least; length--) {
    const part = secret.slice(0, length);
    for (const form of [JSON.stringify(part).slice(1, -1), part]) text = text.replaceAll(lead + form, `${lead}***`);
  }
  return text;
}

/** A mistyped flag can carry a password into any message. */
function withoutSecrets(text: string): string {
  for (const argument of process.argv.slice(2)) {
    for (const pattern of SECRETS) {
      const [, lead, secret] = pattern.exec(argument) ?? [];
      if (secret) text = hide(text, lead, secret);
    }
  }
  return text;
}

/** Writes a line to standard error. All that the command says there passes through here. */
export function notify(text: string): void {
  clearProgress();
  standardStream("stderr").write(`${printable(withoutSecrets(text))}\n`);
}

let running: Spelling = () => undefined;

/** Writes an option as the flag of the command that is running. */
export const spelling: Spelling = (reference) => running(reference);

export function useSpelling(next: Spelling): void {
  running = next;
}

export function warn(wording: Wording): void {
  notify(`warning: ${spell(wording, spelling)}`);
}

/** For the library to warn through. */
export const onWarning = listenerFor(({ wording }) => warn(wording));

/** Tells a result's `warnings`. */
export function warnOf(warnings: readonly string[]): void {
  for (const { wording } of diagnosticsOf(warnings)) warn(wording);
}

/** Tells of an error that leaves the command other work to finish, and makes its exit status 1. */
export function notifyFailure(wording: Wording): void {
  notify(`error: ${spell(wording, spelling)}`);
  process.exitCode = 1;
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${formatFixed(seconds / 3600, 1)} h`;
}

/** Returns a function that takes the share of the work done, and draws it if standard error is a terminal. */
export function progressBar(): (fraction: number) => void {
  const began = performance.now();
  let due = began + BAR_DELAY;
  return (fraction) => {
    const now = performance.now();
    if (now < due || !process.stderr.isTTY) return;
    due = now + BAR_INTERVAL;
    const left = fraction > 1e-6 ? `  ${duration(((now - began) / 1000) * (1 / fraction - 1))} left` : "";
    // A line that wraps could not be erased.
    const room = (process.stderr.columns || 80) - 1;
    const width = Math.max(0, Math.min(BAR_WIDTH, room - LABEL_WIDTH));
    const bar = "█".repeat(Math.floor(fraction * width)).padEnd(width, "░");
    standardStream("stderr").write(ERASE_LINE + `${bar} ${Math.floor(100 * fraction)}%${left}`.slice(0, room));
    barShown = true;
  };
}

/** An `onProgress` that draws the bar. */
export function showProgress(): (progress: { readonly fraction: number }) => void {
  const bar = progressBar();
  return ({ fraction }) => bar(fraction);
}

/** The exit status after Ctrl-C: 128 + SIGINT. */
export const INTERRUPTED = 130;
/** `timeout` and `npm run` deliver one signal twice: to the process, and to its group. */
const ECHO_MILLISECONDS = 100;
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

let interrupt: AbortSignal | undefined;

/** The signal that Ctrl-C or a termination request aborts, so that the command can save its work. A second one kills. */
export function interruptSignal(): AbortSignal {
  if (interrupt) return interrupt;
  const controller = new AbortController();
  interrupt = controller.signal;
  let first: number | undefined;
  const stop = (): void => {
    first ??= performance.now();
    if (performance.now() - first > ECHO_MILLISECONDS) process.exit(INTERRUPTED);
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, stop);
  return interrupt;
}

/** Lets the first Ctrl-C kill again, ahead of long work that could not hear it. */
export function stopCatchingInterrupts(): void {
  for (const name of SIGNALS) process.removeAllListeners(name);
}

/** The same for one piece of work that has nothing to save, such as the choice of the steps for noise. */
export function killable<T>(work: () => T): T {
  const listeners = SIGNALS.flatMap((name) => process.listeners(name).map((listener) => [name, listener] as const));
  stopCatchingInterrupts();
  try {
    return work();
  } finally {
    for (const [name, listener] of listeners) process.on(name, listener);
  }
}
