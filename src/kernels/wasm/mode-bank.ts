import { type ModeBank, STAGES } from "../backend.js";
import { Arena } from "./instance.js";

const BYTES = Float64Array.BYTES_PER_ELEMENT;

export class WasmModeBank implements ModeBank {
  readonly rates: Float64Array;
  readonly weights: Float64Array;
  readonly values: Float64Array;
  readonly coefficients: Float64Array;
  readonly step: Float64Array;
  private readonly arena: Arena;
  private readonly at: Readonly<
    Record<"rates" | "weights" | "values" | "coefficients" | "step" | "table" | "losses", number>
  >;
  private readonly rowBytes: number;

  constructor(capacity: number, states: number, orders: number) {
    const arena = new Arena(capacity * (STAGES + 2 + orders + states) + STAGES * states);
    this.arena = arena;
    this.at = {
      step: arena.allocate(1),
      coefficients: arena.allocate(STAGES * states),
      rates: arena.allocate(capacity),
      losses: arena.allocate(capacity),
      table: arena.allocate(STAGES * capacity),
      weights: arena.allocate(capacity * orders),
      values: arena.allocate(capacity * states),
    };
    this.rates = arena.view(this.at.rates, capacity);
    this.weights = arena.view(this.at.weights, capacity * orders);
    this.values = arena.view(this.at.values, capacity * states);
    this.coefficients = arena.view(this.at.coefficients, STAGES * states);
    this.step = arena.view(this.at.step, 1);
    this.rowBytes = BYTES * capacity;
  }

  prepare(count: number): void {
    const { at } = this;
    this.arena.kernels.prepareStep(at.table, at.losses, at.rates, count, at.step);
  }

  recall(state: number, count: number): void {
    const { at } = this;
    const out = at.coefficients + BYTES * STAGES * state;
    this.arena.kernels.recallPast(out, at.table, at.values + this.rowBytes * state, count);
  }

  absorb(state: number, order: number, count: number): void {
    const { at, rowBytes } = this;
    const values = at.values + rowBytes * state;
    const input = at.coefficients + BYTES * STAGES * state;
    this.arena.kernels.absorbStep(values, at.weights + rowBytes * order, at.table, at.losses, input, count, at.step);
  }

  release(): void {
    this.arena.release();
  }
}
