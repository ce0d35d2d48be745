/** A number in a model's text that a slider can rewrite. */
export interface Knob {
  /** A parameter's name, or "order of x". */
  readonly label: string;
  readonly isOrder: boolean;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  /** The text from `from` to `to` gives way to `before`, the new value and `after`. */
  readonly from: number;
  readonly to: number;
  readonly before: string;
  readonly after: string;
}

/** `text` with new `values`, by label, written in the places of its `knobs`. */
export function turnKnobs(text: string, knobs: readonly Knob[], values: ReadonlyMap<string, number>): string {
  return knobs
    .filter(({ label }) => values.has(label))
    .sort((a, b) => b.from - a.from)
    .reduce(
      (result, { label, from, to, before, after }) =>
        `${result.slice(0, from)}${before}${values.get(label)}${after}${result.slice(to)}`,
      text,
    );
}
