"""The user's methods in the papers' studies: as estimators, and as forecasts that are handed in."""

import itertools
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import samples
from running import configured, plan, run, written

from quantavg.errors import InputError
from quantavg.evaluation.extra_estimator import _importable, _run_file
from quantavg.papers.registry import STUDIES
from quantavg.pipeline import jobs
from quantavg.pipeline.config import resolve
from quantavg.pipeline.user_code import estimator_hash
from quantavg.report.extras import marked_cells, widened
from quantavg.report.figures import _chart_panels
from quantavg.report.listings import standings_listing
from quantavg.report.sections import overview, section
from quantavg.results.exhibits import Chart

pytestmark = pytest.mark.usefixtures("folder")
NUMBERS = itertools.count()
TINY = {"count": 2, "step": 97, "thin_grids": True, "readings": [], "other_folds": False}
FLAT = """import numpy as np

class Flat:
    def __init__(self, quantile=0.5):
        self.quantile = quantile

    def fit(self, X, y):
        self.value = np.quantile(y, self.quantile, method="inverted_cdf")
        X[:] = y[:] = 0

    def predict(self, X):
        return np.full(len(X), self.value)
"""


@pytest.fixture(autouse=True)
def fresh_process(monkeypatch):
    """A job is a process of its own, which reads the user's files once."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    for cached in (estimator_hash, _importable, _run_file):
        cached.cache_clear()


def extra(code=FLAT, label="Mine", **more):
    name = f"methods_{next(NUMBERS)}.py"
    Path(name).write_text(code)
    return {"extra_methods": {label: {"estimator": f"{name}:Flat", "studies": ["all"], **more}}}


@pytest.mark.parametrize("name", [name for name in STUDIES if not name.startswith(("recent", "bao_wide"))])
def test_an_extra_method_is_in_every_exhibit_and_changes_nothing_of_the_papers(name):
    counts = TINY | {
        "step": {"gao_cpi": 7, "all_methods": 59, "lee_shin_stock": 331}.get(name, 199),
        "few_designs": True,
    }
    counts |= {"readings": ["look_ahead"]} if name == "stock_timing" else {}
    study, (alone, _) = STUDIES[name], run(plan(name, counts))
    joined, _ = run(plan(name, counts, **extra(label="P mine")))
    assert [cell.row() for cell in joined.paper_rows] == [cell.row() for cell in alone.rows]
    assert (joined.claims, joined.tallies, joined.warnings) == (alone.claims, alone.tallies, alone.warnings)
    assert overview(study, joined, {}) == overview(study, alone, {})
    assert {standing.method for standing in joined.standings} == {"P mine"}
    for shown in section(study, joined).shown:
        compares = any(cell.method for cell in alone.rows if cell.exhibit in shown.exhibit.sources)
        if (compares and shown.exhibit.parts != ("bootstrap",)) or shown.exhibit.key in ("cumulative", "figure_6"):
            assert "P mine" in shown.csv, shown.id
            assert "* Not the paper's: P mine is methods_" in shown.notes
            assert all("P mine*" in repr(grid) for grid in shown.grids)
        if isinstance(chart := shown.exhibit, Chart):
            panels, _ = _chart_panels(widened(chart, joined), marked_cells(joined.rows, joined))
            losses = [panel for panel in panels if panel.ylabel != "Share exact"]
            assert all(len(panel.layers[-1].x) and panel.layers[-1].label == "P mine*" for panel in losses)


def test_a_copy_of_a_papers_method_gets_its_numbers_and_no_lead_over_it():
    methods = {"Twin": {"estimator": "quantavg.JackknifeAveraging"}, **extra()["extra_methods"]}
    summary, _ = run(plan("lu_su_wage", {"count": 12}, extra_methods=methods))
    values = {m: [cell.value for cell in summary.rows if cell.method == m] for m in ("JMA", "Twin", "Mine")}
    assert values["Twin"] == pytest.approx(values["JMA"])
    effects = {effect.rival: effect for effect in summary.standings[0].effects}
    assert list(effects) == ["JMA", "SAIC", "SBIC", "QRIC", "CV", "AIC", "BIC", "Benchmark"]
    assert (effects["JMA"].value, effects["JMA"].strength) == (pytest.approx(0, abs=1e-6), "no clear difference")
    assert effects["Benchmark"].value == pytest.approx(100 * np.mean(values["JMA"][:8]))
    twin, flat = standings_listing([section(STUDIES["lu_su_wage"], summary)]).rows
    assert re.search(r"Clearly ahead of: [^:]*AIC \+.*No clear difference from: [^:]*JMA", twin[2])
    assert re.search("Clearly behind: [^:]*JMA −", flat[2])


def test_editing_the_file_or_one_that_it_imports_refits_that_method_alone():
    Path("shifts.py").write_text("SHIFT = 0\n")
    changes = extra("import shifts\n" + FLAT)
    file = Path(changes["extra_methods"]["Mine"]["estimator"].partition(":")[0])

    def paths():
        estimator_hash.cache_clear()
        return {shard.path for shard in plan("lu_su_wage", {"count": 2, "pool_methods": True}, **changes).shards()}

    before = paths()
    file.write_text(file.read_text() + "# a comment\n")
    assert paths() == before
    for edited in (file, Path("shifts.py")):
        edited.write_text(edited.read_text() + "SHIFT = 1\n")
        assert [path.parent.name for path in paths() - before] == ["Mine"]
        before = paths()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("X[:] = y[:] = 0", "1 / 0", r"methods_\d+.py, line 9: ZeroDivisionError"),
        ("X[:] = y[:] = 0", "np.linalg.inv(X)", r"methods_\d+.py, line 9: LinAlgError"),
        ("X[:] = y[:] = 0", "raise SystemExit(0)", "line 9: SystemExit"),
        ("len(X), self.value", "len(X), np.nan", "line 11: `predict` returned NaN or infinity for 476 of 476 rows"),
        ("len(X), self.value", "3, 1.0", r"line 11: `predict` returned an array of shape \(3,\) for 476 rows"),
        ("return np.full", "np.full", "line 11: `predict` returned NoneType"),
        ("import numpy as np", "import not_installed", "line 1: ModuleNotFoundError"),
        ("class Flat", "class Flatt", "has no 'Flat'. Did you mean 'Flatt'"),
        ("def predict", "def forecast", "has no method `predict`"),
    ],
)
def test_a_failure_names_the_method_the_sample_and_the_line(old, new, message):
    from quantavg.pipeline.shards import compute_shard

    shards = plan("lu_su_wage", {"count": 2}, **extra(FLAT.replace(old, new))).shards()
    with pytest.raises(InputError, match=f"Mine failed in lu_su_wage, on split 1 of n=50: .*{message}"):
        compute_shard(next(shard for shard in shards if shard.method == "Mine"))


@pytest.mark.parametrize(
    ("label", "entry", "message"),
    [
        ("jma", {}, "the label JMA is taken"),
        ("Benchmark", {}, "is taken"),
        ("<b>x", {}, "a label begins with a letter"),
        ("a/../b", {}, "a label begins with a letter"),
        ("A", {"estimator": "absent.py:A"}, "there is no file"),
        ("A", {"estimator": "my_methods.A"}, "no package 'my_methods' is installed.* my_methods.py:A"),
        ("A", {"estimator": "broken.py"}, "names no class"),
        ("A", {"estimator": "broken.py:A"}, "broken.py, line 2 is not valid Python"),
        ("A", {"studies": ["lu_su_wag"]}, "Did you mean 'lu_su_wage'"),
        ("A", {"options": {"quantile": 0.9}}, "Remove `quantile`"),
        ("A", {"forecasts": {"lu_su_wage": "a.csv"}}, "either `estimator` or `forecasts`"),
        ("A", {"estimator": "", "forecasts": {"tu_simulation": "a.csv"}}, "only an `estimator` can join it"),
    ],
)
def test_a_bad_entry_is_refused_before_anything_runs(label, entry, message):
    Path("broken.py").write_text("x = 1\nclass A(:\n")
    with pytest.raises(InputError, match=message):
        resolve({"extra_methods": {label: {"estimator": "sklearn.linear_model.Ridge"} | entry}})


def test_the_label_of_a_variant_is_taken_too():
    with pytest.raises(InputError, match="has the label of PSMAMP"):
        plan("tu_bodyfat", TINY, **extra(label="psmamp"))


def test_by_default_it_joins_the_quantile_studies_on_real_data():
    entry = {"extra_methods": {"A": {"estimator": "sklearn.linear_model.Ridge"}}}
    joined = {name for name, request in resolve(entry).studies.items() if request.extra_methods}
    assert joined == {name for name, study in STUDIES.items() if study.datasets} - {"gao_cpi", "recent_cpi"}
    assert "A joins none" in resolve(entry, {"studies": ["gao_cpi"]}).notes[0]


def test_an_estimator_that_gets_no_quantile_is_warned_of():
    summary, _ = run(plan("lu_su_wage", TINY, extra_methods={"OLS": {"estimator": "sklearn.linear_model.Ridge"}}))
    assert summary.warnings[0].startswith("OLS is not told the quantile")


def test_it_joins_a_study_on_the_users_file():
    samples.returns(80).to_csv("returns.csv", index=False)
    own = {
        "var": {
            "file": "returns.csv",
            "target": "y",
            "time": "date",
            "window": 40,
            "methods": ["QR", "JMA", "COMBINED"],
        }
    }
    results = pd.read_csv(written("var", own_studies=own, **extra()) / "results.csv").query("metric == 'loss'")
    assert set(results["method"]) == {"QR", "JMA", "Mine", "COMBINED", "Benchmark"}


def made_elsewhere(name, counts):
    """Forecasts of the training rows' quantile, from the exported files alone, and the cells of the same estimator."""
    folder = written(name, counts, **extra())
    data = pd.read_csv(f"data/derived/{STUDIES[name].datasets[0]}.csv", index_col=0)["y"]
    quantiles, rows = configured(name, counts).studies[name].settings.quantiles or [None], []
    for quantile in quantiles:
        if (windows := folder / f"forecasts/{name}_windows.csv").exists():
            for design, time, first, last in pd.read_csv(windows).to_numpy():
                value = np.quantile(data[first:last], quantile or 0.5, method="inverted_cdf")
                rows.append(pd.DataFrame([{"design": design, "time": time, "quantile": quantile, "prediction": value}]))
            continue
        for (design, split), train in pd.read_csv(folder / f"forecasts/{name}_splits.csv").groupby(["design", "split"]):
            y = np.log(data) if "log" in design else data
            value = np.quantile(y[train["row"]], quantile, method="inverted_cdf")
            new = {"row": data.index.difference(train["row"]), "quantile": quantile, "prediction": value}
            rows.append(pd.DataFrame({"design": design, "split": split, **new}))
    return pd.concat(rows, ignore_index=True), pd.read_csv(folder / "results.csv").query("method == 'Mine'")


@pytest.mark.parametrize("name", ["lu_su_wage", "tu_bodyfat", "lu_su_stock", "gao_cpi"])
def test_forecasts_that_are_handed_in_score_as_the_estimator_does(name):
    counts = TINY | {"step": 29 if name == "gao_cpi" else 97}
    forecasts, expected = made_elsewhere(name, counts)
    style = {"sep": ";", "decimal": ","} if name.startswith("lu_su") else {}
    forecasts.sample(frac=1, random_state=0).to_csv("mine.csv", **style)
    folder = written(name, counts, extra_methods={"Mine": {"forecasts": {name: "mine.csv"}}})
    found = pd.read_csv(folder / "results.csv").query("method == 'Mine'")
    expected = expected[~expected["metric"].str.startswith("mpe_in")]
    assert list(found["metric"]) == list(expected["metric"])
    assert list(found["value"]) == pytest.approx(list(expected["value"]), nan_ok=True)
    assert "cannot check for look-ahead" in Path(f"results/mine/{name}/summary.json").read_text()
    assert "Mine" in next(folder.glob(f"forecasts/{name}_[fl]o*.csv")).read_text()


def test_a_file_with_a_fault_is_refused_when_the_study_is_planned():
    forecasts, _ = made_elsewhere("lu_su_wage", TINY)
    entry = {"R": {"forecasts": {"lu_su_wage": "r.csv"}}}
    forecasts.assign(prediction=5.0).to_csv("r.csv")
    assert "whether that table is of a logarithm" in run(plan("lu_su_wage", TINY, extra_methods=entry))[0].warnings[0]
    request = configured("lu_su_wage", TINY, extra_methods=entry)
    first = r"\(design n=100, split 1, row \d+, quantile 0.5\)"
    for faulty, message in [
        (forecasts[5:], f"r.csv, the forecasts of R, misses 5 of 12,832 forecasts: {first}"),
        (pd.concat([forecasts, forecasts[:1]]), f"repeats 1 forecast: {first}"),
        (forecasts.assign(row=forecasts["row"] + 1), "misses .* write it as these are"),
        (forecasts.assign(prediction=forecasts["prediction"].where(forecasts.index > 0)), f"no finite number.*{first}"),
        (forecasts.rename(columns={"prediction": "predicted"}), "no column 'prediction'. Did you mean 'predicted'"),
        (forecasts[:0], "misses 12,832 of"),
    ]:
        faulty.to_csv("r.csv", index=False)
        with pytest.raises(InputError, match=message):
            jobs.plan(request.studies["lu_su_wage"].to_json(), "plan.json")
