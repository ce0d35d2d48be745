import type { Coordinate, Division } from "../../numerics/space/axis.js";
import { endsOf, GAUSS_POINTS } from "../../numerics/space/mesh.js";
import { ModelError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import type { StatementOf, Syntax } from "../syntax/tree.js";

const LEAST_CELLS = 4;

/** The coordinates of a model's `space` lines, and how the text divides them. */
export function readDomain(
  lines: readonly StatementOf<"space">[],
  constant: (syntax: Syntax) => number,
): { coordinates: Coordinate[]; divisions: Division[] } {
  const coordinates = lines.map(({ name, range, periodic, token, cells }, k): Coordinate => {
    const [from, to] = range.map(constant);
    const refuse = (reason: string): never => {
      throw new ModelError(reason, token);
    };
    if (k === 2) refuse("a model has at most two coordinates.");
    if (k === 1 && name === lines[0].name) refuse(`${name} is already a coordinate.`);
    if (k === 1 && !cells !== !lines[0].cells) refuse('give "cells" for both coordinates, or for neither.');
    if (!(from < to)) refuse(`the space must end after it starts, got ${from} .. ${to}.`);
    if ((periodic || cells) && !Number.isFinite(to - from))
      refuse(`"${periodic ? "periodic" : "cells"}" needs finite ends.`);
    return { name, from, to, periodic };
  });
  const divisions = lines.map(({ cells }, k): Division => {
    if (!cells) return { breaks: endsOf(coordinates[k]), points: GAUSS_POINTS[lines.length - 1] };
    const count = constant(cells);
    if (Number.isInteger(count) && count >= LEAST_CELLS && count <= LIMITS.unrolledStates) return { cells: count };
    throw new ModelError(
      `expected a whole number of cells from ${LEAST_CELLS} to ${LIMITS.unrolledStates}, got ${count}.`,
      cells.token,
    );
  });
  return { coordinates, divisions };
}
