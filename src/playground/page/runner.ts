import type { Job, Reply } from "../messages.js";

/** A job that is out of date gets this many milliseconds to finish. That is cheaper than starting a new worker. */
const PATIENCE = 400;

const NO_WORKER = "the solver could not start. The page must come from a web server, as from fracsolve playground.";

/** Runs one job at a time in a worker. The newest job wins: those that it overtakes are dropped or stopped. */
export class Runner {
  private worker: Worker | undefined;
  private running: { job: Job; began: number } | undefined;
  private waiting: Job | undefined;
  private deadline: ReturnType<typeof setTimeout> | undefined;

  /** `isLatest` is false for the replies to a job that has been overtaken. */
  constructor(private readonly onReply: (reply: Reply, job: Job, isLatest: boolean) => void) {}

  get busy(): boolean {
    return this.running !== undefined;
  }

  submit(job: Job): void {
    this.waiting = job;
    if (!this.running) this.startWaiting();
    else this.deadline ??= setTimeout(() => this.overtake(), this.running.began + PATIENCE - performance.now());
  }

  /** Stops at once, whatever the worker is doing. */
  cancel(): void {
    this.waiting = undefined;
    if (this.running) this.overtake();
  }

  private overtake(): void {
    this.discardWorker();
    this.startWaiting();
  }

  private discardWorker(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private startWaiting(): void {
    const job = this.waiting;
    clearTimeout(this.deadline);
    this.deadline = this.waiting = undefined;
    this.running = job && { job, began: performance.now() };
    if (!job) return;
    try {
      this.worker ??= this.startWorker();
      this.worker.postMessage(job);
    } catch {
      this.crash(NO_WORKER);
    }
  }

  private startWorker(): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }) => worker === this.worker && this.receive(data);
    worker.onerror = ({ message }) => worker === this.worker && this.crash(message ?? NO_WORKER);
    return worker;
  }

  private crash(message: string): void {
    this.discardWorker();
    this.receive({ kind: "ended", fault: { message } });
  }

  private receive(reply: Reply): void {
    if (!this.running) return;
    const { job } = this.running;
    const isLatest = this.waiting === undefined;
    if (reply.kind === "ended") this.startWaiting();
    this.onReply(reply, job, isLatest);
  }
}
