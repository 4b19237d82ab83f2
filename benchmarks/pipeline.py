"""Wall time of the workflow in empty folders, and the memory of its largest process. Run it on an idle machine.

    python benchmarks/pipeline.py quick --beside RELEASE/.venv/bin/python
    python benchmarks/pipeline.py lee_shin --share 0.05
    python benchmarks/pipeline.py empirical | simulations | smoke | cores

Set QUANTAVG_MIRROR for the real data. Compiling the solvers is left out, and so are the other readings at paper scale.
A machine's speed drifts by a tenth within minutes. So with --beside each runs twice, in the order A, B, B, A.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from quantavg.papers.registry import STUDIES
from quantavg.pipeline.config import resolve

EMPIRICAL = [name for name, study in STUDIES.items() if study.datasets and study.paper.citation]
SIMULATIONS = [name for name, study in STUDIES.items() if not study.datasets]
PARTS = {
    "empirical": EMPIRICAL,
    "simulations": SIMULATIONS,
    "lee_shin": ["lee_shin_simulation"],
    "cores": ["lee_shin_wage"],
}


def timed_run(python: str, folder: Path, *options: str) -> tuple[float, float]:
    """Seconds, and the megabytes of the largest process."""
    start, peak = time.perf_counter(), 0
    command = [python, "-m", "quantavg", "run", "--directory", str(folder), *options]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max([peak, *(child.memory_info().rss for child in process.children(recursive=True))])
        time.sleep(0.5)
    if process.returncode:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return time.perf_counter() - start, peak / 1e6


def options_for(part: str, share: float, scratch: Path) -> list[str]:
    if part in ("quick", "smoke"):
        return ["--scale", part]
    names = PARTS[part]
    options = ["--scale", "paper", *(f"--study={name}" for name in names)]
    scale: dict[str, dict[str, object]] = {name: {"readings": []} for name in names}
    if names[0] in SIMULATIONS:
        studies = resolve({"scale": "paper"}).studies
        for name in names:
            count = round(share * studies[name].settings.count)
            scale[name] |= {"count": count, "shard": min(max(count // 6, 1), studies[name].settings.shard)}
    (scratch / "scale.yaml").write_text(json.dumps({"scales": {"paper": scale}}))
    return [*options, "--config-file", str(scratch / "scale.yaml")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["quick", "smoke", *PARTS])
    parser.add_argument("--beside", metavar="PYTHON", help="that of another installation, to take the ratio")
    parser.add_argument("--share", type=float, default=1.0, help="of the simulations' published counts")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work here, and keep the results")
    arguments = parser.parse_args()
    runs = {"this": (sys.executable, 2)}
    if arguments.part == "cores":
        runs["one core"] = sys.executable, 1
    if arguments.beside:
        runs["beside"] = arguments.beside, 2
    with tempfile.TemporaryDirectory() as temporary:
        scratch = arguments.keep or Path(temporary)
        scratch.mkdir(exist_ok=True)
        options = options_for(arguments.part, arguments.share, scratch)
        for name, (python, _) in runs.items():
            timed_run(python, scratch / f"warm-up {name}", "--study=gao_cpi")
        totals = dict.fromkeys(runs, 0.0)
        order = [*runs, *reversed(runs)] if arguments.beside else [*runs]
        for name in order:
            python, cores = runs[name]
            folder = scratch / (f"{name} again" if totals[name] else name)
            seconds, peak = timed_run(python, folder, f"--cores={cores}", *options)
            idle, _ = timed_run(python, folder, *options)
            totals[name] += seconds
            print(f"{name}: {seconds:.0f} s, {peak:.0f} MB; {idle:.1f} s with nothing to do", flush=True)
        for name in list(runs)[1:]:
            print(f"this takes {totals['this'] / totals[name]:.2f} times as long as {name}.")
        if arguments.part == "cores":
            results = {(scratch / name / "reports/paper/results.csv").read_bytes() for name in ("this", "one core")}
            print(f"results.csv is {'identical' if len(results) == 1 else 'DIFFERENT'}.")


if __name__ == "__main__":
    main()
