"""Results. Their numbers are here; their figures and their interpolants stay in the engine."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ._calls import call
from ._engine import Handle
from ._errors import FracsolveError, OptionError
from ._values import Array, columns_of, included_of, inputs_of

if TYPE_CHECKING:
    import pandas

FilePath = str | os.PathLike[str]


@cache
def _snake_case(name: str) -> str:
    return re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name)


class Figure:
    """A figure that a notebook shows. `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def _repr_svg_(self) -> str:
        return self.svg


class Result:
    """The library's result, with its fields as attributes in snake case. `result[name]` is a column of its table."""

    warnings: list[str]
    summary: str | None = None

    def __init__(self, fields: dict[str, Any], handle: Handle) -> None:
        table = fields.pop("table", {"columns": [], "values": []})
        vars(self).update({_snake_case(name): value for name, value in fields.items()})
        self.table: dict[str, Array] = dict(zip(table["columns"], map(np.asarray, table["values"]), strict=True))
        self._handle = handle

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def __getitem__(self, name: str) -> Array:
        if name not in self.table:
            raise KeyError(f"there is no column {name!r}. Known: {', '.join(self.table) or 'none'}.")
        return self.table[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def __repr__(self) -> str:
        rows = len(next(iter(self.table.values()), ()))
        return (self.summary or f"<{type(self).__name__}: {rows} rows of {', '.join(self.table)}>").rstrip()

    def to_pandas(self) -> pandas.DataFrame:
        """The table that the command writes, as a DataFrame."""
        import pandas

        if not self.table:
            raise OptionError("this result has no table. Its attributes hold what was found.")
        return pandas.DataFrame(self.table)

    def to_csv(self, **options: Any) -> str:
        """The table as text. The options are those of the library's toCsv, such as `table="events"`."""
        return cast(str, call("toCsv", {"handle": self._handle.name, **options}))

    def to_tex(self, **options: Any) -> str:
        """The table as a LaTeX tabular, with rounded numbers."""
        return cast(str, call("toTex", {"handle": self._handle.name, **options}))

    def plot(self, file: FilePath | None = None, **options: Any) -> Figure | None:
        """Draws into an .svg, .png or .pdf file, or returns the figure. The options are the library's, as `log_y`."""
        svg = call("plot", {"handle": self._handle.name, "file": file, **options})
        return None if svg is None else Figure(svg)

    def _repr_svg_(self) -> str | None:
        try:
            return cast(Figure, self.plot()).svg
        except FracsolveError:
            # The notebook then shows the text.
            return None

    def _invoke(self, name: str, *args: Any) -> Any:
        return call("invoke", {"handle": self._handle.name, "name": name, "args": args})


class Model(Result):
    """A model that has been read. It can be pickled, and used in any process."""

    source: str
    states: list[str]
    derived: list[str]
    params: dict[str, float]
    orders: list[float]
    initial: list[float]
    span: list[float]


class Trajectories(Result):
    """States over time. `result[name]` is a state or a derived quantity, at each time in `t`."""

    states: list[str]

    @property
    def t(self) -> Array:
        return self.table["t"]

    def __getitem__(self, name: str) -> Array:
        """A quantity at each time. An array with one index has a column for each element."""
        if name in self.table:
            return self.table[name]
        element = re.compile(rf"{re.escape(str(name))}\[(-?\d+)\]")
        found = {int(match[1]): values for key, values in self.table.items() if (match := element.fullmatch(key))}
        return np.column_stack([found[k] for k in sorted(found)]) if found else cast(Array, self._invoke("get", name))

    def at(self, time: float) -> Array:
        """All states, and then any controls, at one time."""
        return cast(Array, self._invoke("at", time))


class Solution(Trajectories):
    """The result of `solve`."""

    derived: list[str]
    params: dict[str, float]
    stats: dict[str, Any]
    events: list[dict[str, Any]]
    error: float | None = None

    def resample(self, times: int | ArrayLike) -> Solution:
        """The solution at so many equally spaced times, or at the given ones."""
        return compute("invoke", Solution, {"handle": self._handle.name, "name": "resample", "args": [times]})


class Series(Trajectories):
    """The result of `perturb`."""

    def coefficient(self, name: str, k: int) -> Array:
        """The coefficient of the kth power in a state, at each time in `t`."""
        return cast(Array, self._invoke("coefficient", name, k))


class Runs(Result):
    """Many runs. `runs[name]` is a column of their table, or a trajectory with a row for each run."""

    runs: int
    failed: int
    t: Array

    def __init__(self, fields: dict[str, Any], handle: Handle) -> None:
        super().__init__(fields, handle)
        self.t = np.asarray(fields.get("t", []))
        self.trajectories = {name: np.array(rows) for name, rows in fields.get("trajectories", {}).items()}

    def __getitem__(self, name: str) -> Array:
        return self.trajectories[name] if name in self.trajectories else super().__getitem__(name)

    def __iter__(self) -> Iterator[str]:
        return iter([*self.table, *self.trajectories])

    def bands(self, name: str, levels: ArrayLike | None = None) -> list[dict[str, Any]]:
        """For a sample: the quantiles of a trajectory at each time."""
        return list(self._invoke("bands", name, *([] if levels is None else [levels])))

    def statistics(self) -> list[dict[str, Any]]:
        """For a sample or for paths: the mean of each report, with its standard error."""
        return list(self._invoke("summary"))

    def prcc(self, report: str) -> list[dict[str, Any]]:
        """For a sample: the partial rank correlation of a report with each parameter."""
        return list(self._invoke("prcc", report))


Kind = TypeVar("Kind")

# The fields of an error that hold a result.
_PARTS: Mapping[str, type[Result]] = {"solution": Solution, "best": Trajectories}


def compute(method: str, kind: Callable[[dict[str, Any], Handle], Kind], arguments: Mapping[str, Any]) -> Kind:
    """Calls a method whose result the engine keeps."""
    handle = Handle()
    params = {**arguments, "keep": handle.name}
    if isinstance(params.get("model"), Model):
        # With a line break, it cannot be taken for the name of a file.
        params["model"] = params["model"].source.removesuffix("\n") + "\n"
    for name in params.keys() & {"data", "sets", "samples_from"}:
        params[name] = columns_of(params[name], with_index=name == "data")
    for name, convert in [("inputs", inputs_of), ("include", included_of)]:
        if params.get(name) is not None:
            params[name] = convert(params[name])
    return kind(call(method, params, lambda name, part: _PARTS[name](part, handle) if name in _PARTS else part), handle)
