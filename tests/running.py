"""Run a study in this process, without Snakemake."""

import runpy
from pathlib import Path
from types import SimpleNamespace

from quantavg.analysis.data.loading import read_observations
from quantavg.evaluation.replication import judged_summary, with_extras
from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline import jobs, shards
from quantavg.pipeline.config import resolve
from quantavg.pipeline.plan import Plan
from quantavg.pipeline.run import Run
from quantavg.sources import derived, store

FAST = {"solver": {"weights": "simplex", "audit": 0}}


def configured(name, counts=None, **changes):
    """The configuration of one study, whose data is then in data/derived."""
    scales = {"mine": {name: counts or {}} if name in STUDIES else {}}
    config = resolve(FAST, {"scale": "mine", "scales": scales, "studies": [name]}, changes)
    if analysis := config.studies[name].analysis:
        read_observations(analysis.file, analysis).save(name)
        return config
    for dataset in STUDIES[name].all_datasets(config.studies[name].settings):
        states = {
            source: store.update(source, config.fetch).state for source in derived.sources_of(dataset, config.derive)
        }
        derived.derive(dataset, config.derive, states)
    return config


def plan(name, counts=None, **changes):
    return Plan(configured(name, counts, **changes).studies[name])


def written(name, counts=None, **changes):
    """Run a study's jobs up to results.csv and the forecasts, and return the report's folder."""
    config = configured(name, counts, **changes)
    files, request = Run(config), config.studies[name]
    for shard in Plan(request).shards():
        if not shard.path.exists():
            shards.compute_shard(shard)
    jobs.plan(request.to_json(), *files.plans)
    jobs.summarise(*files.plans, *files.summaries)
    jobs.results(files.reports, *files.summaries)
    jobs.forecasts(*files.plans, *files.forecasts(name))
    return Path(files.reports)


def run(planned):
    """The summary, and how many samples had to be fitted for it."""
    lines = [shards.compute_shard(shard) for shard in planned.shards() if not shard.path.exists()]
    shards.gather(planned)
    summary = judged_summary(planned.study, planned.main, planned.others)
    return with_extras(summary, planned.study, planned.extended, planned.extras), sum(
        int(line.split(": ")[1].split()[0]) for line in lines
    )


def script(path):
    """The names that a script of the checkout defines."""
    return SimpleNamespace(**runpy.run_path(str(project_root() / path)))


def benchmark(name):
    """A script of benchmarks/, for a small version of its simulation."""
    return script(f"benchmarks/{name}.py")
