import { ModelError } from "../../support/errors.js";
import { assemble } from "../assemble.js";
import { Faults } from "../faults.js";
import type { Usage } from "../syntax/expression-parser.js";
import { type Token, textOf } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { dropForeign } from "./foreign.js";
import type { Hint } from "./hints.js";
import { COUNTERPARTS, equationHint, errorOf, eventText, type Hints, hintFor, LONGEST } from "./hints.js";
import { array, elementsFromZero, parts, spanOfOptions, spanOfTimes } from "./lists.js";
import { LOOKALIKES, PAPER, Subscripts } from "./paper-hints.js";
import { NAME, Program } from "./program.js";

const CODE: Hint = {
  kind: "foreign-code",
  text: 'this is no part of a model, which has only equations, values and a span. Remove it, or start it with "#".',
};
const write = (text: string): string => `write "${text}".`;
const leaveOut = (word: string, rest: string): Hint => ({
  kind: "foreign-keyword",
  text: `leave out "${word}": ${write(rest)}`,
});

const pattern = (text: string): RegExp => new RegExp(text, "u");
const IS = " ?(?:=|<-) ?";
const TIMES = `^(?:t|t_?[sS]pan|times?)(${IS})`;
const NUMPY = String.raw`(?:(?:np|numpy)\.)?`;

/** `a=1, b=b, S=2` as `a = 1; S(0) = 2`, given what follows each name. */
function assignments(text: string, suffix: (name: string) => string = () => ""): string {
  const target = new RegExp(String.raw` *,? *(?<![\w.])(${NAME})(\(0\))? *= *`, "gu");
  const all = text.replace(target, (_, name, zero) => `; ${name}${zero ?? suffix(name)} = `).split("; ");
  return all.filter((one) => one && !/^([^ (]+)\S* = \1$/.test(one.trim())).join("; ");
}

const STATE = "a state needs only its initial value";

const TUPLE = pattern(String.raw`^(\(?${NAME}(?:, ?${NAME})+\)?) ?= ?([^=(]*(?:\(.*)?)$`);
const UNPACKED = pattern(String.raw`^(${NAME})${IS}([\p{L}_]\w*)(?:[.$]\w+|\(\d+\)|\[[^\]]+\]+)$`);
const LIST = pattern(String.raw`^(${NAME}) ?= ?(${NUMPY}array\(\[.*\]\)|\[.*\]|\([^()]*,.*\))$`);
const SYSTEM = /^\S+ ?= ?@ ?\(t, ?(\w+).*?\) ?\[(.*;.*)\]$/;
const RATE = pattern(String.raw`^(${NAME})[([](\d+)(?:, ?1)?[)\]]${IS}(?:${NAME} = )?(.*)`);
const RATES = pattern(String.raw`^(?:(${NAME})${IS}|return ?)\(?(?:${NUMPY}array\()?\[(.*)\](?:, ?[\w=]+)?\)*$`);

/** XPPAUT's `global 1 v-30 {v=c; u=u+d}`, with the direction in which its test passes 0. */
const GLOBAL = /^global +([-+]?\d) +\{?([^{}]+?)\}? *\{(.*)\}/;

function globalEvent(direction: string, test: string, block: string): string {
  const time = /^t(?: ?- ?([\w.]+))?$/.exec(test);
  const condition = time ? `t == ${time[1] ?? 0}` : `${test} ${Number(direction) < 0 ? "<=" : ">="} 0`;
  return `for an event, ${write(eventText(condition, block))}`;
}

/** Statements of MATLAB, Python, R, Julia and XPPAUT that cannot be read, each with what to write for it. */
const UNREADABLE: Hints = [
  [
    pattern(`^controls? (${NAME}(?:, ?${NAME})+)( in .*)?$`),
    (names, bounds = "") => write(`control ${names.split(/, ?/).join(`${bounds}; control `)}${bounds}`),
  ],
  [pattern(`^(m..imi[sz]e) ${NAME} ?= ?(.*)`), (word, cost) => write(`${word} ${cost}`)],
  [
    /^for (\w+) ?(?:=|in) ?(?:([^:;]+):([^:;]+)(?:;|$))?/,
    (i, first = "…", last = "…") =>
      `there are no loops. End each statement with its range: "… for ${i} in ${first}..${last}".`,
  ],
  [/^(p|par|params?|parameters?|num|number|aux|const) (\S+? ?=.*)/i, (word, rest) => leaveOut(word, assignments(rest))],
  [
    /^(i|init) (\S+? ?=.*)/i,
    (word, rest) =>
      leaveOut(
        word,
        assignments(rest, () => "(0)"),
      ),
  ],
  [/^@(.*\btotal ?=.*)/i, spanOfOptions],
  [pattern(String.raw`${TIMES}(${NUMPY}(?:linspace|a?range|seq|c)\(.*|[([].*[ ,].*|.*:.*)`), spanOfTimes],
  [
    /^(?:@|(?:end|done|def|return|import|from|using|clear|clc|close|global|with)\b(?! ?=))|"|::|[,([] ?:|: ?[,)\]]|\{$|^\[/,
    () => CODE,
  ],
  [
    pattern(String.raw`^(\S+?)${IS}(?:${NUMPY}array\()?\[([^[\]]*(?:;|[\w.] [-+]?[\w.])[^[\]]*|(?<=\(\[).*)\]\)?$`),
    (name, inside) => write(`${name} = ${array(inside)}`),
  ],
  [pattern(String.raw`^(\S+?)${IS}\(([^()]*,[^()]*)\)$`), (name, inside) => write(`${name} = [${inside}]`)],
  [pattern(`^(${NAME})${IS}([^()=]+, [^()=]+)$`), (name, inside) => write(`${name} = [${inside}]`)],
  [/\b((?:np|numpy|math)\.)(?:exp|log|sqrt|sin|cos|tan|pi|abs)/, (prefix) => `leave out "${prefix}".`],
  [
    /, ?(t ?(?:>=?|≥|\\geq?) ?(?:0|t_?\{?0\}?))[.,]?$/,
    (test) => `leave out "${test}". The span says when the equations hold.`,
  ],
  [
    /, ?(t ?(?:>|≥|\\ge)[^,]*?)[.,]?$/,
    (test) => `if the span starts there, leave out "${test}". For a rate that switches there, use "if(${test}, a, b)".`,
  ],
  [pattern(String.raw`^${NAME}${IS}(?!if\()${NAME}\((?:[^=<>!]*, ?)?${NAME} ?=[^=]`), () => CODE],
  [
    pattern(
      String.raw`^[\w.$!]+\((?!.*\)${IS})|${IS}[\w.]+[.$]\w+\(|^(?!infected|incidence|history|operator|normalization|control|m..imi[sz]e|at |every |when )(?!.*(?:[=^]|<-))`,
    ),
    () => CODE,
  ],
];

const DELAY = /\bdelay\((\w+), ?((?:[^()]|\([^()]*\))*)\)/g;
const pastValue = (_: string, name: string, lag: string): string =>
  `${name}(t - ${/^[\w.]+$/.test(lag) ? lag : `(${lag})`})`;

/** Statements that read as calls of functions. They apply only where the model has no such function. */
const CALLS: Hints = [
  [
    pattern(`(.*${DELAY.source}.*)`),
    (text) =>
      `for a past value, ${write(text.replace(DELAY, pastValue))} Before the start a state has its initial value, unless "history" gives another.`,
  ],
  [pattern(String.raw`${TIMES}((?:linspace|range|seq|c)\(.*)`), spanOfTimes],
  [
    pattern(String.raw`^(\S+?)${IS}(?:user|parameter)\(([^,=]*).*\)$`),
    (name, value) => write(`${name} = ${value || "…"}`),
  ],
  [pattern(String.raw`${IS}c\((?:d\w+, ?)+d\w+\)$`), () => CODE],
  [pattern(String.raw`^(\S+?)${IS}c\(([^="]*,[^="]*)\)$`), (name, inside) => write(`${name} = [${inside}]`)],
  [
    pattern(
      String.raw`${IS}(?:(?:ode|fde|FDE|solve)\w*|lsoda|linspace|seq|zeros|figure|\w+Problem|\w+System)\(|${IS}function ?\([^()]*\)$`,
    ),
    () => CODE,
  ],
];

/** Knows the code of other programs. */
class Advising extends Faults {
  override readonly expectsCode = true;
  private readonly program: Program;
  private readonly subscripts: Subscripts;
  /** The lines that have been advised on as a whole, though they hold a ";". */
  private readonly settled = new Set<number | undefined>();

  constructor(private readonly source: string) {
    super();
    this.program = new Program(source);
    this.subscripts = new Subscripts(source);
  }

  /** What to write for `a = 1, S = 2`: a state's value is its initial value. */
  private values(text: string): Hint {
    const { isState, start } = this.program;
    const written = assignments(text, (name) => (isState(name) ? `(${start})` : ""));
    return written ? write(written) : CODE;
  }

  private initialValues(states: readonly string[]): Hint {
    const lines = states.map((name) => `${name}(${this.program.start}) = …`).join("; ");
    return { kind: "unpacked-state", text: `${STATE}: ${write(lines)}` };
  }

  /** The error for `S = N - I`, where a program's function gives a rate for S. */
  private started(tokens: readonly Token[]): ModelError | undefined {
    const { program } = this;
    if (program.passed.size === 0 || tokens[1]?.value !== "=" || !program.hasRate(tokens[0].value)) return undefined;
    if (tokens.some(({ value }, k) => k > 0 && (value === "," || program.passed.has(value)))) return undefined;
    const atStart = (token: Token): Token =>
      program.hasRate(token.value) ? { ...token, text: `${token.text}(${program.start})` } : token;
    return new ModelError(`${STATE}: ${write(textOf(tokens.map(atStart)))}`, tokens[0]);
  }

  /** `S, I, R = y` and `a, b = 1, 2`. */
  private unpacking(left: string, right: string): Hint {
    const [names, values] = [left, right].map((side) => parts(side.replace(/^\((.*)\)$/, "$1"), /,/));
    const isPaired = values.length === names.length;
    if (!isPaired && /[.(]/.test(right)) return CODE;
    if (names.some(this.program.isState) && (!isPaired || /[[(]/.test(right))) return this.initialValues(names);
    const first = this.program.countsFromZero(right) ? 0 : 1;
    const value = (k: number): string =>
      isPaired ? values[k] : this.program.count(right) > 0 ? `${right}[${first + k}]` : "…";
    // Without brackets, this line itself has been counted for the last name.
    const isNew = (name: string): boolean => isPaired || this.program.count(name) <= Number(left.endsWith(name));
    const pairs = names.flatMap((name, k) => (isNew(name) ? `${name} = ${value(k)}` : []));
    return this.values(pairs.join(", "));
  }

  /** The error for `S = y[1]`, `beta = p.beta` or `k = parms["k"]`, which unpack what a solver passes. */
  private unpacked(tokens: readonly Token[]): ModelError | undefined {
    const [, name, whole] = UNPACKED.exec(textOf(tokens)) ?? [];
    if (!this.program.passed.has(whole)) return undefined;
    const reason: Hint = this.program.isState(name)
      ? this.initialValues([name])
      : { kind: "unpacked-value", text: `give its value here: ${write(`${name} = …`)}` };
    return errorOf(this.program.count(name) > 1 ? CODE : reason, tokens[0]);
  }

  /** Equations for the rates of a vector's entries, from index `first` on. Entries go by their names, if they have any. */
  private equations(vector: string, first: number, rates: readonly string[]): Hint {
    const { entries } = this.program;
    const entry = (k: number): string => entries.get(k) ?? `${vector}[${k}]`;
    const isGiven = (rate: string, k: number): boolean =>
      this.program.hasRate(entry(first + k), rate) || (rate[0] === "d" && this.program.count(rate) > 0);
    if (rates.every(isGiven)) return CODE;
    const element = new RegExp(String.raw`(?<![\p{L}\p{N}_])${vector}[([](\d+)[)\]]`, "gu");
    const texts = rates.map((rate, k) => {
      const left = this.program.derivative(entry(first + k), first + k);
      return `${left} = ${rate.replace(element, (_, index) => entry(Number(index)))}`;
    });
    return equationHint(entry(first), texts.join("; "));
  }

  /** A statement's text. Where no commas part the entries of a list, line breaks do, as in MATLAB. */
  private withRows(tokens: readonly Token[]): string {
    const breaksAfter = ({ to, kind, value }: Token, k: number): boolean =>
      (kind !== "symbol" || value === ")") &&
      /^(?!.*(\.\.\.|\\)).*[\n\r]/.test(this.source.slice(to, tokens[k + 1]?.from));
    const isList = this.program.base === 1 && tokens.at(-1)?.text === "]";
    const rows = (token: Token, k: number): Token =>
      isList && k < tokens.length - 2 && breaksAfter(token, k) ? { ...token, text: `${token.text};` } : token;
    return textOf(tokens.map(rows));
  }

  /** The error for `du[1] = -b*S*I`, `dydt = [a; b]`, `return [a, b]` or `f = @(t, y) [a; b]`. */
  private rates(tokens: readonly Token[]): ModelError | undefined {
    const { program } = this;
    const text = this.withRows(tokens);
    const [system, one, all] = [SYSTEM, RATE, RATES].map((form) => (text.length > LONGEST ? null : form.exec(text)));
    let reason = system && this.equations(system[1], 1, parts(system[2], /;/));
    if (program.vector && one && program.isRateVector(one[1]))
      reason = this.equations(program.vector, Number(one[2]), [one[3]]);
    if (program.vector && all && (!all[1] || program.isRateVector(all[1])))
      reason = this.equations(program.vector, program.base, parts(all[2], /[,;]/));
    return reason ? errorOf(reason, tokens[0]) : undefined;
  }

  /** The error for Python's `p = [1, 2]`, whose entries the program counts from 0. */
  private listed(tokens: readonly Token[]): ModelError | undefined {
    const [, name, list] = LIST.exec(textOf(tokens)) ?? [];
    if (!name || !this.program.countsFromZero(name)) return undefined;
    return new ModelError(`a list starts at index 1 here: ${write(elementsFromZero(name, list))}`, tokens[0]);
  }

  /** A statement as one token, with the fractions that its tokens have lost, and without its layout. */
  private typed(tokens: readonly Token[]): Token {
    const text = this.source.slice(tokens[0].from, tokens[tokens.length - 1].to);
    return { ...tokens[0], text: text.replace(/(?:\s|&|%.*|\\[\\,;! ]|\\q?quad|\\nonumber)+/g, " ") };
  }

  /** The error for a statement that may be readable, but does not mean here what it means in its program. */
  private misfit(tokens: readonly Token[]): ModelError | undefined {
    const text = textOf(tokens);
    if (/^function (?!=)|^if __name__/.test(text)) return errorOf(CODE, tokens[0]);
    const indexed = text.length <= LONGEST && this.subscripts.hintFor(this.typed(tokens).text);
    if (indexed) return new ModelError(indexed, tokens[0]);
    const called = /\b(delay)\(/.exec(text)?.[1] ?? /(?:=|<-) ?(\w+) ?\(/.exec(text)?.[1];
    const call = called && !this.program.functions.has(called) ? hintFor([tokens], CALLS) : undefined;
    return (
      call ??
      hintFor([tokens], LOOKALIKES) ??
      this.unpacked(tokens) ??
      this.rates(tokens) ??
      this.listed(tokens) ??
      this.started(tokens)
    );
  }

  override vet(tokens: readonly Token[]): void {
    const error = this.misfit(tokens);
    if (error) throw error;
  }

  override screen(statements: readonly Statement[], usage: Usage): Statement[] {
    return dropForeign(statements, usage, this, this.program);
  }

  override add(error: unknown): void {
    if (!(error instanceof ModelError && this.settled.has(error.line))) super.add(error);
  }

  override refuse(lines: readonly Token[][], error: ModelError): void {
    const [[first]] = lines;
    const [, direction, test, block] = GLOBAL.exec(this.source.slice(first.from, first.from + LONGEST)) ?? [];
    if (direction) {
      this.add(new ModelError(globalEvent(direction, test, block), first));
      this.settled.add(first.line);
      return;
    }
    const lists: Hints = [
      [TUPLE, this.unpacking.bind(this)],
      [pattern(String.raw`^\S+${IS}(?:c|list|dict)\( ?(${NAME} ?=.*)\)`), (rest) => this.values(rest)],
    ];
    const better =
      this.misfit(lines[0]) ??
      hintFor([[this.typed(lines[0])]], PAPER) ??
      (error.kind === "mistyped-word" ? error : hintFor(lines, [...COUNTERPARTS, ...lists, ...UNREADABLE])) ??
      error;
    this.add(better);
    if (better.kind === "foreign-span") this.excuse("t");
    if (better.kind === "foreign-equation") this.excuse(this.program.vector ?? "");
    // A line that is to be removed defines nothing. After a brace, the next line was read as part of it.
    if (better.kind !== "foreign-code") super.refuse(lines, better);
    else
      for (const [k, token] of lines[0].entries()) {
        const before = lines[0][k - 1];
        if (before?.text === "{" && before.line < token.line) this.add(errorOf(CODE, token));
      }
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
