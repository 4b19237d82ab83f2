"""The size of the test of a claim's pooled effect: how often it calls a lead or a deficit where there is none."""

import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from quantavg.arrays import Floats
from quantavg.results.cells import Cell
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.effects import DEFICIT, LEAD

Losses = Callable[[np.random.Generator], list[Floats]]  # for each setting, one row of losses for each method


def months(rng: np.random.Generator, rivals: int = 1, length: int = 600) -> list[Floats]:
    """Seven windows that share most of their months, and most of their persistent, heavy-tailed noise."""
    shared = lfilter([1], [1, -0.5], rng.standard_t(4, (rivals + 1, length)))
    return [(20 + shared + 0.3 * rng.normal(size=shared.shape))[:, length // 25 * k :] for k in range(7)]


def draws(rng: np.random.Generator, rivals: int = 1, count: int = 30) -> list[Floats]:
    """Four designs, each at two quantiles that share their skewed draws."""
    designs = rng.lognormal(sigma=0.7, size=(4, rivals + 1, count))
    return [design + 0.2 * rng.random(design.shape) for design in designs for _ in range(2)]


def violations(rng: np.random.Generator) -> list[Floats]:
    """Two forecasts that are both crossed in 10% of the months, and often in the same ones."""
    outcomes = rng.normal(size=600) + 0.5 * rng.normal(size=(2, 600))
    return [1.0 * (outcomes + 0.2 * rng.normal(size=outcomes.shape) < -1.46) for _ in range(7)]


def strength(losses: list[Floats], *, serial: bool, metric: str = "fpe") -> str:
    cells = [
        Cell(
            exhibit="table",
            design={"setting": k},
            quantile=0.05,
            method=f"M{m}",
            metric=metric,
            value=terms.mean(),
            data="simulated",
            terms=terms,
            tasks=range(-len(terms), 0),
            serial=serial,
            stream=k if serial else k // 2,
        )
        for k, setting in enumerate(losses)
        for m, terms in enumerate(setting)
    ]
    effect = Claim("", ("table",), metric, "M0").judge(cells).effect
    assert effect is not None
    return effect.strength


CASES: dict[str, Callable[[np.random.Generator], str]] = {
    "600 months, one rival": lambda rng: strength(months(rng), serial=True),
    "100 months, one rival": lambda rng: strength(months(rng, length=100), serial=True),
    "600 months, four rivals": lambda rng: strength(months(rng, 4), serial=True),
    "600 months, violation rates": lambda rng: strength(violations(rng), serial=True, metric="violation_rate"),
    "30 draws, one rival": lambda rng: strength(draws(rng), serial=False),
    "30 draws, four rivals": lambda rng: strength(draws(rng, 4), serial=False),
}


def rates(case: str, runs: int) -> tuple[float, float]:
    """The shares of false leads and of false deficits."""
    rng = np.random.default_rng(1)
    counts = Counter(CASES[case](rng) for _ in range(runs))
    return counts[LEAD] / runs, counts[DEFICIT] / runs


if __name__ == "__main__":
    for name in CASES:
        lead, deficit = rates(name, int(sys.argv[1]) if sys.argv[1:] else 2000)
        print(f"{name} | {lead:.1%} leads | {deficit:.1%} deficits")
