/** The discrete Fourier transform of a length that is a power of 2. */
export class FourierTransform {
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  constructor(readonly length: number) {
    [this.cosines, this.sines] = [Math.cos, Math.sin].map((part) =>
      new Float64Array(length / 2).map((_, k) => part((2 * Math.PI * k) / length)),
    );
  }

  /** Xₖ = Σ xⱼ·e^(−2πijk/n), in place. Swapping `re` and `im` gives n times the inverse. */
  transform(re: Float64Array, im: Float64Array): void {
    const { length, cosines, sines } = this;
    for (let i = 1, j = 0; i < length; i++) {
      let bit = length >> 1;
      for (; j & bit; bit >>= 1) j ^= bit;
      j ^= bit;
      if (i >= j) continue;
      const a = re[i];
      const b = im[i];
      re[i] = re[j];
      im[i] = im[j];
      re[j] = a;
      im[j] = b;
    }
    for (let half = 1; half < length; half *= 2) {
      const stride = length / (2 * half);
      for (let first = 0; first < length; first += 2 * half) {
        for (let k = 0, i = first, j = first + half; k < half; k++, i++, j++) {
          const a = re[j] * cosines[k * stride] + im[j] * sines[k * stride];
          const b = im[j] * cosines[k * stride] - re[j] * sines[k * stride];
          re[j] = re[i] - a;
          im[j] = im[i] - b;
          re[i] += a;
          im[i] += b;
        }
      }
    }
  }
}
