"""A run that goes on as far as it is asked to. Its memory stays in the engine."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

from ._calls import call
from ._engine import Handle
from ._results import FilePath, Model, Solution, compute
from ._values import Array


class Stepper:
    """The result of `create_stepper`. `run[name]` is a state, a derived quantity or a parameter, now.

    It can be pickled, which saves and restores it.
    """

    def __init__(self, fields: dict[str, Any], handle: Handle) -> None:
        self.source: str = fields.get("source", "")
        self.states: list[str] = fields["states"]
        self.warnings: list[str] = fields["warnings"]
        self._handle = handle
        self._fields: dict[str, Any] | None = fields

    def _step(self, **params: Any) -> dict[str, Any]:
        # A call that fails or is interrupted may still have moved the run.
        self._fields = None
        fields: dict[str, Any] = call("step", {"handle": self._handle.name, **params}, _adopt)
        self.warnings.extend(fields["warnings"])
        self._fields = fields
        return fields

    def _now(self, name: str) -> Any:
        return (self._fields or self._step()).get(name)

    @property
    def t(self) -> float:
        """The time reached."""
        return float(self._now("t"))

    @property
    def state(self) -> Array:
        """A copy of the states, in the order of `states`."""
        return cast(Array, self._now("state").copy())

    @property
    def params(self) -> dict[str, float]:
        return dict(self._now("params"))

    @property
    def error(self) -> float | None:
        """The largest estimated error of any state, as a share of its peak."""
        return cast("float | None", self._now("error"))

    @property
    def events(self) -> list[dict[str, Any]]:
        """The events that have fired since the last `advance_to` began."""
        return list(self._now("events"))

    @property
    def stopped(self) -> bool:
        """Whether an event has ended the run."""
        return bool(self._now("stopped"))

    @property
    def stats(self) -> dict[str, Any]:
        return dict(self._now("stats"))

    def __getitem__(self, name: str) -> float:
        return float(self._step(get=[name])["values"][name])

    def advance_to(self, time: float) -> Stepper:
        """Solves up to `time`, and evaluates the model no further."""
        self._step(advance_to=float(time))
        return self

    def set(self, values: Mapping[str, float] | None = None, /, **more: float) -> Stepper:
        """Gives parameters new values, from now on: `run.set(beta=0.2)` or `run.set({"beta": 0.2})`."""
        self._step(set=dict({} if values is None else values, **more))
        return self

    def set_state(self, values: Mapping[str, float] | None = None, /, **more: float) -> Stepper:
        """Makes states jump to new values, as an event does. The memory stays."""
        self._step(set_state=dict({} if values is None else values, **more))
        return self

    def clone(self) -> Stepper:
        """A stepper that goes on from here by itself, as for a forecast."""
        copy = compute("cloneStepper", Stepper, {"handle": self._handle.name})
        copy.source, copy.warnings = self.source, list(self.warnings)
        return copy

    def save(self) -> bytes:
        """The whole run, for `restore_stepper` here or for `restoreStepper` in JavaScript."""
        return cast(str, call("saveStepper", {"handle": self._handle.name}, _adopt)).encode()

    def __reduce__(self) -> tuple[Any, ...]:
        # With a line break, the text cannot be taken for the name of a file.
        return restore_stepper, (self.source + "\n", self.save()), {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        return f"<Stepper: {', '.join(self.states)} at t = {self.t:g}>"


def _adopt(name: str, part: Any) -> Any:
    return Solution(part, Handle()) if name == "solution" else part


def restore_stepper(model: Model | FilePath, saved: bytes, *, t_end: float | None = None) -> Stepper:
    """Goes on from the bytes of `Stepper.save`, with the very numbers that the saved stepper would give.

    Args:
        model: the model that the run was made with
        saved: what `save` returned
        t_end: supply the span's end, where the model has no span
    """
    text = saved if isinstance(saved, str) else str(saved, errors="replace")
    return compute("restoreStepper", Stepper, {"model": model, "saved": text, "t_end": t_end})
