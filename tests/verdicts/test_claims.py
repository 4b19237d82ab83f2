import csv
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from running import benchmark
from scipy import stats

from quantavg.results.cells import Cell
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.judgements import claims_csv
from quantavg.verdicts.judging import judged_claim


def settings(leads, *, draws=200, seed=0, published=None, rolling=False, data="simulated"):
    """A's loss is lower than B's by `leads`, under paired noise of size one and far larger common noise."""
    rng, items = np.random.default_rng(seed), []
    for n, lead in enumerate(leads):
        common = 100 + 30 * rng.normal(size=draws)
        noise = rng.normal(size=draws)
        noise -= noise.mean() * (seed == 0)  # with the first seed, the leads are met exactly
        figures = (None, None) if published is None else (1, 2) if published[n] else (2, 1)
        for method, terms, figure in zip("AB", (common - lead + noise, common), figures, strict=True):
            cell = Cell(
                exhibit="t", design={"n": n}, quantile=0.05, method=method, metric="m", value=terms.mean(),
                std_error=1.0, data=data, paper_count=0 if rolling else 200, terms=terms, serial=rolling,
                draws=draws, tasks=range(draws), stream=n,
            )  # fmt: skip
            items.append(replace(cell, published=figure and Decimal(figure)))
    return items


def judged(items, metric="m", method="A", thinned=False, **options):
    cells = [replace(cell, metric=metric) for cell in items]
    return Claim("", ("t",), metric, method, **options).judge(cells, thinned=thinned)


@pytest.mark.parametrize(
    ("leads", "options", "outcome"),
    [
        ([1, 1, 1], {}, "holds"),
        ([1, 1, -1], {}, "holds in part"),
        ([1, 1, -1], {"needs": "most"}, "holds"),
        ([1, -1, -1], {}, "does not hold"),
        ([1, 1, -1, -1], {}, "does not hold"),
        ([1, -1, -1], {"needs": "most"}, "does not hold"),
        ([1, -1, -1], {"needs": "one"}, "holds"),
        ([-1, -1, 1], {"worst": True}, "holds in part"),
        ([1, -1, -0.01], {"needs": "most"}, "too close to call"),
        ([1, -1, -1], {"where": {"n": (0,)}}, "holds"),
        ([0.01, 0.01, 0.01], {}, "too close to call"),
        ([-0.07] * 100, {"needs": "most"}, "does not hold"),
        ([-0.07] * 100, {"needs": "most", "thinned": True}, "not judged"),
        ([-1, -1, -1], {"metric": "r2"}, "holds"),
        ([1, 1, 1], {"metric": "r2"}, "does not hold"),
    ],
)
def test_outcomes_follow_the_count(leads, options, outcome):
    assert judged(settings(leads), **options).outcome == outcome
    assert judged(settings(leads, data="stand-in"), **options).outcome == "not judged"


def test_five_draws_decide_nothing():
    for lead in (-1, 1):
        judgement = judged(settings([lead] * 3, draws=5))
        assert (judgement.outcome, judgement.effect.strength) == ("not judged", "no clear difference")
        assert "a reduced run" in judgement.evidence


def test_where_nothing_is_random_the_count_decides_however_weak_the_lead():
    items = settings([-0.001] * 21, published=[True] * 19 + [False] * 2, rolling=True, data="rebuilt")
    judgement = judged(items, needs="most")
    assert judgement.effect.strength == "no clear difference"
    (row,) = csv.DictReader(claims_csv({"study": [judgement]}).splitlines())
    assert list(row)[2:] == ["outcome", "evidence", "met", "settings", "effect", "effect_se", "strength", "depends_on"]
    assert (row["outcome"], row["met"], row["settings"]) == ("does not hold", "0", "21")
    assert row["evidence"].startswith("met in 0 of 21 settings on rebuilt data; published 19 of 21")


def test_random_folds_can_make_it_too_close():
    items = settings([-0.001] * 3, rolling=True)
    for error, outcome in ((0.0001, "does not hold"), (0.01, "too close to call")):
        assert judged([replace(cell, seed_error=error * (cell.method == "A")) for cell in items]).outcome == outcome


def test_a_claim_is_held_to_the_papers_own_table():
    items = settings([0.01] * 6 + [-1], published=[True] * 6 + [False], rolling=True)
    assert judged(items).outcome == "holds"
    items = settings([0.01] * 6 + [-1], published=[True] * 7, rolling=True)
    assert judged(items).outcome == "holds in part"
    items[-1] = replace(items[-1], published=Decimal(1))  # a tie in the printed figures is not required
    assert judged(items).outcome == "holds"


def test_the_outcome_is_the_main_readings_and_the_readings_that_would_change_it_stand_beside_it():
    readings = {"wins": settings([1, 1]), "loses": settings([-2, -2]), "elsewhere": []}
    readings = {name: [replace(cell, reading=name) for cell in cells] for name, cells in readings.items()}
    judgement = judged_claim(Claim("", ("t",), "m", "A"), settings([-1, -1]), readings, thinned=False)
    (row,) = csv.DictReader(claims_csv({"study": [judgement]}).splitlines())
    assert (row["outcome"], row["depends_on"]) == ("does not hold", "wins")
    assert [(other.reading, other.lead > 0) for other in judgement.variations] == [("wins", True), ("loses", False)]


@pytest.mark.parametrize(("months", "outcome"), [(14, "not judged"), (99, "not judged"), (100, "holds")])
def test_forecasts_with_under_five_expected_violations_are_not_judged(months, outcome):
    assert judged(settings([1] * 3, draws=months, rolling=True)).outcome == outcome


def with_rival(items, name, lead, figures):
    """One more method, whose loss is `lead` above A's, with a published figure for each setting."""
    rivals = zip(items[0::2], figures, strict=True)
    return items + [
        replace(cell, method=name, terms=cell.terms + lead, value=cell.value + lead, published=figure)
        for cell, figure in rivals
    ]


def test_second_place_and_pairs():
    items = with_rival(settings([1, 1]), "C", -1, [None] * 2)
    assert [judged(items, place=place).outcome for place in (1, 2)] == ["does not hold", "holds"]
    assert judged(items, place=2).effect.rival == "B"
    paired = judged(items, rivals=("B",), pairs={"B": "C"})
    assert (paired.met, paired.settings) == (2, 4)


def test_the_papers_lead_is_over_its_own_closest_rival_on_the_same_cells():
    items = settings([0.5, 0.5, 50], published=[True] * 3)
    items = with_rival(items, "C", 5, [Decimal("1.1")] * 3)
    items = [*items, *with_rival(items[:6], "D", 5, [Decimal("1.01"), None, None])[6:]]  # damaged in the paper
    items[4] = replace(items[4], published=None)  # so the third setting counts for neither lead
    effect = judged(items).effect
    assert (effect.rival, effect.published_rival) == ("B", "C")
    assert effect.published == pytest.approx(100 * 0.1 / 1.05)
    assert effect.value == pytest.approx(0.5, rel=0.1)


@pytest.mark.parametrize(("ours", "rival", "outcome"), [(0.06, 0.2, "holds"), (0.2, 0.06, "does not hold")])
def test_nearness_to_the_nominal_rate(ours, rival, outcome):
    draws = np.random.default_rng(0).random(600)
    items = [
        replace(item, terms=1.0 * (draws < rate), value=np.mean(draws < rate))
        for item, rate in zip(settings([0], rolling=True, draws=600), (ours, rival), strict=True)
    ]
    judgement = judged(items, metric="violation_rate")
    assert judgement.outcome == outcome
    assert judgement.effect.value == pytest.approx(100 * (abs(items[1].value - 0.05) - abs(items[0].value - 0.05)))


def test_one_setting_gives_the_paired_t_test():
    own, rival = settings([0.1], seed=3, published=[True])
    effect = judged([own, rival], metric="r2").effect
    test = stats.ttest_rel(own.terms, rival.terms)
    assert effect.value / effect.std_error == pytest.approx(test.statistic)
    assert effect.value + effect.margin == pytest.approx(100 * test.confidence_interval().high)
    assert effect.published == -100


@pytest.mark.parametrize("rolling", [False, True])
def test_lead_and_deficit_are_mirror_images(rolling):
    items = settings([0.3, 0.2, 0.4], seed=5, rolling=rolling)
    lead, deficit = judged(items).effect, judged(items, method="B").effect
    assert (lead.strength, deficit.strength) == ("clear lead", "clear deficit")
    assert (lead.value, lead.margin) == pytest.approx((-deficit.value, deficit.margin))


@pytest.mark.parametrize("rolling", [False, True])
def test_settings_on_the_same_draws_or_months_add_no_evidence(rolling):
    items = settings([0.1], seed=2, rolling=rolling)
    copies = [replace(cell, quantile=quantile) for quantile in (0.1, 0.2, 0.3) for cell in items]
    assert judged(copies).effect.std_error == pytest.approx(judged(items).effect.std_error)


def test_the_effect_is_that_against_the_hardest_rival():
    items = settings([1, 1])
    close = [replace(cell, method="C", terms=cell.terms - 1, value=cell.value - 1) for cell in items[1::2]]
    effect = judged(items + close).effect
    assert (effect.rival, effect.strength) == ("C", "no clear difference")


@pytest.mark.parametrize("case", ["600 months, one rival", "30 draws, one rival"])
@pytest.mark.slow
def test_the_size_of_the_pooled_test(case):
    assert 0.02 < sum(benchmark("claims").rates(case, 400)) < 0.085


@pytest.mark.parametrize("count", [1, 4, 18])
@pytest.mark.parametrize("draws", [20, 200])
def test_no_claim_holds_with_one_seed_and_fails_with_another(count, draws):
    for lead in np.array([-1, 0, 1]) / draws**0.5:
        outcomes = {judged(settings([lead] * count, draws=draws, seed=seed)).outcome for seed in range(1, 6)}
        assert not ({"holds", "holds in part"} & outcomes and "does not hold" in outcomes)
