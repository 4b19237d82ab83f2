"""An option is declared once, and reaches Python, the command line and the configuration from there."""

import pickle
from typing import get_args, get_origin, get_type_hints

import pandas as pd
import pytest
import samples
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import quantavg
from quantavg.analysis.api import Options
from quantavg.analysis.settings import OPTIONS
from quantavg.cli import main
from quantavg.evaluation.catalogue import OFFERED
from quantavg.files import project_root


def leaves(hint):
    """The plain types and literal values in an annotation."""
    return {leaf for part in get_args(hint) for leaf in leaves(part)} if get_origin(hint) else {hint}


def test_the_typed_keywords_are_the_declared_options():
    hints = get_type_hints(Options)
    assert {*hints, "target"} == set(OPTIONS)
    for name, hint in hints.items():
        assert set(OPTIONS[name].choices or [OPTIONS[name].kind]) <= leaves(hint), name


def test_the_help_and_the_manual_name_every_option_and_method(capsys):
    for command in ("compare", "predict"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    manual = "".join((project_root() / "docs" / page).read_text() for page in ("guide.md", "files.md"))
    for text in (capsys.readouterr().out, manual):
        assert [option.flag for option in OPTIONS.values() if f"--{option.flag}" not in text] == []
        assert [name for name in OFFERED if name not in text] == []
    assert [name for name in OPTIONS if f"\n{name} : " not in quantavg.compare.__doc__] == []


@pytest.mark.slow
def test_a_comparison_pickles_even_if_a_regressor_does_not(folder):
    mine = make_pipeline(FunctionTransformer(lambda X: X**2), LinearRegression())
    result = quantavg.compare(samples.returns(), "y", time="date", methods=["JMA", mine], quiet=True)
    again = pickle.loads(pickle.dumps(result))
    for name in ("table", "predictions", "coefficients"):
        pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name))
    assert repr(again) == repr(result)
    assert again.report("again").read_text() == result.report("first").read_text()
