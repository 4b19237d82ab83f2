"""docs/your-method.md, as it is written, but on two splits of each size."""

import re
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from quantavg.files import project_root

PAGE = (project_root() / "docs/your-method.md").read_text()
FILES = dict(re.findall(r"ave this as `(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL))


def test_the_examples_are_those_of_the_page():
    for name in ("my_methods.py", "from_r.R"):
        assert (project_root() / "examples" / name).read_text().endswith(FILES[name])


def follow(part, folder):
    for words in map(shlex.split, re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)[part].splitlines()):
        if words[0] == "quantavg":  # without the PDF, which other tests build
            words = [sys.executable, "-m", *words, "--", "--quiet=all", "--until", "report", "forecasts_lu_su_wage"]
        subprocess.run(words, cwd=folder, check=True)
    table = pd.read_csv(folder / "reports/quick/tables/lu_su_wage_table_5.csv")
    return table["method"].value_counts(), (folder / "reports/quick/report.html").read_text()


@pytest.mark.slow
def test_from_an_empty_folder_to_table_5(tmp_path):
    (tmp_path / "config").mkdir()
    for name, text in (FILES | {"config/config.yaml": "scales: {quick: {lu_su_wage: {count: 2}}}"}).items():
        (tmp_path / name).write_text(text)
    rows, html = follow(0, tmp_path)
    assert rows["EW"] == rows["JMA"] == 8
    assert ">EW*<" in html
    assert "Your methods" in html
    assert not list(tmp_path.glob("__pycache__"))
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", "library(quantreg)"], capture_output=True).returncode
    ):
        pytest.skip("the second half needs R with quantreg")
    rows, html = follow(1, tmp_path)
    assert rows["FromR"] == 8
    assert "which we cannot check for look-ahead" in html
