"""Draw docs/workflow.svg from Snakemake's own rule graph. `make picture` calls it, and it needs Graphviz."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PICTURE = Path(__file__).resolve().parents[1] / "docs/workflow.svg"
STUDY = "lu_su_wage"  # any on real data; each has its own rules figures_STUDY and forecasts_STUDY
CAPTIONS = {
    "fetch": "get the data",
    "derive": "transform it",
    "compile": "the solvers",
    "plan": "list the fits",
    "estimate": "each method on each<br/>window, split or draw",
    "summarise": "compare with<br/>the paper",
    "forecasts": "and weights",
    "results": "CSV files",
    "figures": "charts",
    "report": "HTML, LaTeX",
    "pdf": "typeset it",
    "changes": "against the<br/>last run",
    "complete": "record<br/>this run",
}
CHECKPOINTS = {("fetch", "derive"), ("plan", "estimate")}  # the first names the second's files, but is not its input
STYLE = """rankdir=LR; bgcolor=white; nodesep=0.2; ranksep=0.25; pad=0.15;
node [shape=box, style="rounded,filled", color="#0b6b4a", fillcolor="#eef6f2", fontname=Helvetica, fontsize=13];
edge [color="#555e68", arrowsize=0.7];
"""


def output(command: list[str], text: str | None = None) -> str:
    return subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=True).stdout


def rule_graph(folder: Path) -> set[tuple[str, str]]:
    """Which rule feeds which. Snakemake knows of `estimate` only once there is a plan, so one is made first."""
    run = [sys.executable, "-m", "quantavg", "run", "--scale", "smoke", "--study", STUDY, "--directory", str(folder)]
    output([*run, "--", f"results/smoke/{STUDY}/plan.json", "--quiet", "all"])
    graph = output([*run, "--", "--rulegraph"]).replace(f"_{STUDY}", "")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {(names[tail], names[head]) for tail, head in re.findall(r"(\d+) -> (\d+)", graph)}
    return {(tail, head) for tail, head in edges if head not in ("all", "default")}


def direct(edges: set[tuple[str, str]]) -> set[tuple[str, str]]:
    """Without the edges that a longer path implies."""

    def after(rule: str) -> set[str]:
        heads = {head for tail, head in edges if tail == rule}
        return heads.union(*map(after, heads))

    return {(tail, head) for tail, head in edges if not any(head in after(between) for between in after(tail))}


def drawing(edges: set[tuple[str, str]]) -> str:
    """In Graphviz's language."""
    rules = sorted({rule for edge in edges for rule in edge})
    nodes = [f'{rule} [label=<<b>{rule}</b><br/><font point-size="11">{CAPTIONS[rule]}</font>>];' for rule in rules]
    arrows = [f"{' -> '.join(edge)} [style={'dashed' if edge in CHECKPOINTS else 'solid'}];" for edge in sorted(edges)]
    return "\n".join(["digraph workflow {", STYLE, *nodes, *arrows, "}"])


def main() -> None:
    if not (shutil.which("dot") and shutil.which("pdflatex")):
        raise SystemExit("The picture needs Graphviz, and TeX for its last rule. Install them, and try again.")
    with tempfile.TemporaryDirectory() as folder:
        edges = direct(rule_graph(Path(folder)) | CHECKPOINTS)
    PICTURE.write_text(output(["dot", "-Tsvg"], drawing(edges)), "utf-8")
    print(f"Wrote {PICTURE.name}.")


if __name__ == "__main__":
    main()
