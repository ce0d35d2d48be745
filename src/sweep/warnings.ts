const MOST_WARNINGS = 10;

/** A warning's words up to its first number outside quotes. Warnings of one kind differ from run to run only there on. */
function kindOf(warning: string): string {
  return (/^(?:"[^"]*"|(?! -?\d).)*/s.exec(warning) as RegExpExecArray)[0];
}

/** Adds a warning to a list that keeps the first of each kind, up to ten. Returns whether it was added. */
export function addWarning(list: string[], warning: string): boolean {
  if (list.length >= MOST_WARNINGS || list.includes(warning)) return false;
  const kind = kindOf(warning);
  if (list.some((known) => kindOf(known) === kind)) return false;
  list.push(warning);
  return true;
}

/** A warning whose numbers are those of one run says which that is. */
export function withPoint(warning: string, names: readonly string[], params: Readonly<Record<string, number>>): string {
  if (kindOf(warning) === warning) return warning;
  const point = names.map((name) => `${name} = ${Number(params[name].toPrecision(10))}`).join(", ");
  return `${warning} This is the run with ${point}; others may do the same.`;
}
