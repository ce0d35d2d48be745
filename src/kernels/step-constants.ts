// The constants of a collocation step's arithmetic. AssemblyScript imports this file too, so it holds only numbers.

export const STAGES = 9;
/** The stage at which the Jacobian is taken. */
export const MIDDLE = 5;

/** Entries of `scalars`. STEP_RATIO is this step over the last, or 0 after a restart. NORM is a kernel's result. */
export const STEP = 0;
export const STEP_RATIO = 1;
export const NORM = 2;
export const ROUGH_WEIGHT = 3;

/** Entries of `counts`. SUSPECT is a kernel's result: an unknown that needs a closer look, or −1. */
export const UNKNOWNS = 0;
export const ENTRIES = 1;
export const FACTOR_ENTRIES = 2;
export const MODES = 3;
export const MODE_STRIDE = 4;
export const MODE_CAPACITY = 5;
export const SUSPECT = 6;
/** The modes in use of a second set of rates, which starts at MODE_CAPACITY. */
export const SHIFTED_MODES = 7;

/** The relative rounding of a sum of many terms: 16 units in the last place. */
export const ROUNDING = 3.552713678800501e-15;
/** No error below this counts, as denormal numbers begin not far below it. */
export const UNDERFLOW = 1e-290;
/** Keeps a quotient of two terms finite where both are 0. */
export const TINY = 1e-300;
/** Stiffness damps an error in f by 1 + |μ|·h·|J|, and the least eigenvalue μ of Radau's matrix is about this large. */
export const LEAST_EIGENVALUE = 0.07;
/** The polynomial through the stages misses the starting value by the ninth Legendre term times |P₉(0)| + |P₈(0)|. */
export const MISS_TO_NINTH = 8.5;
/** Where the Legendre terms fall by a factor d, those left out add up to about d·TAIL_WEIGHT times the last. */
export const TAIL_WEIGHT = 8;
/** With ω(x) = x·Π(x − cⱼ), this is about max|ω|/ω′(0): it turns the error's slope at the start into the error. */
export const DEFECT_TO_ERROR = 0.09;
/** Noise does not fall with the step. It must count as a small error, or the step would be shortened for ever. */
export const ERROR_OF_NOISE = 0.02;
/** A state has changed its sign if it is beyond 0 by this share of the error allowed. */
export const SIGN_CHANGE_SHARE = 0.5;

/** A predictor's last term may be small by chance, so this share of the term before counts with it. */
export const EARLIER_TERM_SHARE = 0.25;
/** The iteration's errors add up from step to step, so it runs to these shares of the tolerance and of the noise. */
export const NEWTON_SHARE = 0.01;
export const NEWTON_NOISE_SHARE = 0.1;
/** The tolerance goes by a state's peak before the step. For one that rises from 0, at most this far below its size. */
export const NEWTON_MOST_RISE = 64;
/** A residual r is suspect only where the correction is this many times smaller than h^α·r, as a steep slope makes it. */
export const STEEP = 1000;

/**
 * What a step hands on to later ones, as shares of its estimated error, of the error allowed, and of its noise. The
 * estimate is for the error within the step, and collocation is far more accurate at its end.
 */
export const LOCAL_ERROR_SHARE = 0.01;
export const NEWTON_ERROR_SHARE = 0.002;
export const NOISE_SHARE = 0.1;
