/** Sizes past which a job is refused, before any large allocation. */
export const LIMITS = {
  modelBytes: 2 ** 20,
  nesting: 200,
  /** The numbers, names and operations of a model, once its ranges, sums and functions are written out. */
  terms: 2e8,
  states: 1e6,
  /** The same where each element needs nodes of its own, as most tools and some features do. */
  unrolledTerms: 4e6,
  unrolledStates: 20_000,
  /** Of a Jacobian, or of the factors of Newton's matrix. */
  matrixEntries: 2 ** 24,
  /** The numbers that hold the past of all states. With the rest of a million states, they fill what WASM can address. */
  modeValues: 3e8,
  steps: 1e9,
  events: 1e7,
  listedTimes: 1e7,
  storedValues: 2 ** 27,
  /** The rows of a data file that are kept, the file that they are picked from, and a workbook's unpacked parts. */
  dataBytes: 50 * 2 ** 20,
  pickedFileBytes: 2 ** 32,
  workbookBytes: 200 * 2 ** 20,
  sweepRuns: 1e7,
  comparedCases: 1e4,
} as const;
