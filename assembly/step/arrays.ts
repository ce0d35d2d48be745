// The addresses of a collocation step's arrays, which `src/kernels/step.ts` describes. The host sets them.
// biome-ignore-all lint/style/useConst: they are WebAssembly globals.
export let values: usize = 0;
export let slopes: usize = 0;
export let series: usize = 0;
export let work: usize = 0;
export let sizes: usize = 0;
export let peaks: usize = 0;
export let floors: usize = 0;
export let noise: usize = 0;
export let damping: usize = 0;
export let roundsToPeak: usize = 0;
export let mass: usize = 0;
export let signs: usize = 0;
export let allowed: usize = 0;
export let errors: usize = 0;
export let errorValues: usize = 0;
export let errorSlopes: usize = 0;
export let globalErrors: usize = 0;
export let tails: usize = 0;
export let ownErrors: usize = 0;
export let defects: usize = 0;
export let corrections: usize = 0;
export let residuals: usize = 0;
export let diagonal: usize = 0;
export let sources: usize = 0;
export let groups: usize = 0;

export let powers: usize = 0;
export let tolerances: usize = 0;
export let integrals: usize = 0;
export let eigenPowers: usize = 0;
export let modeCounts: usize = 0;
export let firstRates: usize = 0;

export let jacobian: usize = 0;
export let entryRows: usize = 0;
export let entryColumns: usize = 0;
export let positions: usize = 0;
export let pivotOrder: usize = 0;
export let rowStarts: usize = 0;
export let pivots: usize = 0;
export let rowEnds: usize = 0;
export let columns: usize = 0;
export let scatter: usize = 0;
export let factors: usize = 0;

export let rates: usize = 0;
export let weights: usize = 0;
export let weighted: usize = 0;
export let modes: usize = 0;
export let responses: usize = 0;

export let piece: usize = 0;
export let nodes: usize = 0;
export let fromLegendre: usize = 0;
export let toLegendre: usize = 0;
export let fromEigen: usize = 0;
export let toEigen: usize = 0;
export let scalars: usize = 0;
export let counts: usize = 0;
