"""Wall time of the workflow at paper scale: one core against two, and a run with nothing to do.

python benchmarks/pipeline.py [STUDY...]        default: lee_shin_wage
python benchmarks/pipeline.py empirical         the papers' seven empirical studies
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from quantavg.papers.registry import STUDIES


def timed_run(folder: Path, studies: list[str], cores: int, scale: str = "paper") -> float:
    command = [sys.executable, "-m", "quantavg", "run", "--scale", scale, "--directory", str(folder)]
    start = time.perf_counter()
    subprocess.run(
        [*command, f"--cores={cores}", *(f"--study={name}" for name in studies)], check=True, capture_output=True
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    studies = sys.argv[1:] or ["lee_shin_wage"]
    if studies == ["empirical"]:
        studies = [name for name, study in STUDIES.items() if study.datasets and study.paper.citation]
    with tempfile.TemporaryDirectory() as scratch:
        timed_run(Path(scratch, "warm-up"), ["gao_cpi"], 2, "quick")  # so that neither run compiles
        one, two = (timed_run(Path(scratch, str(cores)), studies, cores) for cores in (1, 2))
        idle = timed_run(Path(scratch, "2"), studies, 2)
        results = {Path(scratch, cores, "reports/paper/results.csv").read_bytes() for cores in "12"}
    print(f"{', '.join(studies)}: {one:.0f} s on one core, {two:.0f} s on two, {one / two:.2f} times as fast.")
    print(f"results.csv is {'identical' if len(results) == 1 else 'DIFFERENT'}. With nothing to do: {idle:.1f} s.")
