"""The jobs behind the rules, which launch.py starts.

Each imports only what it needs, since hundreds of them start in a run.
"""

import gc
import json
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from quantavg.errors import QuantavgError
from quantavg.files import read_record, say, write, write_record
from quantavg.pipeline.closing import LISTING
from quantavg.pipeline.preload import load_kernels, preload
from quantavg.pipeline.server import serve
from quantavg.records import from_record

if TYPE_CHECKING:
    from quantavg.evaluation.summary import RunRecord
    from quantavg.pipeline.plan import Plan
    from quantavg.pipeline.request import StudyRequest


def fetch(request: str) -> str:
    from quantavg.pipeline import fetching

    fetching.fetch(from_record(fetching.FetchRequest, json.loads(request)))
    return ""


def derive(dataset: str, settings: str) -> str:
    from quantavg.pipeline.fetching import states
    from quantavg.sources import derived
    from quantavg.sources.settings import DeriveSettings

    about = derived.derive(dataset, from_record(DeriveSettings, json.loads(settings)), states()).about
    return "\n".join(about.notes) if about.status == "user" else ""


def derive_own(study: str, settings: str) -> str:
    from quantavg.analysis.data.features import build_features
    from quantavg.analysis.data.loading import read_observations
    from quantavg.analysis.settings import AnalysisSettings

    analysis = from_record(AnalysisSettings, json.loads(settings))
    observations = read_observations(analysis.file, analysis)
    build_features(observations, analysis)  # so that too few rows are reported here
    observations.save(study)
    return "\n".join(f"{study}: {note}" for note in observations.notes)


def compile_kernels(group: str, output: str) -> str:
    """Fill Numba's cache once, so that parallel jobs do not each compile."""
    load_kernels(group)
    write(Path(output), "")
    return ""


def plan(request: str, output: str) -> str:
    from quantavg.pipeline.plan import Plan
    from quantavg.pipeline.request import StudyRequest

    wanted = from_record(StudyRequest, json.loads(request))
    solver = wanted.settings.solver
    if "cbc" in (solver.fits, solver.weights) or solver.audit:
        from quantavg.solvers.cbc.process import working_cbc

        working_cbc()
    planned = Plan(wanted)
    list(planned.handed_in())  # so that a faulty file is refused before anything is fitted
    shards = {shard.path.as_posix(): [*shard.label, round(shard.seconds, 3)] for shard in planned.shards()}
    write_record(Path(output), {**asdict(wanted), "shards": shards})
    return ""


def estimate(plan_file: str, output: str) -> str:
    from quantavg.pipeline.plan import Plan
    from quantavg.pipeline.request import StudyRequest
    from quantavg.pipeline.shards import compute_shard

    record = read_record(Path(plan_file))
    label = record["shards"].get(output, [])[:-1]
    for shard in Plan(from_record(StudyRequest, record)).shards():
        if shard.label == label and shard.path == Path(output):
            return compute_shard(shard)
    raise QuantavgError("The code or data changed during the run. Run the same command again.")


def _gathered(plan_file: str) -> tuple["StudyRequest", "Plan", "RunRecord"]:
    """A planned study, with its shards read."""
    from quantavg.pipeline.plan import Plan
    from quantavg.pipeline.request import StudyRequest
    from quantavg.pipeline.shards import gather

    request = from_record(StudyRequest, read_record(Path(plan_file)))
    planned = Plan(request)
    return request, planned, gather(planned)


def summarise(plan_file: str, output: str) -> str:
    from quantavg.analysis.comparison.result import scored
    from quantavg.evaluation.replication import judged_summary, with_extras

    request, planned, run = _gathered(plan_file)
    if request.analysis:
        summary = scored(request.features, planned.main).summary
    else:
        summary = judged_summary(planned.study, planned.main, planned.others)
        summary = with_extras(summary, planned.study, planned.extended, planned.extras)
    write_record(Path(output), asdict(request) | replace(summary, run=run).record())
    return ""


def forecasts(plan_file: str, *outputs: str) -> str:
    """Each output's name ends in its kind, as in lu_su_stock_weights.csv."""
    from quantavg.analysis.comparison.prediction_table import frame_csv, prediction_frame
    from quantavg.evaluation.exports import Exports

    request, planned, _ = _gathered(plan_file)
    exports = Exports(planned.study, planned.extended.get("", planned.main), planned.others | planned.extended)
    for path in map(Path, outputs):
        if (kind := path.stem.rpartition("_")[2]) == "predictions":
            write(path, frame_csv(prediction_frame(planned.main.backtests, request.features)))
        else:
            write(path, exports.text(kind))
    return ""


def results(folder: str, *summaries: str) -> str:
    from quantavg.evaluation.summary import Summary
    from quantavg.results.cells import READING_COLUMNS, results_csv
    from quantavg.verdicts.judgements import claims_csv
    from quantavg.verdicts.tally import tally_csv

    studies = [Summary.of(read_record(Path(path))) for path in summaries]
    readings = (cell for study in studies for cell in study.reading_rows)
    write(Path(folder, "results.csv"), results_csv(cell for study in studies for cell in study.rows))
    write(Path(folder, "readings.csv"), results_csv(readings, READING_COLUMNS))
    write(Path(folder, "claims.csv"), claims_csv({study.study: study.claims for study in studies}))
    tallies = {(study.study, key): tally for study in studies for key, tally in study.tallies.items()}
    write(Path(folder, "tally.csv"), tally_csv(tallies))
    return ""


def changes(scale: str, hashes: str, *summaries: str) -> str:
    from quantavg.pipeline.changes import compare_with_completed

    compare_with_completed(scale, list(map(Path, summaries)), json.loads(hashes))
    return ""


def figures(summary: str, *outputs: str) -> str:
    from quantavg.pipeline.request import read_summary
    from quantavg.report.figures import write_figures

    write_figures(Path(outputs[0]).parents[1], *read_summary(Path(summary)))
    return ""


def report(results_file: str, *summaries: str) -> str:
    from quantavg.pipeline.changes import pending_file, read_state
    from quantavg.pipeline.request import read_summary
    from quantavg.report.document import write_report
    from quantavg.report.sections import chapters

    folder = Path(results_file).parent
    account = read_state(pending_file(folder.name)).account
    write_report(folder, folder.name, chapters([read_summary(Path(path)) for path in summaries], folder.name), account)
    return ""


def pdf(source: str) -> str:
    from quantavg.report.latex import build_pdf

    build_pdf(Path(source))
    return ""


def complete(folder: str, output: str) -> str:
    from quantavg.pipeline import changes

    line = changes.complete(Path(folder))
    write(Path(output), "")
    return line


_EACH = (
    fetch, derive, derive_own, compile_kernels, plan, estimate, summarise, forecasts, results, changes, figures, report,
    pdf, complete,
)  # fmt: skip
JOBS: dict[str, Callable[..., str]] = {job.__name__: job for job in _EACH}


def main(log: str, job: str, *arguments: str) -> int:
    status, details = 1, ""
    try:
        message = JOBS[job](*arguments)
        status = 0
    except QuantavgError as error:
        message = f"Error: {error}"
        details = traceback.format_exc() if error.__cause__ else ""  # of the user's own code
    except KeyboardInterrupt:
        message, details = "", "Interrupted."
    except Exception as error:
        message = f"Error: {type(error).__name__}: {error}. Details are in {log}."
        details = traceback.format_exc()
    if message and (status or job != "estimate" or LISTING not in os.environ):  # `quantavg run` sums those up
        say(message)
    with suppress(QuantavgError):  # a full disk has been reported already
        write(Path(log), "\n".join(filter(None, (message, details))) or "Done.")
    return status


if __name__ == "__main__":
    # Collecting garbage while the libraries load, and unloading them, would take a quarter of a short job.
    gc.set_threshold(200_000)
    if sys.argv[1] == "--serve":
        serve(int(sys.argv[2]), preload, main)
        os._exit(0)
    os._exit(main(*sys.argv[1:]))
