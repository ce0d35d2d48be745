import type { Usage } from "../syntax/expression-parser.js";
import { brownianIn } from "../syntax/name-hints.js";
import type { Token } from "../syntax/token.js";
import { literal, named, ofKind, operation, type Statement } from "../syntax/tree.js";
import { formulaTokens } from "../syntax/written.js";

/** Gives each Brownian motion W its differential dW, and reads `dS = f*dt + g*dW` as S′ = (f·dt + g·dW)/dt. */
export function readDifferentials(statements: readonly Statement[], usage: Usage): readonly Statement[] {
  const sources = ofKind(statements, "noise");
  if (sources.length === 0 && !usage.names.has("dt")) return statements;
  const given = new Set(statements.flatMap((statement) => ("target" in statement ? statement.target.name : [])));
  const twins = sources
    .flatMap((source) => [`d${source.target.name}`, `d${source.target.name}_t`].map((name) => ({ source, name })))
    .filter(({ name }) => usage.names.has(name) && !given.has(name))
    .map(({ source, name }) => ({ ...source, target: { ...source.target, name }, of: source.target }));
  // Where the "noise" line is missing, each such equation is read as just a dW, whose error asks for that line.
  const undeclaredIn = (some: readonly Statement[]): Token | undefined =>
    some.flatMap(formulaTokens).find(({ value }) => brownianIn(value) && !given.has(value));
  const undeclared = sources.length === 0 ? undeclaredIn(ofKind(statements, "definition")) : undefined;
  if (sources.length === 0 && !undeclared) return statements;
  const differentials = new Set(twins.map(({ target }) => target.name));
  if (!given.has("dt")) differentials.add("dt");
  const started = new Set(ofKind(statements, "initial").map(({ target }) => target.name));
  for (const { target } of ofKind(statements, "equation")) started.delete(target.name);

  const read = statements.map((statement): Statement => {
    if (statement.kind !== "definition") return statement;
    const { token, written, target } = statement;
    const name = target.name.slice(1);
    if (target.name[0] !== "d" || !started.has(name)) return statement;
    if (!formulaTokens(statement).some(({ value }) => differentials.has(value))) return statement;
    const value = undeclared
      ? named(undeclaredIn([statement]) ?? undeclared)
      : operation(token, "div", statement.value, named(token, "dt"));
    return { kind: "equation", token, written, target: { ...target, name }, order: literal(token, 1), value };
  });
  return [...read, ...twins];
}
