"""The files in the report's forecasts folder, from which a study's cells can be computed again without a fit."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.candidates import Candidate, weighted_candidates
from quantavg.evaluation.designs import Design, Names
from quantavg.evaluation.protocols import RandomSplits, RollingWindows
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Outcome, Study
from quantavg.results.cells import BENCHMARK, Cell, number, to_csv

SERIES_FILES, SPLIT_FILES = ("forecasts", "weights"), ("losses", "splits", "weights")
WINDOWS = "windows"  # a further file, of a built-in study's series


@cache
def _field(text: str) -> str:
    """A text as one field of a CSV file. The files are too long to pass each line through the `csv` module."""
    return to_csv([text], []).removesuffix("\n") if text else ""


@cache
def _candidate_field(candidate: Candidate, predictors: tuple[str, ...]) -> str:
    return _field(candidate.name(predictors))


def _names(design: Design) -> Names:
    assert design.names is not None
    return design.names


def _is_series(design: Design) -> bool:
    return isinstance(design.protocol, RollingWindows)


class Entry(NamedTuple):
    """One method at one quantile of one design, as results.csv names it."""

    design: str  # with its part, where the label alone would not tell it from another
    quantile: str
    method: str

    @classmethod
    def of(cls, design: Design, cell: Cell) -> "Entry":
        return cls(_field(design.key), cell.text("quantile"), _field(cell.method))


class Exports:
    """Writes out all that results.csv shows of a study: its main reading, and the rows of others beside it."""

    def __init__(self, study: Study, main: Outcome, others: Mapping[str, Outcome]) -> None:
        self._results: dict[Entry, Result] = {}
        self._backtests = list(main.backtests)
        for result in main.scores.each(*main.designs):
            self._results[Entry.of(result.design, result.cell("", "", math.nan))] = result
        for reading in study.readings:
            if reading.also_as is None or (outcome := others.get(reading.name)) is None:
                continue
            self._backtests += outcome.backtests
            for result in outcome.scores.each(*outcome.designs):
                if reading.covers(cell := result.cell("", "", math.nan)):
                    self._results.setdefault(Entry.of(result.design, reading.also_as(cell)), result)

    def text(self, kind: str) -> str:
        """The file of that kind, one of `SERIES_FILES`, `SPLIT_FILES` and `WINDOWS`."""
        writers: dict[str, Callable[[], Iterator[str]]] = {
            "forecasts": self._forecasts,
            "losses": self._losses,
            "splits": self._splits,
            "weights": self._weights,
            WINDOWS: self._windows,
        }
        return "\n".join(writers[kind]()) + "\n"

    def _designs(self) -> list[Design]:
        return list({entry.design: result.design for entry, result in self._results.items()}.values())

    def _forecasts(self) -> Iterator[str]:
        backtests = [backtest for backtest in self._backtests if _is_series(backtest.design)]
        yield "design,time,quantile,method,prediction,actual" + ",group" * (backtests[0].groups is not None)
        for backtest in backtests:
            names = _names(backtest.design)
            times = [_field(names.task(task)) for task in backtest.times]
            ends = list(map(number, backtest.actual.tolist()))
            if backtest.groups is not None:
                ends = [f"{end},{_field(names.groups[at])}" for end, at in zip(ends, backtest.groups, strict=True)]
            for method, predictions in backtest.predictions.items():
                design, quantile, method = Entry.of(backtest.design, backtest.cell("", method, "", math.nan))
                for time, prediction, end in zip(times, predictions.tolist(), ends, strict=True):
                    yield f"{design},{time},{quantile},{method},{number(prediction)},{end}"

    def _split_losses(self) -> Iterator[tuple[Design, Entry, Sequence[int], Mapping[str, Floats]]]:
        """Each method's losses by split: as the shards hold them or, where those hold forecasts, as scored."""
        benchmarks = {}
        for entry, result in self._results.items():
            if "benchmark_loss" in result.measures:
                measures = {name.rpartition(".")[2]: values for name, values in result.measures.items()}
                benchmarks[entry._replace(method=BENCHMARK)] = result.design, measures.pop("benchmark_loss")
                losses = {name: values for name, values in measures.items() if name.endswith("loss")}
                yield result.design, entry, result.design.protocol.tasks, losses
        for entry, (design, loss) in benchmarks.items():
            yield design, entry, design.protocol.tasks, {"loss": loss}
        for backtest in (backtest for backtest in self._backtests if not _is_series(backtest.design)):
            for method in backtest.predictions:
                entry = Entry.of(backtest.design, backtest.cell("", method, "", math.nan))
                yield backtest.design, entry, backtest.distinct_tasks, {"loss": backtest.losses[method]}

    def _losses(self) -> Iterator[str]:
        found = list(self._split_losses())
        columns = list(dict.fromkeys(["loss", *(name for *_, losses in found for name in losses)]))
        yield ",".join(["design,split,quantile,method", *columns])
        for design, entry, tasks, losses in found:
            table = np.column_stack([losses.get(name, np.full(len(tasks), np.nan)) for name in columns])
            for task, row in zip(tasks, table.tolist(), strict=True):
                values = ",".join(map(number, row))
                yield f"{entry.design},{_names(design).task(task)},{entry.quantile},{entry.method},{values}"

    def _splits(self) -> Iterator[str]:
        yield "design,split,row"
        for design in self._designs():
            if isinstance(protocol := design.protocol, RandomSplits):
                names = _names(design)
                for task in protocol.tasks:
                    start = f"{_field(design.key)},{names.task(task)}"
                    yield from (f"{start},{row}" for row in np.delete(names.rows, protocol.new_rows(task)).tolist())

    def _windows(self) -> Iterator[str]:
        yield "design,time,first,last"
        for design in self._designs():
            if isinstance(protocol := design.protocol, RollingWindows):
                for task in protocol.tasks:
                    months = task, *protocol.periods[protocol.window_rows(task)][[0, -1]].tolist()
                    yield ",".join([_field(design.key), *map(_names(design).task, months)])

    def _weights(self) -> Iterator[str]:
        """A study with both series and splits has both columns, and fills one."""
        kinds = sorted({"time" if _is_series(design) else "split" for design in self._designs()}, reverse=True)
        yield ",".join(["design", *kinds, "quantile,method,candidate,weight"])
        for entry, result in self._results.items():
            names, kind = _names(result.design), "time" if _is_series(result.design) else "split"
            for task, candidates in zip(result.design.protocol.tasks, weighted_candidates(result), strict=True):
                when = ",".join(_field(names.task(task)) if column == kind else "" for column in kinds)
                start, predictors = f"{entry.design},{when},{entry.quantile},{entry.method}", names.predictors(task)
                for candidate, weight in candidates:
                    yield f"{start},{_candidate_field(candidate, predictors)},{number(weight)}"
