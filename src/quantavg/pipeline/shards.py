"""Compute, store and read shards.

A shard is a NumPy archive. For batch b it holds `b/keys` (a hash for each task), `b/seconds`, the audit's
`b/audited`, `b/gap` and `b/rejected`, and one array `b/<measure>` for each measure. A task whose hash is in
another shard of the method is copied, not refitted; for a method that draws nothing at random, from any study.
"""

import io
import json
import platform
import time
import zipfile
import zlib
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from quantavg.arrays import stacked
from quantavg.errors import InputError
from quantavg.evaluation.estimators import Solvers
from quantavg.evaluation.extra_estimator import ExtraError
from quantavg.evaluation.fitting import run_task
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.settings import SolverSettings
from quantavg.evaluation.summary import RunRecord
from quantavg.files import FORMAT, check_format, say, write
from quantavg.pipeline.plan import SHARDS, Batch, Plan, Shard, shard_folder
from quantavg.solvers.interface import Solver

if TYPE_CHECKING:
    from quantavg.solvers.cbc.backend import CbcSolver

RECORDED = ("seconds", "audited", "gap", "rejected")  # for every task, beside its measures
Arrays = dict[str, Any]  # arrays or numbers, by name


class StoredShard(NamedTuple):
    """A shard as it was read from its file."""

    arrays: Arrays
    processor: str  # that fitted it
    audit: int  # the setting `solver.audit` at the time


Stored = dict[bytes, tuple[StoredShard, str, int]]  # for each task: its shard, the prefix of its batch, and its row


def read_shard(path: Path, wanted: set[bytes] | None = None) -> StoredShard | None:
    """Read a shard. Returns None if it is missing or damaged, or has none of the `wanted` tasks."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            about = json.loads(str(archive["about"]))
            keys = (archive[name].tolist() for name in archive if name.endswith("/keys"))
            if wanted is not None and all(map(wanted.isdisjoint, keys)):
                return None
            arrays = {name: archive[name] for name in archive}
    except (OSError, ValueError, KeyError, EOFError, NotImplementedError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    check_format(path, about["format"])
    if sorted(arrays) != about["contents"]:
        return None
    return StoredShard(arrays, about["processor"], about.get("audit", 0))


def _earlier_results(shard: Shard, wanted: set[bytes]) -> Stored:
    folders = {"all", *(shard_folder(batch.method.name) for batch in shard.batches)}
    found: Stored = {}
    paths = {path for name in folders for path in (SHARDS / shard.study / name).glob("*.npz")}
    first = shard.batches[0]
    if isinstance(first.design.protocol, RollingWindows) and not first.method.seeded:
        paths |= set(SHARDS.glob(f"*/{first.method.name}/*.npz"))
    for path in sorted(paths):
        if (stored := read_shard(path, wanted)) is None:
            continue
        if path.parents[1].name != shard.study:  # the other study counts the time and the audit
            for name in stored.arrays:
                if name.partition("/")[2] in RECORDED:
                    stored.arrays[name] = np.zeros_like(stored.arrays[name])
        for name, keys in stored.arrays.items():
            if name.endswith("/keys"):
                prefix = name.removesuffix("keys")
                for row, key in enumerate(keys.tolist()):
                    if key not in found or found[key][0].audit < stored.audit:
                        found[key] = stored, prefix, row
    return found


def _solvers(settings: SolverSettings, **back_ends: Solver) -> Solvers:
    weights = None if settings.weights == settings.fits else back_ends[settings.weights]
    return Solvers(back_ends[settings.fits], weights)


def _audit_sample(shard: Shard, keys: list[list[bytes]], earlier: Stored, rng: np.random.Generator) -> set[bytes]:
    """Choose each method's tasks to audit, among those that are new or were stored under a lighter audit."""
    size = shard.batches[0].solver.audit
    open_tasks = defaultdict(list)
    for batch, batch_keys in zip(shard.batches, keys, strict=True):
        for key in batch_keys:
            if key not in earlier or earlier[key][0].audit < size:
                open_tasks[batch.method.name].append(key)
    return {tasks[at] for tasks in open_tasks.values() for at in rng.permutation(len(tasks))[:size]}


def _fit(batch: Batch, task: int, cbc: "CbcSolver", auditor: np.random.Generator | None) -> Arrays:
    """A task's measures and time. With an `auditor`, CBC re-solves programs that the simplex solved on the way."""
    from quantavg.solvers.cbc.audit import AuditedSimplex
    from quantavg.solvers.simplex.backend import SimplexSolver

    audited = AuditedSimplex()
    rejected = cbc.rejected
    start = time.perf_counter()
    solvers = _solvers(batch.solver, simplex=audited if auditor else SimplexSolver(), cbc=cbc)
    measures = run_task(batch.design, batch.method, task, solvers)
    seconds = time.perf_counter() - start
    gaps = audited.gaps(auditor, cbc) if auditor else []
    audit = {"audited": len(gaps), "gap": max(gaps, default=0.0), "rejected": cbc.rejected - rejected}
    return {"seconds": seconds, **audit, **measures}


def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


def compute_shard(shard: Shard) -> str:
    """Write the shard, and return a line that says what was done."""
    from quantavg.solvers.cbc.backend import CbcSolver

    with CbcSolver() as cbc:
        return _compute(shard, cbc)


def _compute(shard: Shard, cbc: "CbcSolver") -> str:
    keys = [[batch.key([task]).encode() for task in batch.tasks] for batch in shard.batches]
    earlier = _earlier_results(shard, {key for batch_keys in keys for key in batch_keys})
    rng = np.random.default_rng(int(shard.path.stem, 16))
    sampled = _audit_sample(shard, keys, earlier, rng)
    arrays: Arrays = {}
    fitted, spent = 0, 0.0
    for b, batch in enumerate(shard.batches):
        names, results = (*RECORDED, *batch.design.measures_of(batch.method)), []
        for task, key in zip(batch.tasks, keys[b], strict=True):
            if key in earlier and key not in sampled:
                source, prefix, row = earlier[key]
                results.append({name: source.arrays[prefix + name][row] for name in names})
                continue
            try:
                results.append(_fit(batch, task, cbc, rng if key in sampled else None))
            except ExtraError as error:
                where = f"{batch.method.name} failed in {shard.study}, on {batch.design.sample_name(task)}"
                cause = str(error) if str(error).endswith((".", "?")) else f"{error}."
                raise InputError(f"{where}: {cause} Mend it and run again; finished work is kept.") from error
            fitted, spent = fitted + 1, spent + results[-1]["seconds"]
        arrays[f"{b}/keys"] = np.array(keys[b])
        arrays |= {f"{b}/{name}": stacked([result[name] for result in results]) for name in names}
    about = {"format": FORMAT, "contents": sorted([*arrays, "about"]), "processor": _processor()}
    about["audit"] = shard.batches[0].solver.audit
    content = io.BytesIO()
    np.savez(content, about=np.array(json.dumps(about)), **arrays)
    write(shard.path, content.getvalue())
    reused = sum(map(len, keys)) - fitted
    return f"{shard.study} {shard.method}: {fitted} samples fitted in {spent:.1f} s, {reused} reused"


def gather(plan: Plan) -> RunRecord:
    """Fill in the plan's scores, and return its fitting time, hardware and audit. A damaged shard is computed again."""
    pieces: dict[tuple[str, str, str], list[Arrays]] = defaultdict(list)
    recorded: dict[str, list[float]] = {name: [] for name in RECORDED}
    processors = set()
    for shard in plan.shards():
        if (stored := read_shard(shard.path)) is None:
            say(f"{shard.path} is damaged and is being computed again.")
            say(compute_shard(shard))
            stored = read_shard(shard.path)
        assert stored is not None
        arrays = stored.arrays
        processors.add(stored.processor)
        for b, batch in enumerate(shard.batches):
            names = (*batch.design.measures_of(batch.method), "seconds")
            pieces[shard.reading, batch.design.name, batch.method.name].append(
                {name: arrays[f"{b}/{name}"] for name in names}
            )
            for name, values in recorded.items():
                by_task = arrays[f"{b}/{name}"]
                values.append(float(by_task.max() if name == "gap" else by_task.sum()))
    joined = {}
    while pieces:  # each is let go once it is joined, so that the scores are not held twice
        key, parts = pieces.popitem()
        joined[key] = {name: stacked([row for part in parts for row in part[name]]) for name in parts[0]}
        seconds, first = joined[key]["seconds"], next(iter(joined[key].values()))
        joined[key]["seconds"] = np.broadcast_to(seconds[:, None, None], first.shape[:3])  # of the whole task
    handed_in = {(design.name, method.name): measures for design, method, measures in plan.handed_in()}
    for outcome, design, method, reading in plan.fits():
        measures = handed_in.get((design.name, method.name)) or joined[reading, design.name, method.name]
        outcome.scores.add(design, method, measures)
    return RunRecord(
        seconds=sum(recorded["seconds"]),
        audited=int(sum(recorded["audited"])),
        largest_gap=max(recorded["gap"]),
        rejected=int(sum(recorded["rejected"])),
        processors=tuple(sorted(processors)),
    )
