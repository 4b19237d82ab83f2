"""Make a method's estimator for one fit. Whether it is declared by a path or as an object, the rule is the same."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any, NamedTuple

from quantavg.errors import InputError, suggest
from quantavg.regressors import quantile_options, quantile_options_among
from quantavg.solvers.interface import Solver

SEED_OPTIONS = ("random_state", "seed")


class Solvers(NamedTuple):
    """Back ends for the estimators that have these options."""

    solver: str | Solver = "simplex"
    weight_solver: str | Solver | None = None


def is_ours(estimator: Any) -> bool:
    """Whether an estimator, or its class, belongs to this package."""
    return str(getattr(estimator, "__module__", "")).partition(".")[0] == "quantavg"


class Maker(NamedTuple):
    """Makes fresh estimators, and gives each the quantile of the fit and, unless the user has fixed one, a seed."""

    make: Callable[..., Any]  # with the user's options
    keywords: frozenset[str]  # that `make` takes; any other option is set afterwards, as in a pipeline
    quantile_options: list[str]
    seed_options: list[str]
    solver_options: list[str]
    ours: bool

    def __call__(self, quantile: float | None, seed: int, solvers: Solvers) -> Any:
        given: dict[str, Any] = dict.fromkeys(self.quantile_options, 0.5 if quantile is None else quantile)
        given |= dict.fromkeys(self.seed_options, seed if self.ours else seed % 2**32)  # scikit-learn's limit
        given |= {name: getattr(solvers, name) for name in self.solver_options}
        estimator = self.make(**{name: given.pop(name) for name in self.keywords.intersection(given)})
        if given:
            estimator.set_params(**given)
        return estimator


def _unseeded(options: Mapping[str, Any]) -> list[str]:
    return [name for name, value in options.items() if name.rpartition("__")[2] in SEED_OPTIONS and value is None]


def _of_object(regressor: Any) -> Maker:
    from sklearn.base import clone

    return Maker(
        make=partial(clone, regressor),
        keywords=frozenset(),
        quantile_options=quantile_options(regressor),
        seed_options=_unseeded(regressor.get_params()),
        solver_options=[],
        ours=is_ours(regressor),
    )


def _of_class(kind: Callable[..., Any], options: Mapping[str, Any]) -> Maker:
    """`kind` may also be a function that returns an estimator."""
    parameters = signature(kind).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind == p.VAR_KEYWORD for p in parameters)
    if not takes_any and (unknown := sorted(options.keys() - defaults.keys())):
        hint = suggest(unknown[0], sorted(defaults)) if defaults else "It takes none."
        raise InputError(f"{kind.__name__} has no option {unknown[0]!r}. {hint}")
    free = defaults.keys() - options.keys()
    maker = Maker(
        make=partial(kind, **options),
        keywords=frozenset(defaults),
        quantile_options=quantile_options_among({**defaults, **options}),
        seed_options=sorted(free.intersection(SEED_OPTIONS)),
        solver_options=sorted(free.intersection(Solvers._fields)) if is_ours(kind) else [],
        ours=is_ours(kind),
    )
    with suppress(AttributeError):  # an estimator need not have `get_params`
        inner = maker(0.5, 0, Solvers()).get_params()
        return maker._replace(
            quantile_options=sorted({*maker.quantile_options, *quantile_options_among(inner)}),
            seed_options=[*maker.seed_options, *_unseeded(inner)],
        )
    return maker


_MAKERS: dict[tuple[str, str], Maker] = {}  # by path and options, since reading a signature takes as long as a fit


def maker_of(estimator: Any, options: Mapping[str, Any]) -> Maker:
    """The maker of an estimator that is given by its path, with these options, or as a regressor to copy."""
    if not isinstance(estimator, str):
        return _of_object(estimator)
    key = estimator, repr(options)
    if key not in _MAKERS:
        _MAKERS[key] = _of_class(resolve_name(estimator), options)
    return _MAKERS[key]
