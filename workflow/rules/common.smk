import gc
import os
import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

gc.set_threshold(200_000)  # collecting while pandas loads would slow every start
# A user's own statistics.py in the working folder must not shadow the library's.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]

from quantavg.errors import InputError, QuantavgError
from quantavg.files import files_hash, project_root, say, sha256
from quantavg.pipeline import fetching
from quantavg.pipeline.changes import adopt_earlier_results
from quantavg.pipeline.closing import EXPLAINED, announce, list_outputs
from quantavg.pipeline.config import resolve
from quantavg.pipeline.fingerprint import PACKAGE, rule_hash
from quantavg.pipeline.lock import check_writable, take_lock
from quantavg.pipeline.preload import KERNEL_GROUPS
from quantavg.pipeline.server import start_server
from quantavg.pipeline.run import Run
from quantavg.sources.derived import DATASETS

ENVIRONMENT = str(project_root() / "environment.yml")


@contextmanager
def explained():
    """Print an error that the user can act on, in place of Snakemake's traceback."""
    try:
        yield
    except QuantavgError as error:
        say(f"Error: {error}")
        raise WorkflowError(EXPLAINED) from None


def configured():
    hosted = not workflow.modifier.is_main_snakefile()
    with explained():
        if hosted and str(workflow.modifier.modify_path("results/x")) != "results/x":
            raise InputError(
                "As a module, quantavg takes no `prefix`: it writes to data/, results/, reports/ and logs/ of the "
                "working folder. Remove the prefix, or run it in a folder of its own with --directory."
            )
        return Run(resolve(config, module=hosted))


def fetch_is_due():
    """A job on a cluster reads this file again, after the fetch."""
    if not workflow.is_main_process:
        return False
    if (mirror := os.environ.get("QUANTAVG_MIRROR")) and not Path(mirror).is_dir():
        say(f"Warning: QUANTAVG_MIRROR names {mirror}, which is not a folder.")
    with explained():
        return fetching.mark_if_due(RUN.fetch)


def list_files(started):
    list_outputs(started, plans=RUN.plans, summaries=RUN.summaries, files=RUN.report_files)


def lift_rate_limit():
    """Under any limit, each finished job leaves Snakemake one more timer that wakes it until the run ends.

    After 600 jobs that takes nearly half a core. No setting turns the limit off, and a longer timespan delays the end
    of every run by as much. A limit that the user has set stays.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def uses_conda():
    return any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)


def job_function():
    """`job` is a shell function rather than a parameter, so that moving the environment reruns nothing.

    Jobs run in the Python that runs Snakemake or, under --use-conda, in that of the rule's environment.
    -P keeps a user's own modules in the working folder from shadowing those that a job imports.
    """
    words = ["python" if uses_conda() else sys.executable, "-P", str(PACKAGE / "pipeline/launch.py")]
    command = shlex.join(words).replace("{", "{{").replace("}", "}}")
    return f'set -euo pipefail; job() ( exec {command} "$@" ); '


def raw_files(wildcards):
    checkpoints.fetch.get()
    return RUN.raw_files(wildcards.get("dataset"))


def after_fetch(wildcards):
    """Have a job judged anew after the fetch. Otherwise Snakemake would rerun it even if no source changed."""
    if FETCH_IS_DUE:
        checkpoints.fetch.get()
    return []


def derived_files(wildcards):
    return RUN.derived_files(wildcards.study)


def shards_of(study):
    after_fetch(None)
    with explained():
        return RUN.shards(checkpoints.plan.get(study=study).output[0])


def marked_table(file, study):
    return report(file, category="Tables", subcategory=study) if file.endswith(".csv") else file


def code_of(wildcards):
    return RUN.code(wildcards.study)
