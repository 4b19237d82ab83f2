from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from quantavg.results.cells import Cell
from quantavg.results.claims import Claim


def settings(leads, *, draws=200, seed=0, published=None, rolling=False, data="simulated"):
    """A's loss is lower than B's by `leads`, under paired noise of size one and far larger common noise."""
    rng, items = np.random.default_rng(seed), []
    for n, lead in enumerate(leads):
        common = 30 * rng.normal(size=draws)
        noise = rng.normal(size=draws)
        noise -= noise.mean() * (seed == 0)  # with the first seed, the leads are met exactly
        figures = (None, None) if published is None else (1, 2) if published[n] else (2, 1)
        for method, terms, figure in zip("AB", (common - lead + noise, common), figures, strict=True):
            cell = Cell(
                exhibit="t", design={"n": n}, quantile=0.05, method=method, metric="m", value=terms.mean(),
                std_error=1.0, data=data, paper_count=0 if rolling else 200, terms=terms, serial=rolling,
            )  # fmt: skip
            items.append(replace(cell, published=figure and Decimal(figure)))
    return items


def judged(items, metric="m", **options):
    return Claim("", ("t",), metric, "A", **options).judge([replace(cell, metric=metric) for cell in items], ("B", "C"))


@pytest.mark.parametrize(
    ("leads", "options", "outcome"),
    [
        ([1, 1, 1], {}, "holds"),
        ([1, 1, -1], {}, "holds in part"),
        ([1, 1, -1], {"most": True}, "holds"),
        ([1, -1, -1], {}, "does not hold"),
        ([1, -1, -1], {"most": True}, "does not hold"),
        ([1, -1, -0.01], {"most": True}, "too close to call"),
        ([1, -1, -1], {"where": {"n": (0,)}}, "holds"),
        ([0.01, 0.01, 0.01], {}, "too close to call"),
        ([-0.01, -0.01, -0.01], {}, "too close to call"),
        ([-1, -1, -1], {"metric": "r2"}, "holds"),
        ([1, 1, 1], {"metric": "r2"}, "does not hold"),
    ],
)
def test_outcomes_follow_the_paired_differences(leads, options, outcome):
    assert judged(settings(leads), **options).outcome == outcome
    assert judged(settings(leads, data="stand-in"), **options).outcome == "not judged"


def test_five_draws_decide_nothing():
    for lead in (-1, 1):
        judgement = judged(settings([lead] * 3, draws=5))
        assert (judgement.outcome, "5 draws, too few" in judgement.evidence) == ("too close to call", True)


def test_a_contradiction_must_allow_for_the_number_of_settings():
    assert judged(settings([-0.2])).outcome == "does not hold"
    assert judged(settings([-0.2] + [-0.001] * 199)).outcome == "too close to call"


def test_a_claim_is_held_to_the_papers_own_table():
    items = settings([0.01] * 6 + [-1], published=[True] * 6 + [False], rolling=True, data="rebuilt")
    judgement = judged(items)
    assert judgement.outcome == "holds"
    assert judgement.evidence.endswith("published 6 of 7; rests on rebuilt data; rests on our reading of B")
    assert judged(settings([1] * 6 + [-1], published=[True] * 7, rolling=True)).outcome == "holds in part"


def test_a_tie_in_the_printed_figures_is_not_required():
    items = settings([0.01] * 6 + [-1], published=[True] * 7, rolling=True)
    assert judged(items).outcome == "too close to call"
    items[-1] = replace(items[-1], published=Decimal(1))
    assert judged(items).outcome == "holds"


@pytest.mark.parametrize(("ours", "rival", "outcome"), [(0.06, 0.2, "holds"), (0.2, 0.06, "does not hold")])
def test_nearness_to_the_nominal_rate(ours, rival, outcome):
    draws = np.random.default_rng(0).random(600)
    items = [
        replace(item, terms=1.0 * (draws < rate), value=np.mean(draws < rate))
        for item, rate in zip(settings([0], rolling=True), (ours, rival), strict=True)
    ]
    assert judged(items, metric="violation_rate").outcome == outcome


@pytest.mark.parametrize("count", [1, 4, 18])
@pytest.mark.parametrize("draws", [5, 20, 200])
def test_no_claim_holds_with_one_seed_and_fails_with_another(count, draws):
    for lead in np.array([-2, -1, -0.5, 0, 0.5, 1, 2]) / draws**0.5:
        for most in (False, True):
            outcomes = {
                judged(settings([lead] * count, draws=draws, seed=seed), most=most).outcome for seed in range(1, 11)
            }
            assert not ({"holds", "holds in part"} & outcomes and "does not hold" in outcomes)
