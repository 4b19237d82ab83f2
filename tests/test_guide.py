"""The examples in the documentation run as they are written, but with fewer fits in the long backtests."""

import re
import shlex
from pathlib import Path

import matplotlib as mpl
import pytest

from quantavg.cli import main
from quantavg.files import project_root


@pytest.mark.parametrize("page", ["docs/guide.md", "docs/library.md", "README.md"])
def test_examples(page, folder):
    mpl.use("agg")
    blocks, names = re.findall(r"```(python|sh)\n(.*?)```", (project_root() / page).read_text(), re.DOTALL), {}
    assert blocks
    for language, code in blocks:
        if language == "python":
            exec(code, names)
        elif page == "docs/guide.md":
            for arguments in map(shlex.split, code.replace("\\\n", " ").splitlines()):
                thinned = ["--refit", "250"] if arguments[2] == "prices.csv" else []
                assert main(arguments[1:] + thinned) == 0
                output = Path(arguments[arguments.index("--output") + 1])
                assert (output / "report.html" if arguments[1] == "compare" else output).stat().st_size
