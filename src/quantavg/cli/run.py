"""`quantavg run`: the Snakemake workflow, from any folder."""

import ctypes
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from threading import current_thread, main_thread

from quantavg.errors import InputError
from quantavg.files import project_root, read_record, read_yaml, say
from quantavg.pipeline.closing import INTERRUPTED, LISTING, announce

PROFILE = {"rerun-incomplete": True, "nolock": True, "scheduler": "greedy"}  # what our profiles/default says


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """The options of `quantavg run`."""

    directory: Path
    tolerance: float
    scale: str | None = None
    study: tuple[str, ...] = ()
    cores: int | None = None
    config_file: Path | None = None
    refresh: bool = False
    slurm: bool = False
    check_against: Path | None = None
    snakemake: tuple[str, ...] = ()  # what follows `--`


def _die_with_parent() -> None:
    """A killed command must not leave a run behind that holds the folder. Elsewhere only SIGTERM can be passed on."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def _config_options(options: RunSettings) -> tuple[list[str], list[str]]:
    """The options that pass the configuration on, and the user's other options for Snakemake."""
    extra = list(options.snakemake)
    settings = []
    for flag in {"--config", "-C"}.intersection(extra):  # a second --config would replace ours
        at = extra.index(flag)
        while at + 1 < len(extra) and not extra[at + 1].startswith("-"):
            settings.append(extra.pop(at + 1))
        del extra[at]
    if options.scale:
        settings.append(f"scale={options.scale}")
    if options.refresh:
        settings.append("refresh=True")
    if options.study:
        settings.append(f"studies={list(options.study)!r}")
    words = ["--config", *settings] if settings else []
    if options.config_file:
        read_yaml(options.config_file)
        words += ["--configfile", str(options.config_file.resolve())]
    return words, extra


def _profile_options(options: RunSettings) -> list[str]:
    """The working folder's profile, which Snakemake would not find by itself, and our defaults for what it leaves."""
    folder = options.directory.resolve() / "profiles/default"
    profile = {key: value for path in sorted(folder.glob("*.yaml")) for key, value in read_yaml(path).items()}
    if profile == PROFILE:  # ours, which Snakemake would announce
        profile = {}
    words = ["--workflow-profile", str(folder) if profile else "none"]
    if options.slurm:
        words += ["--profile", str(project_root() / "workflow/profiles/slurm")]
    if options.cores:
        words += ["--cores", str(options.cores)]
    elif not options.slurm and "cores" not in profile:
        words += ["--cores", "all"]
    words += [f"--{switch}" for switch in ("rerun-incomplete", "nolock") if switch not in profile]
    if "scheduler" not in profile:
        words += ["--scheduler", "greedy"]
    return words


def _command(options: RunSettings) -> list[str]:
    config, extra = _config_options(options)
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(project_root() / "Snakefile")]
    command += [*config, *_profile_options(options)]
    if not options.snakemake:  # whoever talks to Snakemake hears all it says
        command += ["--logger", "quantavg"]
    # The last of ours takes no list, so that a target among the user's options stays a target.
    return [*command, "--directory", str(options.directory.resolve()), *extra]


def _check_slurm() -> None:
    if not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError(
            "--slurm needs Snakemake's Slurm plugin. Install it with: "
            f"{shlex.quote(sys.executable)} -m pip install snakemake-executor-plugin-slurm"
        )
    if not shutil.which("sbatch"):
        raise InputError("--slurm needs Slurm's sbatch on the PATH. Run this on the cluster, or leave --slurm out.")


def _run_snakemake(options: RunSettings, listing: Path) -> int:
    environment = os.environ | {LISTING: str(listing)}
    if mirror := environment.get("QUANTAVG_MIRROR"):
        environment["QUANTAVG_MIRROR"] = str(Path(mirror).resolve())
    with subprocess.Popen(_command(options), env=environment, preexec_fn=_die_with_parent) as process:
        usual = signal.signal(signal.SIGTERM, lambda *_: process.kill()) if main_thread() is current_thread() else None
        try:
            while process.poll() is None:  # wait() holds Ctrl-C back, until after a stopped job was called a failure
                time.sleep(0.05)
            return process.returncode
        except KeyboardInterrupt:  # Snakemake has had it too, and stops its jobs
            listing.with_name(INTERRUPTED).touch()
            process.wait()
            raise
        finally:
            if usual is not None:
                signal.signal(signal.SIGTERM, usual)


def run(options: RunSettings) -> int:
    """Run the workflow, say where the report is, and check it for drift if asked."""
    if options.slurm:
        _check_slurm()
    check = None
    if options.check_against:
        from quantavg.cli.check import DriftCheck

        check = DriftCheck(options.check_against, options.tolerance)
    try:
        options.directory.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory()
    except OSError as error:
        raise InputError(f"Cannot work in {options.directory}: {error.strerror}. Choose another folder.") from None
    with scratch:
        listing = Path(scratch.name) / "outputs.json"
        if (status := _run_snakemake(options, listing)) or not listing.exists():
            return status
        outputs = read_record(listing)
    if not outputs["started"] and not options.snakemake:
        say("Everything was up to date.")
    if outputs["started"] or not options.snakemake:  # not after --dry-run or --dag
        announce(outputs["summaries"], outputs["files"])
    return check.report(Path(outputs["files"][0]), list(map(Path, outputs["summaries"]))) if check else 0
