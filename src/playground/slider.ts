/** The text from `from` to `to` gives way to `before`, a new value and `after`. */
export interface Place {
  readonly from: number;
  readonly to: number;
  readonly before: string;
  readonly after: string;
  /** Set where 1 must be `(1/1)`: `D^1` ignores a normalization, and the `1,0.8` of `D^{1,0.8}` is ambiguous. */
  readonly wholeAsRatio?: boolean;
}

/** A number in a model's text that a slider can rewrite. */
export interface Slider {
  /** A parameter's name, "order of x" or "S(0)". */
  readonly label: string;
  /** An `exponent` is an order that is written in an equation, and an `order` is a parameter that sets one. */
  readonly kind: "exponent" | "order" | "parameter" | "initial";
  /** Whether its formula uses other parameters, so that it moves with their sliders. */
  readonly follows: boolean;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly places: readonly Place[];
}

export type Edit = readonly [place: Place, value: number];

const textOf = ([{ before, after, wholeAsRatio }, value]: Edit): string =>
  `${before}${wholeAsRatio && Number.isInteger(value) ? `(${value}/1)` : value}${after}`;

export function withEdits(text: string, edits: readonly Edit[]): string {
  return [...edits]
    .sort(([a], [b]) => b.from - a.from)
    .reduce((result, edit) => result.slice(0, edit[0].from) + textOf(edit) + result.slice(edit[0].to), text);
}

/** A text as it was typed, and the sliders that have been moved since. */
export class MovedText {
  readonly moved = new Map<Slider, number>();

  constructor(
    private readonly typed: string,
    readonly sliders: readonly Slider[],
  ) {}

  get text(): string {
    return withEdits(this.typed, this.edits);
  }

  private get edits(): Edit[] {
    return [...this.moved].flatMap(([{ places }, value]) => places.map((place): Edit => [place, value]));
  }

  /** A slider that is moved back gets its own text back, unless that is a formula whose value may have changed. */
  move(slider: Slider, value: number): void {
    this.moved.delete(slider);
    if (value !== slider.value || (slider.follows && this.moved.size > 0)) this.moved.set(slider, value);
  }

  /** What each slider has become, given those of `text`. They are matched by place, as `u[n]` changes its name with n. */
  counterparts(latest: readonly Slider[]): Map<Slider, Slider | undefined> {
    const { edits } = this;
    const shifted = (position: number): number =>
      edits.reduce((sum, edit) => {
        const [{ from, to }] = edit;
        return to <= position ? sum + textOf(edit).length - (to - from) : sum;
      }, position);
    const byPlace = new Map(latest.map((slider) => [slider.places[0].from, slider]));
    // An exponent follows nothing, and may have been spelt anew.
    const followers = this.sliders.filter(({ kind }) => kind !== "exponent");
    return new Map(followers.map((slider) => [slider, byPlace.get(shifted(slider.places[0].from))]));
  }
}
