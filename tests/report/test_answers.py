"""The sentences that open the report follow the results."""

from dataclasses import replace

import pytest
from running import plan, run

from quantavg.report.answers import answer
from quantavg.report.sections import chapters
from quantavg.results.effects import Effect


def answered(study, summary):
    return answer(chapters([(study, summary)])[0])


def test_two_splits_give_no_answer(folder):
    planned = plan("lu_su_wage", {"count": 2})
    headline, text = answered(planned.study, run(planned)[0])
    assert headline == "not decided by this run"
    assert "match" not in text


@pytest.mark.parametrize(
    ("changes", "headline", "words"),
    [
        ({}, "replicates", "JMA, holds on wages."),
        ({"outcome": "does not hold"}, "does not replicate", "fails on wages"),
        ({"outcome": "does not hold", "rebuilt": True}, "does not replicate on rebuilt data", "fails on wages"),
        ({"outcome": "holds in part", "met": 48, "settings": 50}, "largely replicates", "largely holds on wages"),
        ({"outcome": "holds in part", "met": 28, "settings": 50}, "replicates in part", "holds only in part on wages"),
        ({"effect": Effect(std_error=1.0)}, "replicates", "may be chance"),
    ],
)
def test_the_words_follow_the_claims(changes, headline, words, folder):
    planned = plan("lu_su_wage", {"count": 50}, designs={"lu_su_wage": {"sizes": [50], "quantiles": [0.05]}})
    summary, _ = run(planned)
    found = answered(planned.study, replace(summary, claims=(replace(summary.claims[0], **changes),)))
    assert found.headline == headline
    assert words in found.text
    assert found.text.startswith("On the same data, we match ")
