"""The account of what a run changed, against the last run that was completed at the same scale.

`completed.json` holds that run's results and the last account. Only the last job of a run replaces it, in one step, so
an interrupted run loses neither. `changes.json` holds the account that the report in progress will show.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from quantavg.errors import InputError, QuantavgError
from quantavg.evaluation.summary import Summary
from quantavg.files import read_record, say, write, write_record
from quantavg.records import from_record
from quantavg.results.cells import Cell
from quantavg.results.changes import Account, Comparison, Results
from quantavg.sources import store

CODE = "The code or its libraries"  # among a study's hashes
NO_EFFECT = ("shard", "pool_methods", "solver.audit", "analysis.cores")  # settings that change no result


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """One study's results, and all that they came from."""

    rows: list[Any]  # of results.csv
    claims: dict[str, str]
    extras: list[str]
    settings: dict[str, str]
    statuses: dict[str, str]  # of each data set
    sources: dict[str, str]  # the checksum of each
    hashes: dict[str, str]  # of the code and of the user's files, each under the words for it

    @property
    def results(self) -> Results:
        return Results(list(map(Cell.from_row, self.rows)), self.claims, self.extras)


@dataclass(frozen=True, kw_only=True)
class State:
    """The contents of completed.json and of changes.json."""

    studies: dict[str, Snapshot] = field(default_factory=dict)
    account: Account = field(default_factory=Account)


def pending_file(scale: str) -> Path:
    return Path("results", scale, "changes.json")


def _completed_file(scale: str) -> Path:
    return Path("results", scale, "completed.json")


def read_state(path: Path) -> State:
    """A missing or damaged file counts as no earlier run."""
    try:
        return from_record(State, read_record(path)) if path.exists() else State()
    except InputError:  # it is of a later format
        raise
    except (QuantavgError, TypeError):
        say(f"Warning: {path} is damaged, so this run is compared with no earlier one.")
        return State()


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif prefix + key not in NO_EFFECT and value not in (None, "", [], ()):
            yield prefix + key, value if isinstance(value, str) else json.dumps(value)


def _snapshot(path: Path, hashes: Mapping[str, str]) -> Snapshot:
    record = read_record(path)
    summary = Summary.of(record)
    asked = {"analysis": record.get("analysis"), "extra_methods": record.get("extra_methods")}
    return Snapshot(
        rows=[cell.row() for cell in summary.rows],
        claims={claim.claim: claim.outcome for claim in summary.claims},
        extras=list(summary.extras),
        settings=dict(_flat(asdict(summary.settings) | asked)),
        statuses={name: about.status for name, about in summary.data.items()},
        sources={record.source: record.sha256 for about in summary.data.values() for record in about.provenance},
        hashes=dict(hashes),
    )


def adopt_earlier_results(scale: str) -> None:
    """Take the summaries that an earlier release left as the last completed run's, before any is replaced."""
    if _completed_file(scale).exists():
        return
    studies = {}
    for path in Path("results", scale).glob("*/summary.json") if Path("reports", scale, "results.csv").exists() else ():
        with suppress(QuantavgError):
            studies[path.parent.name] = _snapshot(path, {CODE: "an earlier release"})
    write_record(_completed_file(scale), asdict(State(studies=studies)))


def _revisions(source: str, since: str) -> str:
    """What the source's provenance says has happened since it had that checksum."""
    history = current[0].history if (current := store.stored(source)) else ()
    start = max((at for at, revision in enumerate(history) if revision.sha256 == since), default=len(history))
    return "; then ".join(revision.change for revision in history[start + 1 :]) or "another file"


def _causes(old: Snapshot, new: Snapshot) -> Iterator[str]:
    for name, status in new.statuses.items():
        if old.statuses.get(name, status) != status:
            yield f"The {name} data was “{old.statuses[name]}” and is “{status}”"
    for source, checksum in new.sources.items():
        if old.sources.get(source, checksum) != checksum:
            yield f"The source {source}: {_revisions(source, old.sources[source])}"
    for key in old.settings | new.settings:
        if (before := old.settings.get(key, "not set")) != (after := new.settings.get(key, "not set")):
            yield f"The setting {key} was {before} and is {after}"
    for words, value in new.hashes.items():
        if old.hashes.get(words, value) != value:
            yield f"{words} changed"


def compare_with_completed(scale: str, summaries: Sequence[Path], hashes: Mapping[str, Mapping[str, str]]) -> None:
    """Write changes.json. A study that only one of the two runs has counts as unchanged."""
    completed, comparison = read_state(_completed_file(scale)), Comparison()
    studies = {path.parent.name: _snapshot(path, hashes.get(path.parent.name, {})) for path in summaries}
    causes = defaultdict(list)
    for name, new in studies.items():
        if (old := completed.studies.get(name)) and comparison.add(name, old.results, new.results):
            unknown = "The data, settings and code are the same. Another processor can change the last digits"
            for cause in list(_causes(old, new)) or [unknown]:
                causes[cause].append(name)
    lines = [f"{cause} (in {', '.join(names)})." for cause, names in causes.items()]
    account = comparison.account(date.today().isoformat(), lines) if causes else completed.account
    write_record(pending_file(scale), asdict(State(studies=studies, account=account)))


def complete(folder: Path) -> str:
    """Publish the account in the report's folder, and record the run as completed. Returns a line if it is new."""
    from quantavg.report.document import changes_markdown

    scale = folder.name
    completed, pending = read_state(_completed_file(scale)), read_state(pending_file(scale))
    account = pending.account
    is_new = account != completed.account
    if account.headline and (is_new or not (folder / "changes.md").exists()):
        write(folder / "changes.csv", account.csv())
        write(folder / "changes.md", changes_markdown(account))
    write_record(_completed_file(scale), asdict(State(studies=completed.studies | pending.studies, account=account)))
    return f"Results changed: {account.headline} See {folder / 'changes.md'}" if account.headline and is_new else ""
