import { ModelError } from "../errors.js";
import { assemble } from "./assemble.js";
import { Faults } from "./faults.js";
import { COUNTERPARTS, type Hints, hintFor, withIndices } from "./syntax/hints.js";
import { type Token, textOf } from "./syntax/token.js";

const CODE =
  'this is no part of a model, which has only equations, values and a span. Remove it, or start it with "#".';
const write = (text: string): string => `write "${text}".`;

/** The parts of a text between those separators that stand outside brackets. */
function parts(text: string, separator: RegExp): string[] {
  let depth = 0;
  const outside = text.replace(/./gs, (c) => {
    depth += Number("([".includes(c)) - Number(")]".includes(c));
    return depth > 0 ? "_" : c;
  });
  const cuts = [...outside.matchAll(new RegExp(separator, "g"))];
  const starts = [0, ...cuts.map((cut) => cut.index + cut[0].length)];
  return starts.map((start, k) => text.slice(start, cuts[k]?.index).trim()).filter(Boolean);
}

/** `a=1, b=2` as `a = 1; b = 2`. */
const assignments = (text: string, suffix = ""): string =>
  text.replace(/ *,? *(?<![\w.])([\p{L}_][\p{L}\d_.]*) *= */gu, `; $1${suffix} = `).slice(2);

/** `[1 2; 3 4]` as `[[1, 2], [3, 4]]`. */
function array(inside: string): string {
  const rows = parts(inside, /;/).map((row) => parts(row, /,|(?<=[\w.)]) +(?=[-+]?[\w.(])/));
  const isFlat = rows.length === 1 || rows.every((row) => row.length === 1);
  return `[${(isFlat ? rows.flat() : rows.map((row) => `[${row.join(", ")}]`)).join(", ")}]`;
}

function unpacking(left: string, right: string, isState: (name: string) => boolean): string {
  const [names, values] = [parts(left, /,/), parts(right.replace(/^\((.*)\)$/, "$1"), /,/)];
  const isPaired = values.length === names.length;
  if (!isPaired && /[.(]/.test(right)) return CODE;
  if (!isPaired && names.some(isState)) {
    return `these are states, so give their initial values instead: "${names.join("(0) = …; ")}(0) = …".`;
  }
  return write(names.map((name, k) => `${name} = ${isPaired ? values[k] : `${right}[${k + 1}]`}`).join("; "));
}

function rightHandSides(state: string, rows: string): string {
  const equations = parts(rows, /;/).map((row, k) => `D^alpha ${state}[${k + 1}] = ${withIndices(row, state)}`);
  return `for equations, write "${equations.join("; ")}".`;
}

const SYSTEM = [/^\S+ ?= ?@ ?\(t, ?(\w+).*?\) ?\[(.*;.*)\]$/, rightHandSides] as const;
const TUPLE = /^(\p{L}[\p{L}\d_]*(?:, ?[\p{L}\d_]+)+) ?= ?([^=]+)$/u;
const IS = "(?:=|<-)";
const pattern = (text: string): RegExp => new RegExp(text, "u");

/** Statements of MATLAB, Python, R, Julia and XPPAUT that cannot be read, each with what to write for it. */
const UNREADABLE: Hints = [
  [
    /^global (-?)\d \{?(.+?)\}? ?\{(.*)\}/,
    (falls, test, jumps) =>
      `for an event, ${write(`when ${test} ${falls ? "<=" : ">="} 0: ${jumps.replaceAll(";", ", ")}`)}`,
  ],
  [/^for (\w+) ?(?:=|in)/, (i) => `there are no loops. End each statement with its range: "… for ${i} in 1..n".`],
  [
    /^(p|par|params?|parameters?|number|aux|const) (\S+? ?=.*)/,
    (word, rest) => `leave out "${word}": ${write(assignments(rest))}`,
  ],
  [/^(i|init) (\w+ ?=.*)/, (word, rest) => `leave out "${word}": ${write(assignments(rest, "(0)"))}`],
  [/^@.*\btotal ?= ?([\d.e]+)/i, (end) => write(`t = 0 .. ${end}`)],
  [
    pattern(
      String.raw`^(?:t|t_?span|times?) ?${IS} ?(?:np\.)?(?:linspace|arange|seq|c)?[([](?:from ?= ?)?([^ ,]+),? ?(?:to ?= ?)?([^,)\]]+)`,
    ),
    (start, end) => write(`t = ${start} .. ${end}`),
  ],
  [pattern(`^(?:t|t_?span|times?) ?${IS} ?([^:]+):(?:.*:)?(.+)`), (start, end) => write(`t = ${start} .. ${end}`)],
  [
    pattern(String.raw`^\S+ ?${IS} ?(?:c|list|dict)\( ?(\w+ ?=.*)\)`),
    (rest) => `write "${assignments(rest)}", with "(0)" after the name of each state.`,
  ],
  [
    /^(?:@|(?:end|done|function|def|return|import|from|using|library|clear|clc|close|global|with)\b(?! ?=))|"|::|\{$|^\[.*\] ?=/,
    () => CODE,
  ],
  [
    pattern(String.raw`^(\S+?) ?${IS} ?(?:np\.array\()?\[([^[\]]*(?:;|[\w.] [-+]?[\w.])[^[\]]*|(?<=\(\[).*)\]\)?$`),
    (name, inside) => write(`${name} = ${array(inside)}`),
  ],
  [pattern(String.raw`^(\S+?) ?${IS} ?\(([^()]*,[^()]*)\)$`), (name, inside) => write(`${name} = [${inside}]`)],
  [/\b((?:np|numpy|math)\.)(?:exp|log|sqrt|sin|cos|tan|pi|abs)/, (prefix) => `leave out "${prefix}".`],
  [
    pattern(
      String.raw`^[\w.$]+\((?!.*\) ?${IS})|${IS} ?[\w.]+[.$]\w+\(|^(?!infected|incidence|operator|normalization|control|m..imize|at |every |when )(?!.*(?:[=^]|<-))`,
    ),
    () => CODE,
  ],
];

/** Statements that read as calls of functions. They apply only where the model has no such function. */
const CALLS: Hints = [
  [
    pattern(String.raw`^(?:t|t_?span|times?) ?${IS} ?(?:linspace|seq|c)\(([^ ,=]+), ?([^,)=]+)`),
    (start, end) => write(`t = ${start} .. ${end}`),
  ],
  [
    pattern(String.raw`^(\S+?) ?${IS} ?(?:user|parameter)\(([^,=]*).*\)$`),
    (name, value) => write(`${name} = ${value || "…"}`),
  ],
  [pattern(String.raw`^(\S+?) ?${IS} ?c\(([^=]*,[^=]*)\)$`), (name, inside) => write(`${name} = [${inside}]`)],
  [pattern(String.raw`${IS} ?(?:ode\w*|fde\w*|solve\w*|lsoda|linspace|zeros|\w+Problem|\w+System)\(`), () => CODE],
];

/** Knows the code of other programs. */
class Advising extends Faults {
  constructor(private readonly source: string) {
    super();
  }

  private defines(name: string): boolean {
    return new RegExp(String.raw`(?:^|;)\s*${name}(?:\(.*\))? *${IS}`, "m").test(this.source);
  }

  override vet(tokens: readonly Token[]): void {
    const error = hintFor([tokens], CALLS);
    const called = error && /(?:=|<-) ?(\w+)\(/.exec(textOf(tokens))?.[1];
    if (called && !this.defines(called)) throw error;
  }

  override refuse(lines: readonly Token[][], error: ModelError): void {
    const isState = (name: string): boolean => this.defines(`d_?${name}(?:_?dt)?`);
    const tuple = [TUPLE, (left: string, right: string) => unpacking(left, right, isState)] as const;
    const better = hintFor(lines, [SYSTEM, ...COUNTERPARTS, tuple, ...UNREADABLE]) ?? error;
    this.add(better);
    // A line that is to be removed defines nothing.
    if (better.reason !== CODE) super.refuse(lines, better);
  }
}

/**
 * All errors of a text that `parseModel` has refused with `error`, with advice on code from other programs. That
 * advice is for people at the command or the editor, and is kept out of the library's bundle.
 */
export function explain(source: string, error: ModelError): ModelError[] {
  try {
    assemble(source, new Advising(source));
  } catch (found) {
    if (found instanceof ModelError) return [found, ...found.others];
  }
  return [error, ...error.others];
}
