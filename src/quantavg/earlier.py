"""How to open what earlier releases stored. This module only ever grows, and no new result depends on it.

A field that was added with a default needs nothing here, since an older pickle or record simply lacks it.
"""

import re
import sys
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)

# Pickles name the modules of their classes. For each old module, the new path of each class.
MOVED = {
    "quantavg.analysis.candidates": {
        "Candidates": "quantavg.analysis.data.column_selection.DesignMatrix",
        "Choice": "quantavg.analysis.data.column_selection.ColumnChoice",
        "Term": "quantavg.analysis.data.column_selection.Term",
        "_Cost": "quantavg.analysis.data.column_selection._Cost",
    },
    "quantavg.analysis.comparison": {"Comparison": "quantavg.analysis.comparison.result.Comparison"},
    "quantavg.analysis.features": {"Features": "quantavg.analysis.data.features.Features"},
    "quantavg.analysis.fitted": {
        "Estimators": "quantavg.regressors.QuantileFits",
        "Fitted": "quantavg.analysis.model.fitted.FittedMethods",
    },
    "quantavg.analysis.model": {"Model": "quantavg.analysis.model.result.Model"},
    "quantavg.analysis.observations": {
        "Observations": "quantavg.analysis.data.observations.Observations",
        "Variable": "quantavg.analysis.data.observations.Variable",
    },
    "quantavg.analysis.training": {"Training": "quantavg.analysis.model.training.Training"},
    "quantavg.tables": {},
    "quantavg.tables.about": {"About": "quantavg.datasets.about.About"},
}


def moved_from(module: str) -> Callable[[str], object]:
    """A `__getattr__` for an old module, which finds each of its classes in the new place."""

    def find(name: str) -> object:
        if name not in MOVED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        path, _, new_name = MOVED[module][name].rpartition(".")
        return getattr(import_module(path), new_name)

    return find


class _OldModules:
    """Stands in for the modules that are gone. Python asks it last, so a module that exists comes first."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__)


def install() -> None:
    """Let the old modules be imported."""
    sys.meta_path.append(_OldModules())


# Pickles also hold attributes. For each class, those that older pickles lack, and those that they name otherwise.
ADDED: dict[str, Callable[[], dict[str, Any]]] = {
    "PenalizedAveraging": lambda: {"path_penalty": "lasso", "tuning": "loss", "candidate_penalty": None},
    "Summary": lambda: {"tallies": {}, "gaps": {}, "extras": {}},  # in a comparison
}
RENAMED = {"DesignMatrix": {"_own": "_positions"}}  # in a model
# What a study has gained since a release: an exhibit, a method or a reading. Stored results that lack it do not drift.
LATER_RESULTS = {
    ("gao_cpi", "Benchmark"),
    ("recent_cpi", "Benchmark"),
    ("tu_bodyfat", "selection"),
    ("lee_shin_stock", "bagged_regression"),
    ("lee_shin_wage", "bagged_regression"),
}


def opens_earlier_pickles(kind: Kind) -> Kind:
    """A class decorator, which applies `ADDED` and `RENAMED` whenever an instance is unpickled."""
    added, renamed = ADDED.get(kind.__name__, dict), RENAMED.get(kind.__name__, {})
    restore = getattr(kind, "__setstate__", lambda self, state: self.__dict__.update(state))

    def upgraded(self: object, state: Mapping[str, Any]) -> None:
        restore(self, added() | {renamed.get(name, name): value for name, value in state.items()})

    kind.__setstate__ = upgraded  # type: ignore[attr-defined]
    return kind


def noted_codes(notes: Iterable[str], column: str) -> tuple[float, ...]:
    """A column's codes for missing, for a pickled model that recorded them only in the words of its notes."""
    found = filter(None, (re.search(r"(\S+) was read as a code for missing in (.*)", note) for note in notes))
    return tuple(float(match[1]) for match in found if repr(column) in match[2])


def upgraded_summary(record: Mapping[str, Any]) -> dict[str, Any]:
    """The contents of any release's summary.json, as today's would have them."""
    series = dict(record["series"])
    # The options of a study on the user's file were once among its settings, and named at most one time column.
    analysis = record["settings"] if "file" in record["settings"] else record.get("analysis")
    if analysis and not isinstance(time := analysis.get("time"), list | tuple):
        analysis = {**analysis, "time": [time] if time else []}
    # The table of coefficients was once among the plots, and each tally was part of a finding.
    tables = record.get("tables") or {"coefficients": series.pop("coefficients", [])}
    tallies = record.get("tallies") or {old["exhibit"]: old["tally"] for old in record.get("findings", ())}
    return {**record, "analysis": analysis, "series": series, "tables": tables, "tallies": tallies}


# A configuration may name these readings. Each has changed places with its study's main one.
RENAMED_READINGS = {
    study: {"loss_tuning": "criterion_tuning"} for study in ("bao_stock", "bao_simulation", "recent_macro")
}
# A reference whose claims.csv has no `strength` is from before that, and before these tests had the right size.
CORRECTED_TESTS = ("dm_p", "kupiec_p", "christoffersen_p")


def has_earlier_methods(claims: Iterable[Mapping[str, str]]) -> bool:
    """Whether a reference with these rows in its claims.csv predates `RENAMED_READINGS` and `CORRECTED_TESTS`."""
    return any("strength" not in row for row in claims)


def has_earlier_rules(claims: Iterable[Mapping[str, str]]) -> bool:
    """Whether it was judged by other rules than today's, so that only its values can be compared."""
    return any("depends_on" not in row for row in claims)
