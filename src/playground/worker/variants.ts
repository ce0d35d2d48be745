import { type Knob, turnKnobs } from "../knob.js";

/** A model's text at one order. */
export interface Variant {
  readonly label: string;
  readonly text: string;
  /** Set for the text as it stands. */
  readonly isOwn: boolean;
}

/** The knobs that stand for "the order": its parameters, or else the fractional exponents, or else all exponents. */
function orderKnobs(knobs: readonly Knob[]): Knob[] {
  const exponents = knobs.filter(({ kind }) => kind === "exponent");
  const named = knobs.filter(({ kind, follows }) => kind === "order" && !follows);
  const fractional = exponents.filter(({ value }) => !Number.isInteger(value));
  return [named, fractional].find(({ length }) => length > 0) ?? exponents;
}

/** The text as it stands, and at each of `orders`, in rising order. */
export function variantsOf(text: string, knobs: readonly Knob[], orders: readonly number[]): Variant[] {
  const turned = orderKnobs(knobs);
  if (turned.length === 0) return [{ label: "", text, isOwn: true }];
  const name = turned.length > 1 ? "orders" : turned[0].label;
  const own = turned.every(({ value }) => value === turned[0].value) ? turned[0].value : 0;
  return [...new Set([own, ...orders])]
    .sort((a, b) => a - b)
    .map((order) => ({
      label: order === 0 ? "as written" : `${name} = ${order}`,
      text: order === own ? text : turnKnobs(text, turned, new Map(turned.map(({ label }) => [label, order]))),
      isOwn: order === own,
    }));
}
