"""Readings other than the main one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import samples
from running import plan, run

from quantavg.datasets.data import Data
from quantavg.errors import InputError
from quantavg.pipeline.config import resolve
from quantavg.results.cells import CellKey, results_csv
from quantavg.sources import stock


def values(rows, **wanted):
    return {
        tuple(map(row.text, CellKey._fields)): row.value for row in rows if all(row[k] == wanted[k] for k in wanted)
    }


@pytest.mark.slow
def test_a_reading_fits_only_what_it_changes_and_leaves_the_main_rows_alone(folder):
    design = {"lee_shin_wage": {"sizes": [50], "quantiles": [0.5]}}
    alone, fitted = run(plan("lee_shin_wage", {"count": 3, "readings": []}, designs=design))
    assert (fitted, set(alone.skipped.values())) == (5 * 3, {"this scale leaves it out"})
    both, fitted = run(plan("lee_shin_wage", {"count": 3}, designs=design))
    assert (fitted, results_csv(both.rows)) == (5 * 3, results_csv(alone.rows))
    assert tuple(replace(claim, variations=()) for claim in both.claims) == alone.claims
    for reading, method in {"raw_ridge": "L2QR", "raw_lasso": "L1QR", "ten_folds": "CSA"}.items():
        ((key, value),) = values(both.reading_rows, metric="r2", reading=reading).items()
        assert key[3] == method
        assert value == values(both.reading_rows, reading="account")[key]
        assert value != values(both.rows)[key] or method == "CSA"  # other folds may choose the same k
    with pytest.raises(InputError, match="Did you mean 'raw_ridge'"):
        plan("lee_shin_wage", {"readings": ["raw_rige"]})


@pytest.mark.slow
def test_the_released_rows_of_a_reading_stay_in_the_results_and_are_not_counted(folder):
    summary, fitted = run(plan("tu_bodyfat", {"count": 2}, designs={"tu_bodyfat": {"sizes": [150]}}))
    assert fitted == 3 * (2 + 3) + 4  # with the other smoother, and four other seeds
    key = ("table_7", "n=150", "0.25")
    for reading, method, metric in (
        ("reversed_loss", "PSMAQP", "mpe_out_reversed"),
        ("unit_constant", "PSMAQP, C = 1", "mpe_out"),
        ("unit_constant_reversed", "PSMAQP, C = 1", "mpe_out_reversed"),
    ):
        value = values(summary.reading_rows, reading=reading)[*key, "PSMAQP", "mpe_out"]
        assert value == values(summary.rows)[*key, method, metric] != values(summary.rows)[*key, "PSMAQP", "mpe_out"]
    assert summary.tallies["table_7"].total == 32


def test_without_shillers_file_only_its_readings_are_skipped(folder):
    samples.goyal_welch().to_csv("market.csv", index=False)
    changes = {"data": {"files": {"goyal_welch": "market.csv"}, "stand_in": False}}
    summary, _ = run(plan("lu_su_stock", {"step": 60}, designs={"lu_su_stock": {"windows": [48]}}, **changes))
    assert {row.data for row in summary.rows} == {"rebuilt"}
    assert summary.skipped == dict.fromkeys(("same_month_ratios", "lagged_ratios"), "its data is not at hand")


def test_only_the_four_ratios_see_their_own_month():
    def row(bump):
        market = samples.goyal_welch().drop(columns="yyyymm")
        shiller = pd.DataFrame({"SP500": market["Index"] * 0.99, "Consumer Price Index": market["lty"]})
        market.iloc[200] *= bump ** np.arange(1, 13)
        return stock.same_month_table({"goyal_welch": market, "shiller": shiller}).loc[200]

    changed = row(1) != row(1.1)
    assert list(changed.index[changed]) == [
        "y",
        "dividend_price",
        "earnings_price",
        "book_to_market",
        "smoothed_earnings_price",
    ]


@pytest.mark.slow
def test_the_same_month_reading_comes_nearer_to_lu_and_sus_table_1(folder, mirror, monkeypatch):
    monkeypatch.setenv("QUANTAVG_MIRROR", str(mirror))
    summary, _ = run(plan("lu_su_stock", {"step": 199}))
    assert summary.gaps["same_month_ratios"].closed > 0.5
    assert Data.load("stock_same_month").between("1950-01", "2005-12").arrays()[0].shape == (672, 12)


@pytest.mark.slow
def test_separate_draws_refit_nothing_and_pair_bag_with_the_next_replication(folder):
    options = {"lee_shin_simulation": {"options": {"CSA": {"max_subsets": 2}, "BAG": {"n_estimators": 5}}}}
    counts = {"count": 4, "thin_grids": True, "pool_methods": True, "readings": ["separate_draws"]}
    planned = plan("lee_shin_simulation", counts, designs=options)
    summary, fitted = run(planned)
    assert fitted == 4 * 5 * len(planned.main.designs)
    shares = {}
    for design in planned.main.of("misspecified"):
        if 0.5 in design.quantiles and design.label["r2"] != 0.5:
            csa, bag = (planned.main.scores.at(design, 0.5)[name]["loss"] for name in ("CSA", "BAG"))
            shares[f"n={design.label['n']};r2={design.label['r2']};rho=0.9"] = np.mean(csa[[1, 2, 3, 0]] < bag)
    rows = values(summary.reading_rows, exhibit="table_1", metric="loss_to_csa")
    assert {key[1]: float(value) for key, value in rows.items()} == shares
    assert rows != values(summary.rows, exhibit="table_1", metric="loss_to_csa", method="BAG")


def test_qma_is_tuned_on_loss_and_on_its_criterion_with_the_spread_over_its_folds(folder):
    design = {"bao_stock": {"windows": [48], "quantiles": [0.5]}}
    planned = plan("bao_stock", {"step": 29, "readings": ["loss_tuning"]}, designs=design)
    summary, _ = run(planned)
    assert summary.skipped == {"levels": "this scale leaves it out"}
    literal = {"bao_stock": design["bao_stock"] | {"options": {"QMA": {"tuning": "criterion"}}}}
    alone, _ = run(plan("bao_stock", {"step": 29, "readings": []}, designs=literal))
    wanted = {"method": "QMA", "metric": "r2"}
    assert values(summary.reading_rows, **wanted) == pytest.approx(values(alone.rows, **wanted))
    assert values(summary.reading_rows, **wanted) != values(summary.rows, **wanted)
    runs = [outcome.backtests[0].losses for outcome in (planned.main, *map(planned.others.get, ("folds_1", "folds_2")))]
    losses, total = np.array([run["QMA"] for run in runs]), runs[0]["Benchmark"].sum()
    (spread,) = values(summary.rows, metric="r2_seed_sd").values()
    assert spread == pytest.approx(np.sqrt(losses.var(axis=0, ddof=1).sum()) / total, rel=0.5)
    assert spread > 0


@pytest.mark.slow
def test_hindsight_bounds_every_tuning_and_the_normalised_error_gets_no_verdict(folder):
    counts = {"count": 2, "published_count": 12, "thin_grids": True, "shard": 0}
    summary, _ = run(plan("bao_simulation", counts))
    cells = [cell for cell in summary.rows + summary.reading_rows if cell.exhibit == "text"]
    gains = {cell.reading: cell.value for cell in cells if cell.method == "JMA"}
    assert gains["best_penalty_each_draw"] >= max(gains.values()) > gains[""] != gains["criterion_tuning"]
    assert not any(cell.comparable for cell in cells if cell.method == "QMA")
    assert [other.reading for other in summary.claims[0].variations] == ["criterion_tuning"]


def test_standard_errors_over_the_window_refit_nothing(folder):
    planned = plan("gao_cpi", {"step": 7}, designs={"gao_cpi": {"windows": [72]}})
    summary, fitted = run(planned)
    (design,) = planned.main.designs
    assert fitted == 2 * len(design.protocol.tasks)
    (error,) = values(summary.reading_rows, method="LsoMA", metric="mean_squared_error_se").values()
    assert error == pytest.approx(planned.main.backtests[0].losses["LsoMA"].std(ddof=1) / 72**0.5)


def test_a_released_thin_grids_setting_overrules_the_default_few_designs(folder):
    changes = {"scales": {"quick": {"gao_simulation": {"thin_grids": False}}}}
    assert resolve().studies["gao_simulation"].settings.thinned
    assert not resolve(changes).studies["gao_simulation"].settings.thinned
