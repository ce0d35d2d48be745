// The Python client's functions, with their keyword arguments, types and help from the tables of options.
import { pythonName, pythonValue } from "../src/server/dialects.js";
import { type Method, settableOptions } from "../src/server/method.js";
import { STEPPERS } from "../src/server/steppers.js";
import { TOOLS } from "../src/server/tools.js";
import { UTILITIES } from "../src/server/utilities.js";
import type { Option, OptionKind } from "../src/support/options.js";

const FUNCTIONS = { ...TOOLS, createStepper: STEPPERS.createStepper, readData: UTILITIES.readData };

const RETURNS: Readonly<Record<keyof typeof FUNCTIONS, string>> = {
  parseModel: "Model",
  solve: "Solution",
  solveMany: "Runs",
  sweep: "Runs",
  analyze: "Result",
  bifurcate: "Result",
  lyapunov: "Result",
  perturb: "Series",
  fit: "Result",
  control: "Trajectories",
  compare: "Result",
  compareSuite: "Result",
  createStepper: "Stepper",
  readData: "Result",
};

const TABLE = "Mapping[str, Any] | pandas.DataFrame";

const ARGUMENTS: Readonly<Record<string, readonly [type: string, help: string]>> = {
  model: ["Model | FilePath", "a model's text, the path of a .fde file, a built-in name, or a Model"],
  data: [`FilePath | ${TABLE}`, "the path of a CSV or .xlsx file, a DataFrame, or a dict of columns"],
  sets: [TABLE, "a column of values for each parameter, in a dict or a DataFrame; each row is one run"],
};

const BY_KIND: Readonly<Record<OptionKind, string>> = {
  number: "float",
  numbers: "ArrayLike",
  text: "str",
  names: "str | Sequence[str]",
  switch: "bool",
  values: "Mapping[str, float]",
  code: "Callable[[dict[str, float]], object]",
  other: "Any",
};

/** The options that take more than their kind tells. */
const WIDER: Readonly<Record<string, string>> = {
  atol: "ArrayLike",
  from: "str | float | date",
  to: "str | float | date",
  startDate: "str | date",
  resume: "FilePath",
  inputs: TABLE,
};

function parameter(name: string, { type, required }: Option): string {
  const choices = type.kind === "text" && type.choices && `Literal[${type.choices.map(pythonValue).join(", ")}]`;
  const annotation = choices || (WIDER[name] ?? BY_KIND[type.kind]);
  return `${pythonName(name)}: ${annotation}${required ? "" : " | None = None"}`;
}

function optionHelp({ help, default: usual }: Option): string {
  return usual === undefined ? help : `${help} (default: ${pythonValue(usual as number)})`;
}

function definition(name: keyof typeof FUNCTIONS, method: Method): string {
  const options = settableOptions(method).map((key) => [key, method.options[key]] as const);
  const parameters = [
    ...method.arguments.map((key) => `${key}: ${ARGUMENTS[key][0]}`),
    "*",
    ...options.map(([key, option]) => parameter(key, option)),
  ];
  const helps = [
    ...method.arguments.map((key) => `${key}: ${ARGUMENTS[key][1]}`),
    ...options.map(([key, option]) => `${pythonName(key)}: ${optionHelp(option)}`),
  ];
  return `def ${pythonName(name)}(
    ${parameters.join(",\n    ")},
) -> ${RETURNS[name]}:
    r"""${method.help[0].toUpperCase()}${method.help.slice(1)}.

    Args:
        ${helps.join("\n        ")}
    """
    return compute("${name}", ${RETURNS[name]}, locals())
`;
}

const names = Object.keys(FUNCTIONS) as (keyof typeof FUNCTIONS)[];
const results = [...new Set(["FilePath", ...Object.values(RETURNS)])].filter((name) => name !== "Stepper");

export const PYTHON_MODULE = `# Written by the build, from the tables of options. Do not edit it.
# ruff: noqa: E501
from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from ._results import ${results.sort().join(", ")}, compute
from ._stepper import Stepper

if TYPE_CHECKING:
    import pandas

__all__ = [${names.map(pythonName).map(pythonValue).join(", ")}]


${names.map((name) => definition(name, FUNCTIONS[name])).join("\n\n")}`;
