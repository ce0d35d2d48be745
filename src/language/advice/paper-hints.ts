import type { Hints } from "./hints.js";

const pattern = (text: string, flags = ""): RegExp => new RegExp(text, `u${flags}`);
const NAME = String.raw`\p{L}[\p{L}\d_{}]*`;
const SCRIPT = String.raw`(\{[^{}]*\}|\\?\w)`;
const SUM = pattern(String.raw`\\sum(?:\\limits)?_\{ ?(\w) ?= ?([^{}]+)\} ?\^ ?${SCRIPT} ?`, "g");
const DOTS = pattern(String.raw`,? ?\b(\w) ?= ?(\d), ?(?:\d, ?)*\\[lc]?dots ?, ?([\w-]+)`, "g");
const SUBSCRIPTED = pattern(String.raw`(?<![\p{L}^])(\p{L}+)_${SCRIPT}`, "g");

const unbraced = (text: string): string => text.replace(/[{}]/g, "").trim();
const write = (text: string): string => `write "${text}".`;

/** Where the product ends that a text starts with. */
function productEnd(text: string): number {
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(
    /(?:\\right ?)?[)\]}]|[([{]|(?<![*/^] ?|\\cdot ?|\\times ?|\d[eE])[-+]|,|\.$| for /g,
  )) {
    depth += Number("([{".includes(mark)) - Number(/[)\]}]/.test(mark));
    if (depth < 0 || (depth === 0 && index > 0 && !/[)\]}]/.test(mark))) return index;
  }
  return text.length;
}

function withSums(text: string): string {
  return [...text.matchAll(SUM)].reduceRight((rest, { 0: head, 1: variable, 2: first, 3: last, index }) => {
    const after = rest.slice(index + head.length);
    const body = after.slice(0, productEnd(after)).trimEnd();
    const sum = `sum(${body} for ${variable} in ${first.trim()}..${unbraced(last)})`;
    return `${rest.slice(0, index).trimEnd()} ${sum}${after.slice(body.length)}`;
  }, text);
}

/** Tells how to write the statements of a paper that sums over subscripts, or gives them a range. */
export class Subscripts {
  private readonly ranges = new Map<string, string>();
  /** The names that have an index as their subscript somewhere, each with the number of its indices. */
  private readonly arrays = new Map<string, number>();

  constructor(source: string) {
    for (const [, variable, first, last] of [...source.matchAll(SUM), ...source.matchAll(DOTS)])
      this.ranges.set(variable, `${first.trim()}..${unbraced(last)}`);
    const [range] = this.ranges.values();
    if (!range) return;
    if (!this.ranges.has("i")) this.ranges.set("i", range);
    for (const [, name, script] of source.replace(SUM, "").matchAll(SUBSCRIPTED)) {
      const indices = /\p{L}/u.test(script) && this.indices(script);
      if (indices) this.arrays.set(name, indices.length);
    }
  }

  /** `{ij}` as i and j, and `{i+1}` as i+1. Nothing for a subscript that is part of a name. */
  private indices(script: string): string[] | undefined {
    const parts = unbraced(script).match(/[^\s,](?: ?[-+] ?\d+)?/g) ?? undefined;
    return parts?.every(([first]) => this.ranges.has(first) || /\d/.test(first)) ? parts : undefined;
  }

  hintFor(text: string): string | undefined {
    if (this.ranges.size === 0) return undefined;
    const plain = withSums(text.replace(DOTS, "")).replace(SUBSCRIPTED, (all, name, script) => {
      const indices = this.arrays.has(name) && this.indices(script);
      return indices ? `${name}[${indices.join(this.arrays.get(name) === 1 ? "" : ", ")}]` : all;
    });
    if (plain === text) return undefined;
    if (!/\w/.test(plain)) return "leave this out: each statement has its own range.";
    const [left] = plain.split("=");
    const ranges = new Map(this.ranges);
    for (const [all, variable, first, last] of text.matchAll(DOTS)) {
      const second = /\d, ?(\d)/.exec(all)?.[1];
      if (second && Number(second) !== Number(first) + 1)
        return "an index rises by 1. For every second element, use an index such as [2*i - 1].";
      ranges.set(variable, `${first}..${last}`);
    }
    const used = [...ranges].filter(([variable]) => pattern(String.raw`\[[^\]]*\b${variable}\b`).test(left));
    const loops = used.map(([variable, range]) => ` for ${variable} in ${range}`).join("");
    return `for sums and indices, ${write(plain.trim().replace(/[,.]$/, "") + loops)}`;
  }
}

/** The events for a jump at `t = nT, n = 1, 2, …`, or at a list of times. */
function events(when: string, jump: string): string {
  const [, times, counted = ""] = /^(.*?)(?:, ?([nk] ?(?:=|\\in|∈).*))?$/.exec(when) ?? [];
  const period = /^[nk](?:[ *]+(\\?\w+)|(\\[a-zA-Z]+|\p{L}|[\d.]+))$/u.exec(times)?.slice(1).join("");
  if (!period) return `for a jump, ${write(`at ${times.replace(/\\[lc]?dots/, "…")}: ${jump}`)}`;
  const now = jump.replaceAll(`(${times}`, "(t");
  const first = /^[nk] ?= ?0/.test(counted) ? `at 0: ${now}; ` : "";
  return `for a jump, ${write(`${first}every ${period}: ${now}`)}`;
}

const AT = "(?:, ?t ?= ?(.+?)[.,]?)";

/** A history or a jump, as papers state them. None of these can be read. */
export const PAPER: Hints = [
  [
    pattern(
      String.raw`^(${NAME})\((t|s|\\theta|θ)\) ?= ?(.+?)(?:,| for) ?(?:\2 ?(?:<|≤|\\leq?)=? ?0\b|(?:\2 ?(?:\\in|∈|in) ?\S*?[[(] ?)?-.*0[\])]?[.,]?$)`,
    ),
    (name, time, formula) => {
      const past = formula.replace(
        pattern(String.raw`(?<![\p{L}\\_]|_\{)${time.replace("\\", "\\\\")}(?!\p{L})`, "g"),
        "t",
      );
      return `for the past, write "history ${name} = ${past}". The initial value, "${name}(0) = …", is given apart.`;
    },
  ],
  [
    pattern(String.raw`^(${NAME})\(([^()]+?)\^\{?\+\}?\) ?= ?(.+?)${AT}?[.,]?$`),
    (name, time, formula, given = time) => {
      const now = ["", "^-", "^{-}"].reduce((text, side) => text.replaceAll(`(${time}${side})`, ""), formula);
      return events(given, `${name} = ${now}`);
    },
  ],
  [
    pattern(String.raw`^(?:\\Delta|Δ) ?(${NAME})(?:\(t\))? ?= ?(.+?)${AT}$`),
    (name, rise, time) => events(time, `${name} = ${name} + (${rise})`),
  ],
];

/** Text that would otherwise be taken for code, or for names that the model lacks. */
export const LOOKALIKES: Hints = [
  [
    /= ?Z\(:, ?\d+\)|\blagvalue\(|\bh\(p, ?t ?-/,
    () => 'for a past value, write the state with its time, as in "I(t - tau)", where it is used.',
  ],
  [
    /\\int(?![a-z]| *_|\\limits)/,
    () =>
      'an integral from the start to t is "integral(x)", and one with the kernel (t - s)^(a - 1)/Gamma(a) is "integral(x, a)". ' +
      'Any other needs its limits and its variable, as in "\\int_0^1 y(t - s) ds".',
  ],
  [
    // Where more factors follow, as in \cos \omega t, the text does not say where the argument ends.
    /\\(ln|log|sin|cos|tan|exp) (?=\\?\w)(?:(\\?\w+(?:\.\d+)?)(?= ?(?:[-+),]|\.?$)))?/,
    (name, argument = "…") => `put the argument in brackets: "\\${name}(${argument})".`,
  ],
];
