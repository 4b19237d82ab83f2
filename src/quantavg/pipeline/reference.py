"""The record of one full run, and the check of another run against it. No estimate is ever read from it."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from quantavg.earlier import CORRECTED_TESTS, RENAMED_READINGS, has_earlier_methods, has_earlier_rules
from quantavg.errors import InputError, QuantavgError, plural
from quantavg.evaluation.summary import Summary
from quantavg.files import read_record
from quantavg.records import from_record
from quantavg.results.cells import READING_COLUMNS, Cell, read_csv, read_results
from quantavg.results.drift import drift
from quantavg.verdicts.judgements import CLAIM_COLUMNS

RECORD = "run.json"  # beside the results


@dataclass(frozen=True, kw_only=True)
class Sitting:
    """One unbroken part of a recorded run."""

    commit: str
    date: str
    seconds: int
    shards: int  # how many of the recorded run's shards it fitted


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """How a recorded run was made: the contents of its run.json."""

    command: str
    commit: str  # of the sitting that fitted most
    date: str
    processor: str
    cores: int
    software: str
    seconds: int  # of running time, over all sittings
    resumed: bool = False
    sittings: tuple[Sitting, ...] = ()
    fitting_seconds: dict[str, int]  # for each study, summed over the cores
    checksums: dict[str, str]  # the SHA-256 of each source


class Check(NamedTuple):
    """How one study compares with the reference."""

    study: str
    outcome: str
    checked: bool  # false if other data may be why it differs
    problems: list[str]


def source_checksums(summary: Summary) -> dict[str, str]:
    """The SHA-256 of each raw source behind a study."""
    return {record.source: record.sha256 for about in summary.data.values() for record in about.provenance}


class Reference:
    """A results.csv with the run.json, readings.csv and claims.csv beside it."""

    def __init__(self, results: Path) -> None:
        record = results.with_name(RECORD)
        try:
            self.provenance = from_record(Provenance, read_record(record))
        except InputError:  # it is of a later format, and says so
            raise
        except (QuantavgError, TypeError):
            raise InputError(f"{record} is damaged. Restore it, as with `git restore {record}`.") from None
        self.rows = read_results(results)
        self.reading_rows = read_results(results.with_name("readings.csv"), READING_COLUMNS)
        claims = read_csv(results.with_name("claims.csv"), CLAIM_COLUMNS, dict)
        self.outcomes: dict[str, dict[str, str]] = defaultdict(dict)  # by study and claim
        for row in claims:
            self.outcomes[row["study"]][row["claim"]] = row["outcome"]
        self.earlier_rules, self._earlier_methods = has_earlier_rules(claims), has_earlier_methods(claims)

    def _compared(self, summary: Summary) -> tuple[list[Cell], list[Cell]]:
        """The recorded cells and the run's. Under earlier rules, only the kinds of cell that both have."""
        recorded, rows = self.rows + self.reading_rows, summary.paper_rows + summary.reading_rows
        if not self.earlier_rules:
            return recorded, rows
        kind = attrgetter("study", "reading", "exhibit", "method", "metric")
        shared = set(map(kind, rows)) & {
            kind(cell) for cell in recorded if not (self._earlier_methods and cell.metric in CORRECTED_TESTS)
        }
        return [cell for cell in recorded if kind(cell) in shared], [cell for cell in rows if kind(cell) in shared]

    def _problems(self, summary: Summary, tolerance: float) -> list[str]:
        if self.earlier_rules:
            return drift(*self._compared(summary), tolerance)
        problems = drift(*self._compared(summary), tolerance, labels=("data", "verdict"))
        before = self.outcomes[summary.study]
        after = {judgement.cited: judgement.outcome for judgement in summary.claims}
        for claim, old in before.items():
            if old != (new := after.get(claim, "absent")):
                problems.append(f"{summary.study}, “{claim}”: {old} became {new}")
        return problems

    def check(self, summary: Summary, tolerance: float) -> Check:
        """A difference counts as drift only if the study ran on the very files that the reference did."""
        study = summary.study
        if summary.on_stand_in:
            return Check(study, "not checked: it ran on stand-in data", checked=False, problems=[])
        if self._earlier_methods and study in RENAMED_READINGS:
            return Check(study, "not checked: the reference has an earlier main reading", checked=False, problems=[])
        checksums = source_checksums(summary)
        other = ", ".join(name for name in checksums if checksums[name] != self.provenance.checksums.get(name))
        cause = f"the data's checksums differ from the reference's ({other})"
        problems = self._problems(summary, tolerance)
        if problems and other:
            return Check(study, f"not checked: {cause}", checked=False, problems=[])
        if problems:
            return Check(study, f"DRIFTED in {plural(len(problems), 'result')}", checked=True, problems=problems)
        outcome = f"agrees in {plural(len(self._compared(summary)[1]), 'cell')}"
        if self.earlier_rules:
            outcome += " (values only: the reference was judged by earlier rules)"
        else:
            outcome += f" and {plural(len(summary.claims), 'claim')}"
        return Check(study, f"{outcome}, though {cause}" if other else outcome, checked=True, problems=[])
