"""Between Python's values and the engine's JSON."""

from __future__ import annotations

import base64
import datetime
import decimal
import json
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import OptionError

Array = NDArray[np.float64]


def encode(value: Any) -> Any:
    """The same value, made of what JSON has."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (float, numbers.Real, decimal.Decimal)):
        number = float(value)
        return number if math.isfinite(number) else {"number": json.dumps(number)}
    if isinstance(value, Mapping):
        return {str(key): encode(entry) for key, entry in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, (np.ndarray, np.generic)):
        return encode((value.astype("datetime64[us]") if value.dtype.kind == "M" else value).tolist())
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return [encode(entry) for entry in value]
    raise OptionError(f"expected numbers, texts, lists or dicts, got the {type(value).__name__} {value!r}.")


def decode(fields: dict[str, Any]) -> Any:
    """For each JSON object: the array or the number that it stands for, or else itself."""
    if len(fields) == 1:
        if isinstance(packed := fields.get("float64"), str):
            return np.frombuffer(bytearray(base64.b64decode(packed)), "<f8")
        if isinstance(text := fields.get("number"), str):
            return float(text)
    return fields


def columns_of(table: Any, with_index: bool) -> Any:
    """A pandas DataFrame or Series as lists by name. Anything else stays as it is."""
    if not hasattr(table, "iloc"):
        return table
    index = table.index
    only_counts_rows = index.names == [None] and index.dtype.kind == "i" and table.ndim == 2 and table.shape[1] > 1
    frame = table.reset_index() if with_index and not only_counts_rows else table
    if frame.ndim != 2 or not frame.columns.is_unique:
        raise OptionError("expected a DataFrame in which no two columns have the same name.")
    return {name: list(map(_cell, column, column.isna())) for name, column in frame.items()}


def inputs_of(inputs: Any) -> Any:
    """The option `inputs`. A DataFrame has a Series for each parameter, and a lone Series or path is `data`."""
    if not hasattr(inputs, "items"):
        return inputs
    return {name: _input(name, source) for name, source in inputs.items()}


def _input(name: str, source: Any) -> Any:
    fields = dict(source) if isinstance(source, Mapping) else {"data": source}
    if hasattr(fields.get("data"), "to_frame"):
        fields["data"] = fields["data"].to_frame(fields.get("column", name))
    return {**fields, "data": columns_of(fields["data"], with_index=True)} if "data" in fields else fields


def included_of(include: Any) -> list[Any]:
    """The option `include`: a DataFrame or a path, a list of those, or a dict of those by the program's name."""
    if isinstance(include, Mapping):
        return [{"name": name, "data": columns_of(table, with_index=True)} for name, table in include.items()]
    tables = include if isinstance(include, (list, tuple)) else [include]
    return [each if isinstance(each, Mapping) else {"data": columns_of(each, with_index=True)} for each in tables]


def _cell(value: Any, is_missing: bool) -> Any:
    if is_missing:
        return None
    return value if isinstance(value, (numbers.Real, datetime.date)) else str(value)
