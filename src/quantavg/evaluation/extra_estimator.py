"""Run the user's estimator, from a file or an installed package, behind the interface that a fit expects."""

import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from inspect import signature
from pathlib import Path
from typing import Any, Self

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError, plural, suggest
from quantavg.evaluation.estimators import Solvers, maker_of
from quantavg.regressors import takes_weights

ADAPTER = f"{__name__}.ExtraEstimator"


class ExtraError(InputError):
    """The user's estimator failed. Whoever catches this knows the method's label and the sample."""


def split_path(path: str) -> tuple[str, str]:
    """The file or module of "my_methods.py:Class" or "package.module.Class", and the name in it."""
    source, _, name = path.rpartition(":" if ":" in path else ".")
    return source, name


def source_file(path: str) -> Path | None:
    """The user's file, if the estimator's path names one."""
    source = split_path(path)[0]
    return Path(source).expanduser().resolve() if source.endswith(".py") else None


@cache
def _run_file(file: Path) -> str:
    """Run the file as a module, and return its name. It may import the files beside it, but hides no library."""
    sys.dont_write_bytecode = True  # the folder is the user's
    name = file.stem if file.stem.isidentifier() and not find_spec(file.stem) else f"users_file_{len(sys.modules)}"
    sys.path.append(str(file.parent))
    spec = spec_from_file_location(name, file)
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))
    return name


@cache
def _importable(path: str) -> str:
    """Import the estimator's module, and return a path that Python can resolve."""
    source, name = split_path(path)
    module = import_module(_run_file(file) if (file := source_file(path)) else source)
    if not hasattr(module, name):
        classes = [key for key, value in vars(module).items() if isinstance(value, type)]
        raise ExtraError(f"{source} has no {name!r}. {suggest(name, classes) if classes else 'It has no class.'}")
    return f"{module.__name__}:{name}"


def _line_of(error: BaseException, path: str) -> str:
    """The innermost line of the user's file and those beside it or, for a package, the line that raised."""
    lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    lines += [(error.filename or "", error.lineno)] if isinstance(error, SyntaxError) else []
    if file := source_file(path):
        lines = [(name, line) for name, line in lines if Path(name).is_relative_to(file.parent)]
        lines = [(name, line) for name, line in lines if "site-packages" not in Path(name).parts]
    lines = [(name, line) for name, line in lines if not Path(name).is_relative_to(Path(__file__).parents[1])]
    return f"{Path(lines[-1][0]).name}, line {lines[-1][1]}: " if lines else ""


@contextmanager
def _explained(path: str) -> Iterator[None]:
    try:
        yield
    except ExtraError:
        raise
    except (Exception, SystemExit) as error:
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        text = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
        raise ExtraError(f"{_line_of(error, path)}{kind}{text}") from error


class ExtraEstimator:
    """Needs only `fit` and `predict` of the estimator at `path`, and lets it change no sample."""

    def __init__(self, path: str, options: Mapping[str, Any], quantile: float = 0.5, random_state: int = 0) -> None:
        self._path = path
        with _explained(path):
            make = maker_of(_importable(path), options)
            self._estimator = make(quantile, random_state, Solvers())
        self.takes_quantile_ = bool(make.quantile_options)
        for needed in ("fit", "predict"):
            if not callable(getattr(self._estimator, needed, None)):
                raise ExtraError(f"{path} has no method `{needed}`. An estimator needs fit(X, y) and predict(X).")

    def fit(self, X: Floats, y: Floats, groups: Ints | None = None, sample_weight: Floats | None = None) -> Self:
        self._X = X
        further: dict[str, Any] = {}
        if groups is not None and "groups" in signature(self._estimator.fit).parameters:
            further["groups"] = groups.copy()
        if sample_weight is not None and not takes_weights(self._estimator):
            raise ExtraError("the study has sampling weights, but its `fit` takes no `sample_weight`.")
        if sample_weight is not None:
            further["sample_weight"] = sample_weight.copy()
        with _explained(self._path):
            self._estimator.fit(X.copy(), y.copy(), **further)
        return self

    def predict(self, X: Floats) -> Floats:
        with _explained(self._path):
            returned = self._estimator.predict(X.copy())
        try:
            values = np.array(returned, dtype=float)
        except (TypeError, ValueError):
            values = None
        if values is None or returned is None:
            raise self._refused(f"{type(returned).__name__}, and not numbers")
        if values.shape not in ((len(X),), (len(X), 1)):
            raise self._refused(f"an array of shape {values.shape} for {plural(len(X), 'row')}")
        if bad := int((~np.isfinite(values)).sum()):
            raise self._refused(f"NaN or infinity for {bad:,} of {plural(len(X), 'row')}")
        return values.ravel()

    @property
    def fitted_values_(self) -> Floats:
        return self.predict(self._X)

    def _refused(self, returned: str) -> ExtraError:
        code = getattr(self._estimator.predict, "__code__", None)
        line = f"{Path(code.co_filename).name}, line {code.co_firstlineno}: " if code else ""
        return ExtraError(f"{line}`predict` returned {returned}. It must return one finite number for each row.")
