// Where a model declares a space, its many spellings become a few calls, under names that no text can hold.
import { ModelError } from "../../support/errors.js";
import { groupEnd, type Token } from "../syntax/token.js";

/** `∂x(u)`, `∫x(u, from, to)`, `@(u, position…, time)` and `random()`. A boundary condition starts with `CONDITION`. */
export const [PARTIAL, INTEGRAL, AT, RANDOM, CONDITION] = ["∂", "∫", "@", "@random", "@condition"];

const FRACTIONAL =
  "derivatives of fractional order in space are not supported. Only the order in time may be fractional.";
export const MIXED =
  "a derivative in both time and space is not supported. Integrate the equation in time: from rest, " +
  `"u' = u_xx + k*D^a u_xx" is "u = p + k*integral(u_xx, 1 - a)" with "p' = u_xx" and "p(x, 0) = 0".`;

export const declaresSpace = (tokens: readonly Token[]): boolean =>
  tokens[0].value === "space" && tokens[1]?.kind === "name" && !/^(=|for)$/.test(tokens[1].value);

const made = (at: Token, value: string, kind: Token["kind"] = "symbol"): Token => ({ ...at, kind, value });

function call(at: Token, name: string, inside: readonly Token[]): Token[] {
  const bracket = (near: Token, value: string): Token => ({ ...made(near, value), text: value });
  return [made(at, name, "name"), bracket(at, "("), ...inside, bracket(inside.at(-1) ?? at, ")")];
}

/** The parts of a list between its outermost commas. */
function partsOf(tokens: readonly Token[], separator = ","): Token[][] {
  const parts: Token[][] = [[]];
  for (let k = 0; k < tokens.length; k = groupEnd(tokens, k)) {
    if (tokens[k].value === separator) parts.push([]);
    else parts[parts.length - 1].push(...tokens.slice(k, groupEnd(tokens, k)));
  }
  return parts;
}

const spelt = (tokens: readonly Token[]): string =>
  tokens.map(({ kind, value, text }) => (kind === "error" ? text : value)).join("");
const afterIndices = (tokens: readonly Token[], at: number): number =>
  tokens[at]?.text === "[" ? afterIndices(tokens, groupEnd(tokens, at)) : at;

/** What was read at some place, and the index after it. */
type Read = [tokens: Token[], next: number];

class Notation {
  private readonly coordinates: string[];
  /** The names that are given a value as they stand, and those that are given one at a point, as in `u(x, 0) = …`. */
  private readonly defined = new Set<string>();
  private readonly fields = new Set<string>();
  /** `d^2u/dx^2`, `\frac{\partial^2 u}{\partial x^2}` and `\partial_x^2` all hold some of these. */
  private readonly denominator: RegExp;

  constructor(statements: readonly Token[][]) {
    this.coordinates = statements.filter(declaresSpace).map((tokens) => tokens[1].value);
    this.denominator = new RegExp(
      String.raw`(?:partial|[d∂])(${this.coordinates.join("|")}|t)(?:\^\(?([\w.]+?)\)?(?=$|partial|[d∂]))?`,
      "gy",
    );
    for (const tokens of statements.flatMap((line) => partsOf(line))) {
      const after = afterIndices(tokens, 1);
      if (tokens[after]?.value === "=") this.defined.add(tokens[0].value);
      // A condition tells a field too, so that a missing initial value is told as that.
      const [position = "", time] = this.pointAt(tokens, after) ?? [];
      if (position === this.coordinates.join() || (time === "t" && /^[-\d]/.test(position)))
        this.fields.add(tokens[0].value);
    }
    // "u_t = …" is an equation.
    for (const name of this.defined) if (this.fields.has(/^(.+)_t+$/.exec(name)?.[1] ?? "")) this.defined.delete(name);
    for (const name of this.fields) if (this.suffixed(name)) this.fields.delete(name);
  }

  /** The position and the time in the brackets at `open`, if they hold both. */
  private pointAt(tokens: readonly Token[], open: number): [position: string, time: string] | undefined {
    if (tokens[open]?.value !== "(") return undefined;
    const parts = partsOf(tokens.slice(open + 1, groupEnd(tokens, open) - 1)).map(spelt);
    return parts.length === this.coordinates.length + 1
      ? [parts.slice(0, -1).join(), parts.at(-1) as string]
      : undefined;
  }

  /** `u` and its derivatives for `u_xx`, unless that is a name of the model's own. */
  private suffixed(name: string): [base: string, along: string[]] | undefined {
    const [, base, suffix] = /^(.+)_([^_]+)$/.exec(name) ?? [];
    if (this.defined.has(name) || !(this.fields.has(base) || this.defined.has(base))) return undefined;
    const along = this.directions(suffix);
    return along && (this.fields.has(base) || !along.includes("t")) ? [base, along] : undefined;
  }

  private directions(suffix: string): string[] | undefined {
    const along = suffix.match(new RegExp([...this.coordinates, "t"].join("|"), "g")) ?? [];
    return along.join("") === suffix ? along : undefined;
  }

  /** The coordinates of `∂x^2 ∂y`, one for each derivative. Those in time alone are left to the rest of the language. */
  private directionsBelow(tokens: readonly Token[]): string[] | undefined {
    const text = spelt(tokens);
    const parts = [...text.matchAll(this.denominator)];
    if (parts.map(([whole]) => whole).join("") !== text || parts.every(([, name]) => name === "t")) return undefined;
    return parts.flatMap(([, name, order = "1"]) => {
      if (!/^\d$/.test(order)) throw new ModelError(FRACTIONAL, tokens[0]);
      return Array(Number(order)).fill(name);
    });
  }

  /** Applies derivatives to a name or a bracket, and then takes the result at the point that follows, if any. */
  private applied(at: Token, along: readonly string[], operand: Token[], tokens: readonly Token[], next: number): Read {
    const inTime = along.filter((name) => name === "t");
    if (inTime.length > 0 && inTime.length < along.length) throw new ModelError(MIXED, at);
    const result = along.reduce(
      (inner, name) =>
        name === "t" ? inner.concat(made(inner[inner.length - 1], "'")) : call(at, PARTIAL + name, inner),
      operand,
    );
    const [position, time] = this.pointAt(tokens, next) ?? [];
    if (position === undefined) return [result, next];
    const end = groupEnd(tokens, next);
    if (position === this.coordinates.join() && time === "t") return [result, end];
    const inside = [...result, made(tokens[next], ","), ...this.rewrite(tokens.slice(next + 1, end - 1))];
    return [[...call(at, AT, inside).slice(0, -1), tokens[end - 1]], end];
  }

  /** What an operator such as `\nabla^2` acts on. */
  private operand(tokens: readonly Token[], at: number): Read {
    if (tokens[at]?.value === "(") return [this.rewrite(tokens.slice(at, groupEnd(tokens, at))), groupEnd(tokens, at)];
    if (tokens[at]?.kind !== "name" && tokens[at]?.value !== "\\frac")
      throw new ModelError("expected a name or a bracket after this derivative.", tokens[at - 1]);
    return this.derivative(tokens, at) ?? this.name(tokens, at);
  }

  private name(tokens: readonly Token[], at: number): Read {
    const [base, along] = this.suffixed(tokens[at].value) ?? [tokens[at].value, []];
    let next = afterIndices(tokens, at + 1);
    while (tokens[next]?.value === "'") next++;
    const operand = [{ ...tokens[at], value: base }, ...tokens.slice(at + 1, next)];
    const takesPoint = this.fields.has(base) || this.defined.has(base);
    return takesPoint ? this.applied(tokens[at], along, operand, tokens, next) : [[tokens[at]], at + 1];
  }

  /** A quotient with `top` above the line. Without an operand there, it acts on what follows. */
  private quotient(top: Token[], below: Token[], tokens: readonly Token[], next: number): Read | undefined {
    const rest = /^(?:partial$|[d∂])(.*)/.exec(spelt(top.slice(0, 1)))?.[1];
    const along = rest === undefined ? undefined : this.directionsBelow(below);
    if (!along) return undefined;
    const named = rest ? [made(top[0], rest, "name")] : [];
    const above = [...named, ...top.slice(top[1]?.value === "^" ? groupEnd(top, 2) : 1)];
    if (above.length === 0) return this.applied(top[0], along, ...this.operandWith(tokens, next));
    return this.applied(top[0], along, this.rewrite(above), tokens, next);
  }

  private operandWith(tokens: readonly Token[], at: number): [Token[], readonly Token[], number] {
    const [operand, next] = this.operand(tokens, at);
    return [operand, tokens, next];
  }

  /** `d(k*u_x)/dx`, `d^2u/dx^2` or `∂u/∂x`. */
  private slashed(tokens: readonly Token[], at: number): Read | undefined {
    let slash = tokens[at + 1]?.value === "^" ? groupEnd(tokens, at + 2) : at + 1;
    if (tokens[slash]?.value !== "/") slash = afterIndices(tokens, groupEnd(tokens, slash));
    if (tokens[slash]?.value !== "/" || this.defined.has(tokens[slash + 1]?.value)) return undefined;
    let end = slash + (tokens[slash + 1]?.text === "∂" ? 3 : 2);
    if (tokens[end]?.value === "^" && tokens[at + 1].value === "^") end = groupEnd(tokens, end + 1);
    return this.quotient(tokens.slice(at, slash), tokens.slice(slash + 1, end), tokens, end);
  }

  /** `\partial_x^2 u`, `\nabla^2 u`, `\nabla^4 u` or `\Delta u`. */
  private prefixed(tokens: readonly Token[], at: number): Read | undefined {
    const token = tokens[at];
    const word = spelt([token]);
    const along = /^(partial|D)_/.test(word) ? this.directions(word.replace(/^.*?_/, "")) : undefined;
    const isJoined = word[0] === "Δ" && this.fields.has(word.slice(1)) && !this.defined.has(word);
    if (isJoined) {
      const parted = tokens.toSpliced(at, 1, made(token, "Δ", "name"), made(token, word.slice(1), "name"));
      const [read, next] = this.prefixed(parted, at) ?? [];
      return read && [read, (next as number) - 1];
    }
    const isNabla = /^(nabla|∇)$/.test(word);
    if (this.defined.has(word) || !(along || isNabla || /^(Delta|Δ)$/.test(word))) return undefined;
    const first = tokens[at + 1]?.value === "^" ? groupEnd(tokens, at + 2) : at + 1;
    if (word.startsWith("D_") && (first === at + 1 || along?.includes("t"))) return undefined;
    const power = Number(spelt(tokens.slice(at + 2, first)).replace(/[()]/g, "") || 1) / (isNabla ? 2 : 1);
    if (isNabla && first === at + 1) throw new ModelError('write this by coordinates, as in "d(k*u_x)/dx".', token);
    if (![1, 2, 3, 4].includes(power) || tokens[first]?.value === ")") throw new ModelError(FRACTIONAL, token);
    if (along) return this.applied(token, Array(power).fill(along).flat(), ...this.operandWith(tokens, first));
    const [operand, next] = this.operand(tokens, first);
    const laplacian = (inner: Token[]): Token[] => {
      const terms = this.coordinates.map((name) => call(token, PARTIAL + name, call(token, PARTIAL + name, inner)));
      return call(
        token,
        "",
        terms.flatMap((term, k) => (k > 0 ? [made(token, "+"), ...term] : term)),
      ).slice(1);
    };
    return [Array.from({ length: power }).reduce(laplacian, operand), next];
  }

  private derivative(tokens: readonly Token[], at: number): Read | undefined {
    if (tokens[at].value !== "\\frac")
      return this.prefixed(tokens, at) ?? (/^[d∂]/.test(spelt([tokens[at]])) ? this.slashed(tokens, at) : undefined);
    const middle = groupEnd(tokens, at + 1);
    const end = groupEnd(tokens, middle);
    return this.quotient(tokens.slice(at + 2, middle - 1), tokens.slice(middle + 1, end - 1), tokens, end);
  }

  /** `integral(u for x in 0 .. 1)`, where each variable is a coordinate. */
  private integral(tokens: readonly Token[], at: number): Read | undefined {
    if (tokens[at].value !== "integral" || tokens[at + 1]?.value !== "(") return undefined;
    const end = groupEnd(tokens, at + 1);
    const [body, ...clauses] = partsOf(tokens.slice(at + 2, end - 1), "for");
    const ranges = clauses.flatMap((clause) => partsOf(clause));
    const isOverSpace = (range: Token[]): boolean =>
      this.coordinates.includes(range[0]?.value) && range[1]?.value === "in";
    if (ranges.length === 0 || !ranges.every(isOverSpace)) return undefined;
    const nest = (inner: Token[], [variable, , ...range]: Token[]): Token[] => {
      const bounds = partsOf(this.rewrite(range), "..").flatMap((bound) => [made(variable, ","), ...bound]);
      return call(tokens[at], INTEGRAL + variable.value, [...inner, ...bounds]);
    };
    return [[...ranges.reduceRight(nest, this.rewrite(body)).slice(0, -1), tokens[end - 1]], end];
  }

  private word(tokens: readonly Token[], at: number): Read | undefined {
    const [token, word] = [tokens[at], spelt([tokens[at]])];
    if (this.defined.has(word)) return undefined;
    if (/^(inf|infty|∞)$/.test(word)) {
      const parts = [made(token, "1", "number"), made(token, "/"), made(token, "0", "number")];
      return [call(token, "", parts).slice(1), at + 1];
    }
    if (spelt(tokens.slice(at, at + 3)) === "random()") return [[made(tokens[at + 2], RANDOM, "name")], at + 3];
    return undefined;
  }

  private rewrite(tokens: readonly Token[]): Token[] {
    const result: Token[] = [];
    for (let at = 0; at < tokens.length; ) {
      const special = this.derivative(tokens, at) ?? this.integral(tokens, at) ?? this.word(tokens, at);
      const [read, next] = special ?? (tokens[at].kind === "name" ? this.name(tokens, at) : [[tokens[at]], at + 1]);
      result.push(...read);
      at = next;
    }
    return result;
  }

  /** An initial value keeps just its time. Any other left side that holds a point makes a boundary condition. */
  private statement(tokens: readonly Token[]): Token[] {
    const sign = tokens.findIndex(({ value }) => value === "=");
    let open = afterIndices(tokens, 1);
    while (tokens[open]?.value === "'") open++;
    const [position, time] = (groupEnd(tokens, open) === sign && this.pointAt(tokens, open)) || [];
    if (position === this.coordinates.join() && time !== "t") {
      const [head] = this.name(tokens.slice(0, open), 0);
      return [...head, ...tokens.slice(open, sign), ...this.rewrite(tokens.slice(sign))];
    }
    const result = this.rewrite(tokens);
    const left = result.slice(
      0,
      Math.max(
        0,
        result.findIndex(({ value }) => value === "="),
      ),
    );
    const isCondition = left.some(({ value }) => value === AT) && !left.some(({ value }) => value === ":");
    return isCondition ? [made(tokens[0], CONDITION, "name"), ...result] : result;
  }

  /** `u(0, t) = u(1, t) = 0` gives the last value to each of the others. */
  private unchained(tokens: Token[]): Token[][] {
    const sides = partsOf(tokens, "=");
    const value = tokens.slice(-(sides.pop() as Token[]).length - 1);
    const isChain = sides.length > 1 && sides.every((side) => side.some((_, k) => this.pointAt(side, k)));
    return isChain ? sides.map((side) => [...side, ...value]) : [tokens];
  }

  /** The statements of a line, which commas may part. */
  line(tokens: readonly Token[]): Token[][] {
    const parts = partsOf(tokens).filter(({ length }) => length > 0);
    const areWhole = parts.every(
      (part) => part.some(({ value }) => value === "=") && part.every(({ value }) => value !== ":"),
    );
    return (areWhole ? parts.flatMap((part) => this.unchained(part)) : [tokens]).map((part) => {
      try {
        return this.statement(part);
      } catch (error) {
        if (!(error instanceof ModelError)) throw error;
        const at = part.find(({ line, column }) => line === error.line && column === error.column) ?? part[0];
        return [made(at, error.reason, "error"), ...part.filter(({ kind }) => kind !== "error")];
      }
    });
  }
}

/** The statements of a model in the plain notation for space. Those of a model without a space are left alone. */
export function readSpaceNotation(statements: Token[][]): Token[][] {
  if (!statements.some(declaresSpace)) return statements;
  const notation = new Notation(statements);
  return statements.flatMap((tokens) => notation.line(tokens));
}
