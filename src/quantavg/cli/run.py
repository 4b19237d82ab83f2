"""`quantavg run`: the Snakemake workflow, from any folder."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from quantavg.errors import InputError
from quantavg.files import project_root, read_record
from quantavg.pipeline.closing import LISTING, announce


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
    """A killed command must not leave a run behind that holds the folder."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def _command(options: RunSettings) -> list[str]:
    extra, settings = list(options.snakemake), []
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
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(project_root() / "Snakefile")]
    command += ["--directory", str(options.directory.resolve())]
    if options.config_file:
        from quantavg.pipeline.config import read_yaml

        read_yaml(options.config_file)
        command += ["--configfile", str(options.config_file.resolve())]
    if options.slurm:
        command += ["--profile", str(project_root() / "workflow/profiles/slurm")]
    if options.cores or not options.slurm:
        command += ["--cores", str(options.cores or "all")]
    command += ["--config", *settings] if settings else []
    if not options.snakemake:  # whoever talks to Snakemake hears all it says
        command += ["--logger", "quantavg"]
        own_profile = options.directory / "profiles/default"
        if not own_profile.exists() or options.directory.resolve() == project_root():
            command += ["--workflow-profile", "none", "--rerun-incomplete"]  # ours, which Snakemake would announce
    # The last of ours takes no list, so that a target among the user's options stays a target.
    return [*command, "--scheduler", "greedy", *extra]


def _run_snakemake(options: RunSettings, listing: Path) -> int:
    environment = os.environ | {LISTING: str(listing)}
    if mirror := environment.get("QUANTAVG_MIRROR"):
        environment["QUANTAVG_MIRROR"] = str(Path(mirror).resolve())
    with subprocess.Popen(_command(options), env=environment, preexec_fn=_die_with_parent) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # Snakemake has had it too, and stops its jobs
            process.wait()
            raise


def run(options: RunSettings) -> int:
    """Run the workflow, say where the report is, and check it for drift if asked."""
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
    announce(outputs["summaries"], outputs["files"])
    return check.report(Path(outputs["files"][0]), list(map(Path, outputs["summaries"]))) if check else 0
