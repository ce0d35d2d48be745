"""What the functions take and give. Expected values come from exact solutions."""

import inspect
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fracsolve

DECAY = "k = 1; D^0.5 y = -k*y; y(0) = 1; t = 0 .. 1; twice = 2*y; inverse = 1/t"
GROWTH = "r = 0.1; y' = r*y; y(0) = 2; t = 0 .. 9"
SIS = "beta = 0.5; gamma = 0.2; S' = gamma*I - beta*S*I; I' = beta*S*I - gamma*I; S(0) = 0.9; I(0) = 0.1; t = 0 .. 9"
DAYS = np.arange(10)
CASES = 2 * np.exp(0.3 * DAYS) * (1 + 1e-3 * (-1) ** DAYS)
DATES = pd.date_range("2020-03-25", periods=10)


def decay(k, t):
    return math.exp(k * k * t) * math.erfc(k * math.sqrt(t))


def test_a_solution_has_arrays_a_frame_and_an_interpolant():
    run = fracsolve.solve(DECAY, params={"k": np.float32(2)}, t_end=np.int64(3))
    assert run["y"] == pytest.approx([decay(2, t) for t in run.t], rel=1e-7)
    assert run.t[-1] == 3 and run["y"].dtype == np.float64 and run["y"].flags.writeable
    assert list(run.to_pandas()) == list(run) == ["t", "y", "twice"]
    assert run.at(0.3) == pytest.approx([decay(2, 0.3)])
    assert run.resample(np.array([0.5, 1]))["twice"] == pytest.approx([2 * decay(2, 0.5), 2 * decay(2, 1)])
    assert run.params == {"k": 2}
    with pytest.raises(fracsolve.SolveError, match="inverse is Infinity at t = 0"):
        run["inverse"]
    with pytest.raises(fracsolve.OptionError, match='Did you mean "twice"'):
        run["twic"]


def test_a_model_is_a_text_a_file_a_name_or_a_model(tmp_path, monkeypatch):
    fracsolve.models()
    monkeypatch.chdir(tmp_path)
    Path("é 'k=1'.fde").write_text(DECAY, encoding="utf-16")
    for model in ["é 'k=1'.fde", Path("é 'k=1'"), pickle.loads(pickle.dumps(fracsolve.parse_model(DECAY)))]:
        assert fracsolve.solve(model, times=1)["y"] == pytest.approx([decay(1, 1)])
    assert fracsolve.parse_model("relaxation").source == fracsolve.models()["relaxation"]
    with pytest.raises(fracsolve.OptionError, match="cannot read missing.fde"):
        fracsolve.solve("missing.fde")


@pytest.mark.parametrize(
    "data",
    [
        {"day": DAYS, "cases": CASES},
        {"day": DATES.to_numpy(), "cases": list(CASES)},
        pd.DataFrame({"day": DAYS, "cases": CASES, "note": 'a "b", c\nd'}).iloc[::-1],
        pd.DataFrame({"date": DATES, "cases": pd.array([*CASES[:5], None, *CASES[6:]], dtype="Float64")}),
        pd.DataFrame({"cases": CASES}, index=DATES),
        pd.DataFrame({"cases": CASES}, index=DATES.tz_localize("Asia/Tokyo")),
        pd.DataFrame({"cases": CASES}, index=DATES.to_period("D")),
        pd.DataFrame({"day": DAYS, "cases": CASES}).set_index("day"),
        pd.DataFrame({"cases": CASES}, index=DAYS),
        pd.Series(CASES, index=DATES, name="cases"),
    ],
)
@pytest.mark.filterwarnings("ignore::fracsolve.FracsolveWarning")
def test_fit_takes_tables_as_people_have_them(data):
    fit = fracsolve.fit(GROWTH, data, free={"r": (0, 1)}, observe={"y": "cases"})
    assert fit.params["r"]["value"] == pytest.approx(0.3, abs=1e-3)
    assert fit.to_pandas()["observed"].iloc[-1] == CASES[-1]


def test_fit_picks_rows_and_refuses_columns_of_one_name():
    frame = pd.DataFrame({"date": DATES, "cases": CASES})
    assert fracsolve.read_data(frame, columns="cases", from_=DATES[7]).dates[0] == "2020-04-01"
    with pytest.raises(fracsolve.OptionError, match="same name"):
        fracsolve.read_data(frame[["date", "cases", "cases"]], columns="cases")
    with pytest.raises(fracsolve.DataError, match="deaths"):
        fracsolve.read_data(frame, columns="deaths")


def test_many_sets_give_a_row_each_with_the_numbers_of_solve():
    sets = pd.DataFrame({"k": np.linspace(0.5, 2, 50), "y(0)": np.arange(1, 51)})
    runs = fracsolve.solve_many(DECAY, sets, times=[0.25, 1])
    assert runs["y"] == pytest.approx(np.array([[y * decay(k, t) for t in runs.t] for k, y in sets.to_numpy()]))
    assert list(runs["y"][7]) == list(fracsolve.solve(DECAY, params=dict(sets.iloc[7]), times=[0.25, 1])["y"])
    assert set(runs["status"]) == {"ok"}


def test_a_sample_may_be_a_frame():
    runs = fracsolve.sweep("k = 1; y' = k; y(0) = 0; t = 0 .. 2", samples_from=pd.DataFrame({"k": [1, 3]}))
    assert runs["final(y)"] == pytest.approx([2, 6])


def test_the_other_tools():
    model = f"{SIS}\ninfected I"
    analysis = fracsolve.analyze(model)
    assert analysis.r0 == pytest.approx(2.5) and "beta" in analysis.r0_formula["text"] and "R0" in repr(analysis)
    assert fracsolve.sweep(model, vary={"beta": np.array([0.2, 0.6])}, report="r0")["r0"] == pytest.approx([1, 3])
    assert fracsolve.bifurcate(model, vary={"beta": (0.1, 1)}).points[0]["value"] == pytest.approx(0.2)
    series = fracsolve.perturb(GROWTH, parameter="r", order=8, times=[3])
    assert series.coefficient("y", 2) == pytest.approx([9])
    steered = fracsolve.control("control u in -5 .. 5; x' = u; x(0) = 1; t = 0 .. 1; minimize integral(x^2 + u^2)")
    assert (steered.cost, steered["u"][0]) == pytest.approx((math.tanh(1), -math.tanh(1)), abs=1e-3)
    table = fracsolve.compare(GROWTH, methods="trapezoid", steps=[50, 100], exact={"y": "2*exp(r*t)"})
    assert table["order"][-1] == pytest.approx(2, abs=0.01) and "tabular" in table.to_tex()
    assert set(fracsolve.compare_suite(methods=["trapezoid"], steps=[24])["method"]) == {"trapezoid"}
    sample = fracsolve.sweep(GROWTH, vary={"r": {"from": 0, "to": 1}}, sample=20, trajectories=True, times=[1])
    assert sample.bands("y", [0.5])[0]["quantiles"][0] == pytest.approx([2 * math.exp(0.5)], rel=0.03)
    assert sample.prcc("final(y)")[0]["prcc"] == pytest.approx(1)
    assert fracsolve.mittag_leffler([[-1], [-2]], 0.5) == pytest.approx(np.array([[decay(1, 1)], [decay(2, 1)]]))
    assert fracsolve.mittag_leffler(1, 1) == pytest.approx(math.e)
    assert list(fracsolve.gl_weights(0.5, 2)) == [1, -0.5, -0.125]
    assert fracsolve.hat_matrix(1, 3, 3).sum(axis=0) == pytest.approx([0, 1, 2, 3])


def test_figures(tmp_path):
    run = fracsolve.solve(GROWTH)
    assert run._repr_svg_().startswith("<svg")
    assert "Weeks" in run.plot(x_label="Weeks", log_y=True)._repr_svg_()
    run.plot(tmp_path / "run.png", dpi=30)
    assert (tmp_path / "run.png").read_bytes()[1:4] == b"PNG"
    with pytest.raises(fracsolve.FracsolveError, match="cannot write"):
        run.plot(tmp_path / "missing" / "run.svg")
    assert fracsolve.solve_many(GROWTH, {"r": [1, 2]})._repr_svg_().startswith("<svg")
    assert fracsolve.parse_model(GROWTH)._repr_svg_() is None


def test_warnings_point_at_the_call():
    with pytest.warns(fracsolve.FracsolveWarning) as caught:
        run = fracsolve.solve(DECAY, method="gl", steps=4)
    assert [(each.filename, each.message.code, str(each.message)) for each in caught] == [
        (__file__, "inaccurate", run.warnings[0])
    ]


def test_errors_carry_the_line_and_the_part_solved():
    with pytest.raises(fracsolve.ModelError) as caught:
        fracsolve.solve("y(0) = 1; t = 0 .. 1\ny' = -rate*y")
    assert (caught.value.line, caught.value.column, caught.value.text) == (2, 7, "rate")
    with pytest.raises(fracsolve.SolveError) as caught:
        fracsolve.solve("y' = y^2; y(0) = 1; t = 0 .. 2", times=[0.5, 1.5])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.time, *error.solution["y"]) == ("blow-up", pytest.approx(1, 1e-3), pytest.approx(2))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_step": -1}, "^max_step: "),
        ({"params": {"k": math.nan}}, "got NaN"),
        ({"t_end": math.inf}, "^t_end: .* got Infinity"),
        ({"params": {"k": 1j}}, "got the complex"),
    ],
)
def test_bad_options_are_named_as_python_names_them(options, message):
    with pytest.raises(fracsolve.OptionError, match=message):
        fracsolve.solve(DECAY, **options)


def test_functions_have_signatures_and_help():
    assert inspect.signature(fracsolve.solve).parameters["t_end"].kind is inspect.Parameter.KEYWORD_ONLY
    assert "rtol: the relative tolerance" in fracsolve.solve.__doc__


def test_an_array_has_a_column_for_each_element():
    run = fracsolve.solve("y[i]' = -i*y[i]/10 for i in 1..11; y[i](0) = 1 for i in 1..11; t = 0 .. 1", samples=3)
    np.testing.assert_allclose(run["y"], np.exp(-np.outer([0, 0.5, 1], np.arange(1, 12) / 10)), rtol=1e-7)


@pytest.mark.parametrize("free", ["k", ["k"]])
def test_free_takes_names(free):
    data = {"t": [1, 2, 3], "y": np.exp([-0.5, -1, -1.5])}
    fit = fracsolve.fit("k = 1; y' = -k*y; y(0) = 1; t = 0 .. 3", data, free=free, observe={"y": "y"})
    assert fit.params["k"]["value"] == pytest.approx(0.5, rel=1e-7)
