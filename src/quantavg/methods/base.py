"""What the estimators share: input handling, linear prediction and scoring."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_array, check_consistent_length, column_or_1d, validate_data

from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError
from quantavg.extremes import is_small
from quantavg.methods.validation import Columns, check_extremes, check_finite, check_quantile, column_indices


def is_plain(values: Any, dimensions: int) -> bool:
    """Whether conversion can be skipped. On small problems it takes longer than the fit."""
    return type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == dimensions and values.size > 0


def _is_ready(X: Any, y: Any) -> bool:
    return is_plain(X, 2) and is_plain(y, 1) and len(X) == len(y) and is_small(X) and is_small(y)


def response(y: Any, X: Floats) -> Floats:
    """y as a finite vector with one value for each row of X."""
    if y is None:
        raise InputError("This estimator requires y to be passed, but the target y is None.")
    if not is_plain(y, 1) or len(y) != len(X):
        y = check_array(y, ensure_2d=False, dtype=np.float64, ensure_all_finite=False, input_name="y")
        y = column_or_1d(y, warn=True)
        check_consistent_length(X, y)
    check_finite(y, "y")
    return y


def reject_text(X: Any) -> None:
    if not hasattr(X, "iloc") or X.ndim != 2:
        return
    for name, dtype in X.dtypes.items():
        try:
            if dtype.kind not in "biuf":
                X[name].astype(float)
        except (TypeError, ValueError):
            raise InputError(
                f"Column {name!r} is not numeric. Drop it, or turn it into dummies with pandas.get_dummies."
            ) from None


def first_minimum(values: Floats) -> int:
    """The first position of the smallest value, so that rounding does not decide a tie."""
    lowest = values[values.argmin()]
    return int((values <= lowest + 1e-10 * abs(lowest)).argmax())


def _whole_or_undone(fit: Callable[..., Any]) -> Callable[..., Any]:
    """A fit that fails or is interrupted leaves the estimator as it was: with its earlier fit, or with none."""

    @wraps(fit)
    def guarded(self: BaseEstimator, *arguments: Any, **keywords: Any) -> Any:
        before = vars(self).copy()
        try:
            return fit(self, *arguments, **keywords)
        except BaseException:
            self.__dict__ = before
            raise

    return guarded


class Estimator(BaseEstimator):
    """A subclass's `fit` must replace fitted attributes and not change them in place, so that it can be undone."""

    _extremes_per_row: float = 0  # values of extreme size that one row may hold without harm to the fit

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "fit" in vars(cls):
            cls.fit = _whole_or_undone(vars(cls)["fit"])

    def _matrix(self, X: Any, *, fitting: bool) -> Floats:
        if not fitting and not hasattr(self, "n_features_in_"):
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit(X, y) first.")
        unnamed = is_plain(X, 2) and not hasattr(self, "feature_names_in_")
        if not unnamed or fitting or X.shape[1] != self.n_features_in_:
            reject_text(X)
            X = validate_data(self, X, reset=fitting, dtype=np.float64, ensure_all_finite=False)
        check_finite(X, "X", self._names())
        return X

    def _training_data(self, X: Any, y: Any) -> tuple[Floats, Floats]:
        if hasattr(self, "quantile"):
            check_quantile(self.quantile)
        if _is_ready(X, y) and not hasattr(self, "feature_names_in_"):  # the checks below would all pass
            self.n_features_in_: int = X.shape[1]
            return X, y
        matrix = self._matrix(X, fitting=True)
        target = response(y, matrix)
        check_extremes(matrix, target, columns=self._names(), allowed=self._extremes_per_row)
        return matrix, target

    def _names(self) -> Sequence[str] | None:
        return getattr(self, "feature_names_in_", None)

    def _column_sets(self, candidates: Sequence[Columns] | None, columns: Ints, empty: bool) -> list[Ints]:
        """The user's candidates, or else nested sets of `columns`. `empty` allows the set of none."""
        if candidates is None:
            return [columns[:size] for size in range(0 if empty else 1, len(columns) + 1)]
        if isinstance(candidates, str) or not hasattr(candidates, "__len__") or not len(candidates):
            raise InputError(f"candidates must be lists of columns, such as [[0], [0, 2]]; got {candidates!r}.")
        sets = [column_indices(members, self.n_features_in_, self._names()) for members in candidates]
        if not empty and not all(map(len, sets)):
            raise InputError("A candidate without columns needs fit_intercept=True.")
        return sets


class StagedEstimator(Estimator):
    """An estimator whose fit ends in a cheap stage, which can be repeated under other options."""

    _revisable: tuple[str, ...]  # the options that only that stage reads

    def _finish(self) -> None:
        raise NotImplementedError

    def _features(self, X: Floats, users: Sequence[Self]) -> Floats:
        """What the last stage combines, as far as the fits `users` need it."""
        raise NotImplementedError

    def _combine(self, features: Floats) -> Floats:
        raise NotImplementedError

    def predict_revisions(self, X: ArrayLike, revisions: Sequence[Self]) -> list[Floats]:
        """The predictions of several results of `revised`, with the work that they share done once."""
        features = self._features(self._matrix(X, fitting=False), revisions)
        return [revision._combine(features) for revision in revisions]

    def revised(self, **options: Any) -> Self:
        """A fitted copy with other values for options of the last stage, without repeating the earlier ones."""
        fixed = sorted(options.keys() - self._revisable)
        if fixed:
            raise InputError(f"Changing {fixed[0]} needs a new fit. Only {', '.join(self._revisable)} can be revised.")
        twin = object.__new__(type(self))
        twin.__dict__ = vars(self) | options
        twin._finish()
        return twin


class QuantileEstimator(RegressorMixin, Estimator):
    quantile: float

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """One minus the check loss over that of the best constant, so that a search tunes for the quantile."""
        from sklearn.metrics import d2_pinball_score

        return d2_pinball_score(y, self.predict(X), sample_weight=sample_weight, alpha=self.quantile)


class LinearQuantileEstimator(QuantileEstimator):
    coef_: Floats
    intercept_: float

    def predict(self, X: ArrayLike) -> Floats:
        """The conditional quantile for each row of X."""
        return self._matrix(X, fitting=False) @ self.coef_ + self.intercept_
