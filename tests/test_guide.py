"""The examples in the documentation run as they are written, but with fewer fits in the long backtests."""

import doctest
import re
import shlex
from pathlib import Path

import matplotlib as mpl
import pytest

import quantavg
from quantavg.cli import main
from quantavg.files import project_root


@pytest.mark.parametrize("page", ["docs/guide.md", "docs/library.md"])
@pytest.mark.slow
@pytest.mark.filterwarnings("error::quantavg.errors.QuantavgWarning")
def test_examples(page, folder, capsys):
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
    assert "Warning" not in capsys.readouterr().err


@pytest.mark.parametrize("name", quantavg.__all__)
def test_the_example_in_a_public_docstring(name):
    example = doctest.DocTestParser().get_doctest(getattr(quantavg, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert attempted
    assert not failed


@pytest.mark.slow
def test_the_readme_shows_what_its_command_prints(folder, capsys):
    readme = (project_root() / "README.md").read_text()
    exec(re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1], {})
    session = re.search(r"```console\n\$ (.*?)```", readme, re.DOTALL)[1]
    command, *shown = session.replace("\\\n", "").split("...\n")
    assert main(shlex.split(command)[1:]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    number = re.compile(r"\d+\.\d+")
    assert shown
    for part in shown:
        words = number.split(" ".join(part.split()))
        found = re.search(f"({number.pattern})".join(map(re.escape, words)), printed)
        assert found, part
        assert list(map(float, found.groups())) == pytest.approx(list(map(float, number.findall(part))), abs=2e-3)


def test_every_link_in_the_manual_leads_somewhere():
    root = project_root()
    pages = [
        root / "README.md",
        *root.glob("docs/*.md"),
        root / "config/README.md",
        *root.glob("reports/reference/*.md"),
    ]
    for page in pages:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], page.name
