"""`quantavg predict`."""

from dataclasses import replace
from pathlib import Path

from quantavg.analysis.prediction import run_prediction
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import InputError
from quantavg.files import say, write
from quantavg.results.cells import number, to_csv


def predict(settings: AnalysisSettings, *, new: str | None, output: Path | None) -> int:
    """Write the predictions as CSV, to `output` or else to standard output."""
    if output and output.resolve() in [Path(name).resolve() for name in (settings.file, new) if name]:
        raise InputError(f"--output would overwrite the input {output}. Choose another name.")
    settings = replace(settings, methods=settings.methods or ("JMA",))
    frame = run_prediction(settings, new=new)
    rows = ([label, *map(number, values)] for label, *values in frame.itertuples())
    text = to_csv([frame.index.name, *frame.columns], rows)
    if output:
        write(output, text)
        say(f"Wrote {len(frame)} row(s) of {settings.chosen_methods[0].name} predictions to {output}.")
    else:
        print(text, end="")
    return 0
