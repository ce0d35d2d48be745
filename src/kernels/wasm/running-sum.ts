import type { Archive } from "../../support/archive.js";
import { type Filter, type Modes, persistModes, type RunningSum, type Term, WINDOW } from "../backend.js";
import { LOOKAHEAD } from "../lookahead.js";
import { Arena } from "./instance.js";

/** The kernel's block is as long as the window. */
const BLOCK = WINDOW;

const wholeBlocks = (count: number): number => BLOCK * Math.ceil(count / BLOCK);

/**
 * Rows of one entry a mode, as `assembly/running-sum.ts` reads them. The modes stand for the past as of the start
 * of the block before the open one, so input b of a block is absorbed at age BLOCK − b, and output b recalls them
 * at age BLOCK + b.
 */
function modeTables({ rates, into, outOf, seed }: Modes): Float64Array {
  const count = wholeBlocks(rates.length);
  const width = into.length;
  const tables = new Float64Array((2 + 2 * width * BLOCK) * count);
  tables.set(seed, count);
  rates.forEach((rate, m) => {
    tables[m] = Math.expm1(-rate * BLOCK);
    for (let b = 0; b < BLOCK; b++) {
      const absorbed = Math.exp(-rate * (BLOCK - b));
      const recalled = Math.exp(-rate * (BLOCK + b));
      for (let p = 0; p < width; p++) {
        tables[(2 + p * BLOCK + b) * count + m] = into[p][m] * absorbed;
        tables[(2 + (width + p) * BLOCK) * count + m * BLOCK + b] = outOf[p][m] * recalled;
      }
    }
  });
  return tables;
}

/** A filter in WASM memory. */
interface StoredFilter {
  /** The arguments of `addTerm` that describe it. */
  readonly description: [number, number, number, number];
  /** Copies in the rows' entries from `first` up to `end`. */
  load(first: number, end: number): void;
}

function storeFilter(arena: Arena, { weights, seedWeights, modes }: Filter): StoredFilter {
  const rows = [...weights, ...seedWeights];
  const length = wholeBlocks(rows[0].length);
  const address = arena.allocate(rows.length * length);
  const load = (first: number, end: number): void => {
    if (first >= rows[0].length) return;
    const table = arena.view(address, rows.length * length);
    rows.forEach((row, k) => {
      table.set(row.subarray(first, end), k * length + first);
      table.fill(0, k * length + row.length, (k + 1) * length);
      if (k < weights.length) table[k * length] = 0;
    });
  };
  load(0, LOOKAHEAD);
  const tables = modes ? arena.copy(modeTables(modes)) : 0;
  return { description: [address, length, tables, wholeBlocks(modes?.rates.length ?? 0)], load };
}

/** `push`, for filters that are longer than the lookahead: their rows are copied in as the run nears them. */
function loadingPush(filters: readonly StoredFilter[], push: () => void): () => void {
  const piece = LOOKAHEAD / 2;
  let stride = 0;
  return () => {
    if (++stride % piece === 0) for (const filter of filters) filter.load(stride + piece, stride + LOOKAHEAD);
    push();
  };
}

/** A bound on the doubles that the tables and the terms' own arrays take. */
function footprint(terms: readonly Term[], states: number, width: number): number {
  const need = ({ weights, modes }: Filter, rows: number, modeRows: number): number =>
    rows * wholeBlocks(weights[0].length) + modeRows * wholeBlocks(modes?.rates.length ?? 0) + 16 * BLOCK;
  let count = states * (2 * width + 8);
  for (const filter of new Set(terms.map((term) => term.filter)))
    count += need(filter, width * (width + 1), 2 + 2 * width * BLOCK);
  for (const { filter } of terms) count += need(filter, width, 1);
  return count;
}

export function wasmRunningSum(terms: readonly Term[], states: number, width: number): RunningSum {
  const arena = new Arena(footprint(terms, states, width));
  const { kernels } = arena;
  const size = states * width;
  const [input, output] = [0, 1].map(() => arena.copy(new Float64Array(size)));
  kernels.beginSums(input, output, states, width);
  const stored = new Map<Filter, StoredFilter>();
  const rooms = terms.map(({ state, filter, offset, seed }) => {
    const copy = stored.get(filter) ?? storeFilter(arena, filter);
    stored.set(filter, copy);
    const [, length, , modes] = copy.description;
    const count = modes + width * (BLOCK + length);
    const room = arena.allocate(count);
    return { state, room, count, modes, start: kernels.addTerm(state, offset, seed, ...copy.description, room) };
  });
  const persist = (archive: Archive): void => {
    kernels.stride.value = archive.value("stride", kernels.stride.value);
    rooms.forEach(({ room, count, modes }, k) => {
      const [all, filter] = [arena.view(room, count), terms[k].filter.modes as Modes];
      persistModes(archive, k, all.subarray(0, filter.rates.length), filter);
      archive.within("blocks").value(`${k}`, all.subarray(modes));
    });
  };
  kernels.startSums();
  const long = terms.some(({ filter }) => filter.weights[0].length > LOOKAHEAD);
  return {
    input: arena.view(input, size),
    output: arena.view(output, size),
    push: long ? loadingPush([...stored.values()], kernels.pushInputs) : kernels.pushInputs,
    entriesOf(wanted) {
      const term = rooms.find(({ state }) => state === wanted);
      return term ? [arena.view(term.start, 2), arena.view(term.room, term.count)] : [];
    },
    persist,
    release: () => arena.release(),
  };
}
