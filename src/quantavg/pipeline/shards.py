"""Compute, store and read shards.

A shard is a NumPy archive. For batch b it holds `b/keys` (a hash for each task), `b/seconds` and one array
`b/<measure>` for each measure. A task whose hash is in another shard of the method is copied, not refitted.
"""

import io
import json
import platform
import time
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from quantavg.evaluation.fitting import run_task
from quantavg.evaluation.scores import Scores
from quantavg.files import FORMAT, check_format, say, write
from quantavg.pipeline.plan import Batch, Plan, Shard

Arrays = dict[str, Any]


def read_shard(path: Path, wanted: set[bytes] | None = None) -> Arrays | None:
    """None if the file is missing or fails its checksums, or if it has none of the `wanted` tasks."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            about = json.loads(str(archive["about"]))
            keys = (archive[name].tolist() for name in archive if name.endswith("/keys"))
            if wanted is not None and all(map(wanted.isdisjoint, keys)):
                return None
            arrays = {name: archive[name] for name in archive} | {"about": about}
    except (OSError, ValueError, KeyError, EOFError, NotImplementedError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
    check_format(path, about["format"])
    return arrays if sorted(arrays) == about["contents"] else None


def _earlier_results(shard: Shard, wanted: set[bytes]) -> dict[bytes, tuple[Arrays, str, int]]:
    folders = {"all", *(batch.method.name for batch in shard.batches)}
    found: dict[bytes, tuple[Arrays, str, int]] = {}
    for path in sorted(path for name in folders for path in (shard.path.parents[1] / name).glob("*.npz")):
        arrays = read_shard(path, wanted) or {}
        for name in arrays:
            if name.endswith("/keys"):
                prefix = name.removesuffix("keys")
                found |= {key: (arrays, prefix, row) for row, key in enumerate(arrays[name].tolist())}
    return found


def _solvers(batch: Batch) -> dict[str, Any]:
    fits, weights = batch.solver["fits"], batch.solver["weights"]
    return {"solver": fits, "weight_solver": None if weights == fits else weights}


def _audit(shard: Shard) -> list[float]:
    """Repeat a seeded sample of the shard's tasks, and have CBC re-solve programs that the simplex solved."""
    from quantavg.solvers.audit import AuditedSimplex

    rng, gaps = np.random.default_rng(int(shard.path.stem, 16)), []
    for name in list(dict.fromkeys(batch.method.name for batch in shard.batches)) * shard.batches[0].solver["audit"]:
        batches = [batch for batch in shard.batches if batch.method.name == name]
        batch, audited = batches[rng.integers(len(batches))], AuditedSimplex()
        solvers = {option: audited if choice == "simplex" else choice for option, choice in _solvers(batch).items()}
        run_task(batch.design, batch.method, batch.tasks[rng.integers(len(batch.tasks))], solvers)
        gaps += audited.gaps(rng)
    return gaps


def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())


def compute_shard(shard: Shard) -> str:
    """Write the shard, and return a line that says what was done."""
    gaps = _audit(shard)  # first, so that loading libraries does not count as the first fit's time
    keys = [[batch.key([task]).encode() for task in batch.tasks] for batch in shard.batches]
    earlier = _earlier_results(shard, {key for batch_keys in keys for key in batch_keys})
    arrays: Arrays = {}
    fitted, spent = 0, 0.0
    for b, batch in enumerate(shard.batches):
        names, results = ("seconds", *batch.design.measures, *batch.method.measures), []
        for task, key in zip(batch.tasks, keys[b], strict=True):
            if key in earlier:
                source, prefix, row = earlier[key]
                results.append({name: source[prefix + name][row] for name in names})
                continue
            start = time.perf_counter()
            measures = run_task(batch.design, batch.method, task, _solvers(batch))
            seconds = time.perf_counter() - start
            results.append({"seconds": seconds, **measures})
            fitted, spent = fitted + 1, spent + seconds
        arrays[f"{b}/keys"] = np.array(keys[b])
        arrays |= {f"{b}/{name}": np.array([result[name] for result in results]) for name in names}
    about = {"format": FORMAT, "contents": sorted([*arrays, "about"]), "gaps": gaps, "processor": _processor()}
    content = io.BytesIO()
    np.savez(content, about=np.array(json.dumps(about)), **arrays)
    write(shard.path, content.getvalue())
    reused = sum(map(len, keys)) - fitted
    return f"{shard.study} {shard.method}: {fitted} samples fitted in {spent:.1f} s, {reused} reused"


def gather(plan: Plan) -> tuple[Scores, Mapping[str, Any]]:
    """A study's scores, and its fitting time, hardware and audit. A damaged shard is computed again."""
    pieces: dict[tuple[str, str], list[Arrays]] = defaultdict(list)
    seconds, gaps, processors = 0.0, [], set()
    for shard in plan.shards():
        if (arrays := read_shard(shard.path)) is None:
            say(f"{shard.path} is damaged and is being computed again.")
            say(compute_shard(shard))
            arrays = read_shard(shard.path)
        assert arrays is not None
        gaps += arrays["about"]["gaps"]
        processors.add(arrays["about"]["processor"])
        for b, batch in enumerate(shard.batches):
            names = batch.design.measures + batch.method.measures
            pieces[batch.design.name, batch.method.name].append({name: arrays[f"{b}/{name}"] for name in names})
            seconds += arrays[f"{b}/seconds"].sum()
    scores = Scores()
    for design in plan.designs:
        for method in design.methods:
            parts = pieces[design.name, method.name]
            scores.add(design, method, {name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    record = {"seconds": seconds, "audited": len(gaps), "largest_gap": max(gaps, default=0.0)}
    return scores, record | {"processors": sorted(processors)}
