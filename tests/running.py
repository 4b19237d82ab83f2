"""Run a study in this process, without Snakemake."""

import runpy
from types import SimpleNamespace

from quantavg.evaluation.replication import judged_summary
from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline import shards
from quantavg.pipeline.config import resolve
from quantavg.pipeline.plan import Plan
from quantavg.sources import derived, store

FAST = {"solver": {"weights": "simplex", "audit": 0}}


def plan(name, counts=None, **changes):
    config = resolve(FAST, {"scale": "mine", "scales": {"mine": {name: counts or {}}}}, changes)
    for dataset in STUDIES[name].all_datasets(config.studies[name].settings):
        states = {source: store.acquire(source, config.fetch) for source in derived.DATASETS[dataset].sources}
        derived.derive(dataset, config.derive, states)
    return Plan(config.studies[name])


def run(planned):
    """The summary, and how many samples had to be fitted for it."""
    lines = [shards.compute_shard(shard) for shard in planned.shards() if not shard.path.exists()]
    shards.gather(planned)
    return judged_summary(planned.study, planned.main, planned.others), sum(int(line.split()[2]) for line in lines)


def script(path):
    """The names that a script of the checkout defines."""
    return SimpleNamespace(**runpy.run_path(str(project_root() / path)))


def benchmark(name):
    """A script of benchmarks/, for a small version of its simulation."""
    return script(f"benchmarks/{name}.py")
