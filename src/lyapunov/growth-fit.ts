/** The time is cut into so many parts, and for the error these are joined in an even number of equal groups. */
export const PARTS = 200;
const GROUPS = 10;

/** The least-squares slope of a piecewise linear function of time, over a window and over each part of it. */
export class GrowthFit {
  /** For each part, ∫g and ∫g·x, where x runs from −1/2 to 1/2 across it. */
  private readonly means = new Float64Array(PARTS);
  private readonly moments = new Float64Array(PARTS);
  private readonly width: number;
  /** The last point. Its time is counted in parts. */
  private readonly last = Float64Array.of(Number.NaN, Number.NaN);

  constructor(
    private readonly from: number,
    to: number,
  ) {
    this.width = (to - from) / PARTS;
  }

  add(time: number, value: number): void {
    const { last, means, moments } = this;
    const x = (time - this.from) / this.width;
    const slope = (value - last[1]) / (x - last[0]);
    for (let a = Math.max(0, last[0]); a < Math.min(x, PARTS); ) {
      const part = Math.floor(a);
      const b = Math.min(x, part + 1);
      const middle = (a + b) / 2;
      const length = b - a;
      const area = length * (last[1] + slope * (middle - last[0]));
      means[part] += area;
      moments[part] += area * (middle - part - 0.5) + (slope * length * length * length) / 12;
      a = b;
    }
    last[0] = x;
    last[1] = value;
  }

  /** Over `count` parts from `first` on. */
  slopeOf(first: number, count: number): number {
    let moment = 0;
    for (let k = 0; k < count; k++) moment += this.moments[first + k] + (k - (count - 1) / 2) * this.means[first + k];
    return (12 * moment) / count ** 3 / this.width;
  }

  get slope(): number {
    return this.slopeOf(0, PARTS);
  }

  /**
   * The larger of the standard error, which shows scatter, and the second half's difference, which shows drift. Scatter
   * is read from the groups' means, in which a cycle's swings cancel. For a random walk, the fitted slope's variance is
   * 1.8/GROUPS times that of the slopes between neighbouring means.
   */
  get error(): number {
    const { slope } = this;
    const size = PARTS / GROUPS;
    const means = new Float64Array(GROUPS);
    for (const [part, mean] of this.means.entries()) means[Math.floor(part / size)] += mean / size;
    const width = size * this.width;
    const squares = means.slice(1).reduce((sum, mean, k) => sum + ((mean - means[k]) / width - slope) ** 2, 0);
    return Math.max(
      Math.sqrt((1.8 * squares) / (GROUPS * (GROUPS - 2))),
      Math.abs(this.slopeOf(PARTS / 2, PARTS / 2) - slope),
    );
  }
}
