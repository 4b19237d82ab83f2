"""`quantavg compare`."""

from pathlib import Path

from quantavg.analysis.comparison import run_comparison
from quantavg.analysis.predictors import OwnData
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import InputError
from quantavg.files import say
from quantavg.report.grids import as_text


def compare(settings: AnalysisSettings, *, output: Path) -> int:
    """Print the comparison, and write its report into `output`."""
    if Path(settings.file).resolve() == (output / "results.csv").resolve():
        raise InputError(f"The results would overwrite the input {settings.file}. Choose another --output.")
    data = OwnData(settings).data()
    for note in data.about["notes"]:
        say(note)
    comparison = run_comparison(settings, data)
    page = comparison.report(output)
    design = ", ".join(f"{key} = {value}" for key, value in comparison.design.label.items())
    print(f"{len(data.frame)} rows, {len(data.predictors())} predictors; {comparison.summary.counts['']} ({design}).")
    for shown in comparison.section.shown:
        if shown.grids:
            print(f"\n{shown.exhibit.title}", *map(as_text, shown.grids), sep="\n\n")
    print("", *comparison.conclusions, sep="\n")
    say(f"Report: {page}")
    return 0
