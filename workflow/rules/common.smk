import gc
import shlex
import sys
from contextlib import contextmanager
from pathlib import Path

gc.set_threshold(200_000)  # collecting while pandas loads would slow every start
# A user's own statistics.py in the working folder must not shadow the library's.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]

from quantavg.errors import QuantavgError
from quantavg.files import files_hash, project_root, say, sha256
from quantavg.pipeline.closing import EXPLAINED, announce
from quantavg.pipeline.config import resolve
from quantavg.pipeline.fingerprint import PACKAGE, rule_hash
from quantavg.pipeline.preload import KERNEL_GROUPS
from quantavg.pipeline.server import start_server
from quantavg.pipeline.run import Run
from quantavg.pipeline.session import state_file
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


def start():
    with explained():
        this_run = Run(resolve(config))
    prepare_before_jobs(this_run)
    return this_run


def prepare_before_jobs(this_run):
    """Only a run that executes jobs may take the lock and get data: not --lint, --dag or --dry-run.

    `onstart` would be too late, since new data changes which jobs are due.
    """
    execute = workflow.execute

    def prepared(executor_plugin, **settings):
        executor = executor_plugin.common_settings
        if workflow.is_main_process and not (executor.dryrun_exec or executor.touch_exec):
            with explained():
                this_run.prepare()
        return execute(executor_plugin, **settings)

    workflow.execute = prepared


def lift_rate_limit():
    """Under a limit, each finished job leaves Snakemake one more timer that wakes it every second until the run ends.

    The default limit is of no use to a local run. One that the user has set stays.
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
    here = [sys.executable, "-P", "-m", "quantavg.pipeline.jobs"]
    words = ["python", "-P", str(PACKAGE / "pipeline/launch.py")] if uses_conda() else here
    command = shlex.join(words).replace("{", "{{").replace("}", "}}")
    return f'set -euo pipefail; job() ( exec {command} "$@" ); '


def derived_files(wildcards):
    return RUN.derived_files(wildcards.study)


def planned_shards(wildcards):
    with explained():
        return RUN.shards(checkpoints.plan.get(study=wildcards.study).output[0])


def code_of(wildcards):
    return RUN.code(wildcards.study)
