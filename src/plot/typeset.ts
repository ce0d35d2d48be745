import { GREEK_LETTERS, parseName } from "../support/names.js";
import type { Axis, Figure, Panel } from "./figure.js";
import { power } from "./layout/scale.js";
import { BASELINE, SUBSCRIPT, SUPERSCRIPT } from "./layout/text.js";

const NAME = /(?<![\p{L}\p{N}_])[\p{L}_][\p{L}\p{N}_]*(?:\[[\d,-]+\])?/gu;
/** The most characters after an underscore that become a subscript. */
const LONGEST_WORD = 4;

function subscript(text: string): string {
  return /^\d+$/.test(text) ? text.replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]) : SUBSCRIPT + text + BASELINE;
}

/** α for `alpha`, β₁ for `beta1` and `beta_1`, and β with a subscript for `beta_h`, `betaH` and `beta[1,2]`. */
function greekName(name: string): string {
  const { stem, capital, digits, words, indices } = parseName(name);
  const letter = GREEK_LETTERS.get(stem);
  if (!letter) return name === "r0" ? "R₀" : name;
  const scripts = [capital + digits, ...words, indices].filter(Boolean);
  // A name such as `delta_cases` or `beta_h_max` reads better as it was typed.
  if (scripts.length > 1 || words[0]?.length > LONGEST_WORD) return name;
  return letter + scripts.map(subscript).join("");
}

/** λ₂ for the report `lyapunov(2)`. */
const exponentName = (text: string): string => text.replace(/^lyapunov\((\d+)\)$/, (_, k) => `λ${subscript(k)}`);

/** Numbers as the axes have them: −1.5×10⁻⁷ for `-1.5e-7`. */
function withSigns(text: string): string {
  return text
    .replace(/(?<![\w.])([\d.]*\d)e([-+]?\d+)\b/g, (_, mantissa, exponent) => `${mantissa}×${power(Number(exponent))}`)
    .replace(/(?<=^|[ (])-(?=\d)/g, "−");
}

const SIGNS = new Map(
  Object.entries({ times: "×", cdot: "·", pm: "±", le: "≤", leq: "≤", ge: "≥", geq: "≥", approx: "≈", infty: "∞" }),
);
/** LaTeX between dollar signs. Those of "$5 to $10" and "US$/day" do not open one. */
const FORMULA = /(?<![\p{L}\d])\$((?:[\\\p{L}^_]|[\d(][^$]*[\\^_])[^$]*)(?<!\s)\$(?!\d)/gu;

/** A formula without its changes of font, and with braces round each script. */
function braced(formula: string): string {
  return formula
    .replace(/([_^]?)\\(?:math[a-z]+|text)\{([^{}]*)\}/g, (_, mark, text) => (mark ? `${mark}{${text}}` : text))
    .replace(/([_^])(\\[A-Za-z]+|[^{])/gu, "$1{$2}");
}

/** A user's text, in which only `\beta`, `\times`, `_{h}`, `^{-1}` and `$R_0$` mean anything. */
export function markup(text: string): string {
  return text
    .replace(FORMULA, (_, formula) => braced(formula))
    .replace(/\\([A-Za-z]+)/g, (whole, name) => GREEK_LETTERS.get(name) ?? SIGNS.get(name) ?? whole)
    .replace(/_\{([^{}]+)\}/g, (_, script) => subscript(script))
    .replace(/\^\{([^{}]+)\}/g, (_, script) => SUPERSCRIPT + script.replace("-", "−") + BASELINE);
}

/** The figure with each text passed through `write`. */
function rewritten(figure: Figure, write: (text: string) => string): Figure {
  const optional = (text: string | undefined): string | undefined => text && write(text);
  const axis = <T extends Axis>(given: T): T => ({
    ...given,
    label: write(given.label),
    categories: given.categories?.map(write),
  });
  const panels = figure.panels.map((panel): Panel => {
    if (panel.kind === "heat") return { ...panel, title: write(panel.title), x: axis(panel.x), y: axis(panel.y) };
    const series = panel.series.map((one) => ({ ...one, name: optional(one.name) }));
    const [x, y, z] = [axis(panel.x), axis(panel.y), panel.z && axis(panel.z)];
    return { ...panel, title: optional(panel.title), x, y, z, series };
  });
  return { ...figure, title: optional(figure.title), panels };
}

/** Writes names as their `labels` or in Greek, and numbers in one way. It also returns the labels that found no use. */
export function typeset(
  figure: Figure,
  labels: Readonly<Record<string, string>> = {},
  greek = true,
): { figure: Figure; unused: string[] } {
  const given = new Map(Object.entries(labels));
  const unused = new Set(given.keys());
  const labelOf = (name: string): string | undefined => {
    unused.delete(name);
    return given.has(name) ? markup(given.get(name) as string) : undefined;
  };
  const symbol = (name: string): string => (greek ? greekName(name) : name);
  const writeName = (name: string): string => {
    const [, array, index] = /^(.+)(\[.*)/.exec(name) ?? [];
    const whole = array && labelOf(array);
    return labelOf(name) ?? (whole ? `${whole} ${index}` : symbol(name));
  };
  const write = (text: string): string =>
    labelOf(text) ?? withSigns(greek ? exponentName(text) : text).replace(NAME, writeName);
  const note = figure.note && withSigns(figure.note).replace(NAME, symbol);
  return { figure: { ...rewritten(figure, write), note }, unused: [...unused] };
}
