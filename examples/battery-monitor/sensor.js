// Stands for a real source, such as a WebSocket. It must be able to give the readings that were missed.

/** The mean current in amperes over the second that ends at t: cycles of discharge and charge, with a ripple. */
export const currentAt = (t) => (t % 120 < 60 ? 2 : -2) + 0.3 * Math.sin(t / 3);

/** The readings after the time `from`, without end. */
export async function* readings(from) {
  for (let t = from + 1; ; t++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    yield { t, current: currentAt(t) };
  }
}
