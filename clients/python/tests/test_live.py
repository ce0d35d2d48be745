"""Steppers, measured inputs, and the other tables that come from pandas. Expected values come from exact solutions."""

import math
import pickle

import pandas as pd
import pytest

import fracsolve

TANK = "u = 0; D^0.5 y = u; y(0) = 0; t = 0 .. 2; twice = 2*y"
SUM = "u = 0; y' = u; y(0) = 0; t = 0 .. 2"


def filled(t):
    """The half integral of a unit step."""
    return math.sqrt(t) / math.gamma(1.5)


def test_a_stepper_keeps_its_memory_through_clones_saves_and_pickles():
    run = fracsolve.create_stepper(TANK).set(u=1).advance_to(1).set({"u": 0})
    copies = [run.clone(), fracsolve.restore_stepper(TANK, run.save()), pickle.loads(pickle.dumps(run.clone()))]
    ends = {copy.advance_to(9)["twice"] for copy in copies}
    assert (run.t, run.params, run.stopped) == (1, {"u": 0}, False)
    assert ends == {run.advance_to(9)["twice"]}
    assert run.state == pytest.approx([filled(9) - filled(8)], rel=1e-7)
    assert run.set_state(y=5)["y"] == 5


def test_a_stepper_tells_where_it_failed():
    run = fracsolve.create_stepper("y' = y^2; y(0) = 1", t_end=0.5)
    assert pickle.loads(pickle.dumps(run)).advance_to(0.5)["y"] == pytest.approx(2)
    with pytest.raises(fracsolve.SolveError) as caught:
        run.advance_to(2)
    assert run.t == pytest.approx(1) == caught.value.solution.t[0]
    with pytest.raises(fracsolve.OptionError, match="damaged"):
        fracsolve.restore_stepper(TANK, fracsolve.create_stepper(TANK).save()[:-9])


def test_inputs_come_from_arrays_series_frames_and_files(tmp_path):
    dated = pd.Series([0, 4, 2], index=pd.date_range("2024-02-28", periods=3))
    dated.rename("rate").to_csv(tmp_path / "rates.csv", index_label="date")
    sources = [
        {"t": range(3), "values": dated},
        dated,
        dated.reset_index(drop=True),
        {"data": tmp_path / "rates.csv", "column": "rate"},
        {"data": pd.DataFrame({"u": [0, 4, 2], "day": [0, 1, 2]}), "time": "day"},
    ]
    for inputs in [*({"u": source} for source in sources), dated.to_frame("u")]:
        assert fracsolve.solve(SUM, inputs=inputs)["y"][-1] == pytest.approx(5)
    held = {"u": {"data": dated, "hold": "previous", "start_date": "2024-02-29"}}
    assert fracsolve.create_stepper(SUM, inputs=held).advance_to(3)["y"] == pytest.approx(8)


def test_inputs_that_begin_on_different_dates_need_the_start():
    frame = pd.DataFrame({"u": 1, "v": 1}, index=pd.date_range("2024-02-28", periods=9))
    with pytest.raises(fracsolve.DataError, match="different dates.*start_date"):
        fracsolve.solve(f"{SUM} ; v = 0; w = v", inputs={"u": frame["u"], "v": frame["v"][1:]})


def test_another_programs_results_come_from_a_frame_or_a_file(tmp_path):
    frame = pd.DataFrame({"t": [0, 1, 2], "y": [0, 1, 2.5]})
    frame.to_csv(tmp_path / "mine.csv", index=False)
    for include in [{"mine": frame}, {"mine": frame.set_index("t")}, tmp_path / "mine.csv"]:
        found = fracsolve.compare(SUM, params={"u": 1}, methods="gl", steps=[2], include=include).to_pandas()
        assert found[found["method"] == "mine"]["error"].tolist() == pytest.approx([0.5])


def test_exponents_noise_two_parameters_and_formulas():
    linear = "a = 1; x' = -a*x; y' = -3*y; x(0) = 1; y(0) = 1; t = 0 .. 20"
    assert fracsolve.lyapunov(linear).exponents == pytest.approx([-1, -3], abs=0.05)
    runs = fracsolve.sweep(linear, vary={"a": [1, 2]}, report=["x(1)/y(1)", "stable"])
    assert runs["x(1)/y(1)"] == pytest.approx([math.e**2, math.e]) and runs["stable"].tolist() == [1, 1]
    paths = fracsolve.sweep("noise W; x' = W'; x(0) = -1; t = 0 .. 4", paths=400, report="final(x)")
    assert paths["final(x)"].std() == pytest.approx(2, rel=0.15) and paths.steps > 0
    assert paths.statistics()[0]["mean"] == pytest.approx(paths["final(x)"].mean())
    crossing = "a = 1; b = 1; x' = (a - b)*x - x^2; x(0) = 1; t = 0 .. 1"
    curve = fracsolve.bifurcate(crossing, vary={"a": (0, 2), "b": (0.5, 1.5)}).curves[0]
    assert [point["values"]["a"] - point["values"]["b"] for point in curve["points"]] == pytest.approx(
        [0] * len(curve["points"]), abs=1e-6
    )
