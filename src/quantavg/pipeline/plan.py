"""Divide a study into shards, each named by a hash of everything its results depend on."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from quantavg.arrays import Floats
from quantavg.datasets.data import Data
from quantavg.evaluation.designs import Design
from quantavg.evaluation.extras import joined
from quantavg.evaluation.handed_in import handed_in_measures
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import Replications, digest
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.settings import SolverSettings
from quantavg.evaluation.study import Context, Outcome
from quantavg.pipeline.fingerprint import code_hash
from quantavg.pipeline.request import StudyRequest
from quantavg.pipeline.user_code import estimator_hash

SHARDS = Path("results/shards")
FAST_SHARDS = 5  # a fast method's shards are this many times larger
JOB_SECONDS, CBC_SECONDS = 0.3, 0.003  # to start a job, and to solve one weight program through PuLP


def shard_folder(method: str) -> str:
    """A method's label as the name of a folder that a shell, a cluster and any file system take as it is."""
    return method if re.fullmatch(r"[\w-]+", method, re.ASCII) else f"method_{digest(method).hex()[:8]}"


@dataclass(frozen=True)
class Batch:
    """One method on some tasks of one design."""

    design: Design
    method: Method
    tasks: list[int]
    solver: SolverSettings

    @cached_property
    def _recipe(self) -> bytes:
        """A hash of all that decides a fit, apart from its sample."""
        design, method = self.design, self.method
        measures = design.measures_of(method)
        paths = [method.estimator, method.transformer or "", *measures]
        if isinstance(design.protocol, Replications):
            paths.append(design.protocol.process.__module__)
        code = code_hash("quantavg.evaluation.fitting", *paths)
        if method.library:
            code += version(method.library)
        if method.kind == "extra":
            code += estimator_hash(method.options["path"])
        solvers = self.solver.fits, self.solver.weights
        seed = design.protocol.seed if method.seeded else None
        return digest(code, method, seed, design.quantiles_of(method), measures, solvers)

    @property
    def seconds(self) -> float:
        """A rough forecast of the fitting time."""
        n, p = self.design.shape
        quantiles = len(self.design.quantiles_of(self.method))
        each = self.method.seconds(n=n, p=p, quantiles=quantiles)
        if self.solver.weights == "cbc" and self.method.kind == "program":
            each += CBC_SECONDS * quantiles
        return len(self.tasks) * each

    def key(self, tasks: list[int]) -> str:
        return digest(self._recipe, self.design.protocol.identity(tasks)).hex()


@dataclass(frozen=True)
class Shard:
    """The fits of one job, which are stored in one file."""

    study: str
    method: str
    reading: str  # empty for the main one
    number: int
    batches: list[Batch]

    @property
    def label(self) -> list[str | int]:
        """The method, reading and number that identify the shard within its study, without hashing anything."""
        return [self.method, self.reading, self.number]

    @property
    def seconds(self) -> float:
        return JOB_SECONDS + sum(batch.seconds for batch in self.batches)

    @cached_property
    def path(self) -> Path:
        key = digest([batch.key(batch.tasks) for batch in self.batches], self.batches[0].solver.audit)
        return SHARDS / self.study / shard_folder(self.method) / f"{key.hex()}.npz"


class Plan:
    """A study with its data loaded and its designs listed. `gather` fills in the outcomes' scores."""

    def __init__(self, request: StudyRequest) -> None:
        self.study = request.declaration()
        self.settings = request.settings
        data = {dataset: Data.load(dataset) for dataset in self.study.all_datasets(self.settings)}
        context = Context(request.study, self.settings, data)
        self.main = Outcome(context, self.study.designs(context), Scores(), self.study.backtester)
        self.others: dict[str, Outcome] = {}
        self._readings = {reading.name: reading for reading in self.study.chosen_readings(self.settings)}
        for name, reading in self._readings.items():
            if outcome := self.study.under(reading, context, self.main.designs):
                self.others[name] = outcome
        # The outcomes that the tables show, once more with the extra methods. Verdicts come from those without.
        self.extras = {} if request.analysis else request.extra_methods
        self.extended: dict[str, Outcome] = {}
        for name, outcome in {"": self.main, **self.others}.items() if self.extras else ():
            if not name or (self._readings[name].also_as and self._readings[name].data):
                self.extended[name] = replace(outcome, designs=joined(outcome.designs, self.extras), scores=Scores())

    def fits(self) -> Iterator[tuple[Outcome, Design, Method, str]]:
        """Each method on each design of each outcome, with the first reading that needs that very fit."""
        owners: dict[object, str] = {}
        for name, outcome in [("", self.main), *self.others.items(), *self.extended.items()]:
            data = self._readings[name].data if name else None
            for design in outcome.designs:
                protocol = design.protocol
                parameters = protocol.parameters if isinstance(protocol, Replications) else None
                samples = data, len(protocol.tasks), repr(parameters)
                for method in design.methods:
                    yield outcome, design, method, owners.setdefault((design.name, samples, repr(method)), name)

    def handed_in(self) -> Iterator[tuple[Design, Method, dict[str, Floats]]]:
        """The measures of the forecasts that the user handed in. They need no shard."""
        designs: dict[str, list[Design]] = defaultdict(list)
        methods = {}
        for _, design, method, _ in self.fits():
            if method.kind == "handed_in":
                designs[method.name].append(design)
                methods[method.name] = method
        for name, method in methods.items():
            yield from ((design, method, found) for design, found in handed_in_measures(method, designs[name]))

    def _solver(self, reading: str) -> SolverSettings:
        """Cells that results.csv does not show take their weights from the solver of the fits, which is faster."""
        solver = self.settings.solver
        apart = reading and self._readings[reading].also_as is None
        return replace(solver, weights=solver.fits) if apart else solver

    def shards(self) -> Iterator[Shard]:
        """A shard holds a fixed range of periods or replications, so that more of them move no boundary."""
        groups: dict[tuple[int, str, str], list[Batch]] = defaultdict(list)
        planned = set()
        for _, design, method, reading in self.fits():
            if method.kind == "handed_in" or (reading, design.name, method.name) in planned:
                continue
            planned.add((reading, design.name, method.name))
            pooled = self.settings.pool_methods and method.kind != "extra"  # editing it must refit it alone
            size = self.settings.shard * (1 if method.slow or pooled else FAST_SHARDS)
            tasks = defaultdict(list)
            for task in design.protocol.tasks:
                tasks[task // size if size else 0].append(task)
            for number, members in tasks.items():
                batch = Batch(design, method, members, self._solver(reading))
                groups[number, reading, "all" if pooled else method.name].append(batch)
        for (number, reading, name), batches in sorted(groups.items(), key=lambda item: item[0][0]):
            yield Shard(study=self.study.name, method=name, reading=reading, number=number, batches=batches)
