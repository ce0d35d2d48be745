/**
 * A running sum reads its filter's rows no further than this many strides ahead. So the rows of a long run need not be
 * filled before it starts, which would take seconds in which no signal is heard.
 */
export const LOOKAHEAD = 512;
