"""`quantavg compare` and `quantavg predict`."""

from pathlib import Path

from quantavg.analysis import api
from quantavg.analysis.comparison.prediction_table import frame_csv
from quantavg.analysis.comparison.result import CSV_FILES
from quantavg.errors import InputError, plural
from quantavg.files import say, write


def compare(file: str, target: str, options: api.Options, *, output: Path) -> int:
    """Print the comparison, and write its report into `output`."""
    if Path(file).resolve() in [(output / name).resolve() for name in CSV_FILES]:
        raise InputError(f"The results would overwrite the input {file}. Choose another --output.")
    comparison = api.compare(file, target, **options)
    page = comparison.report(output)
    print(comparison)
    say(f"Report: {page}")
    return 0


def predict(file: str, target: str, options: api.Options, *, new: str | None, output: Path | None) -> int:
    """Write the predictions as CSV, to `output` or else to standard output."""
    if output and output.resolve() in [Path(name).resolve() for name in (file, new) if name]:
        raise InputError(f"--output would overwrite the input {output}. Choose another name.")
    frame = api.predict(file, target, new=new, **options)
    if output:
        write(output, frame_csv(frame))
        say(f"Wrote {plural(len(frame), 'row')} of predictions to {output}.")
    else:
        print(frame_csv(frame), end="")
    return 0
