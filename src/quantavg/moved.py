"""Where the classes that released pickles name are now. The table only ever grows."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each old module, the new path of each class.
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
