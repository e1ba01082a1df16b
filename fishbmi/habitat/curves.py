"""Suitability curves, one per factor, combined into one index."""

from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats, Ints, LastCall, ratio
from fishbmi.basics.kernels.backend import LARGE
from fishbmi.basics.kernels.blocks import read_only
from fishbmi.basics.schema import Fraction, Number, Several, error_at, under
from fishbmi.forcing.possible import check_not_kelvin
from fishbmi.habitat.method import (
    BlockScorer,
    HabitatMethod,
    Predictor,
    Scorer,
    UnitsOf,
    Values,
    padded,
)
from fishbmi_adapters.errors import InputError, suggest


def _modified_minimum(scores: Floats) -> Floats:
    """Return the lowest score times the geometric mean of the others."""
    lowest = scores.min(axis=0)
    others = ratio(scores.prod(axis=0), lowest)
    return np.asarray(lowest * others ** (1 / max(len(scores) - 1, 1)))


#: Each takes (factor, cell) scores. The kernel knows them by their place here.
COMBINATIONS: dict[str, Callable[[Floats], Floats]] = {
    "geometric_mean": lambda scores: scores.prod(axis=0) ** (1 / len(scores)),
    "arithmetic_mean": lambda scores: scores.mean(axis=0),
    "product": lambda scores: scores.prod(axis=0),
    "minimum": lambda scores: scores.min(axis=0),
    "modified_minimum": _modified_minimum,
}


class Curve(Predictor):
    """The suitability `y` against `x`.

    ``linear`` joins the points and holds the end values. In ``steps`` each y holds from its x up
    to the next, and the first below that too. In ``classes`` each x is a class.
    """

    x: Annotated[list[Number], Field(min_length=1)]
    y: list[Fraction]
    kind: Literal["linear", "steps", "classes"] = "linear"
    #: By default the curve's own name.
    variable: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.y) != len(self.x):
            raise error_at("y", f"has {len(self.y)} values and x has {len(self.x)}. Pair them up.")
        if (np.diff(self.x) <= 0).any():
            raise error_at("x", "must rise from each value to the next.")
        return self

    def at(self, x: Floats) -> Floats:
        """Return the suitability at `x`, in the curve's units; NaN for a class that it lacks."""
        points, y = np.array(self.x), np.array(self.y)
        if self.kind == "linear":
            return np.asarray(np.interp(x, points, y))
        # The slack keeps a value on a limit there, although a change of unit has rounded it.
        index = np.maximum(np.searchsorted(points - 1e-9 * np.abs(points), x, side="right") - 1, 0)
        known = np.isclose(points[index], x) if self.kind == "classes" else ~np.isnan(x)
        return np.where(known, y[index], np.nan)

    def pieces(self) -> Floats:
        """Return `at` as straight pieces, each with its start, its height there and its slope."""
        x, y = np.array(self.x, dtype=float), np.array(self.y, dtype=float)
        slope, below = np.zeros(x.size), y[0]
        if self.kind == "linear":
            slope[:-1] = np.diff(y) / np.diff(x)
            return np.vstack([[-np.inf, below, 0], np.column_stack([x, y, slope])])
        pieces = np.column_stack([x - 1e-9 * np.abs(x), y, slope])
        if self.kind == "classes":
            close, below = 1e-8 + 1e-5 * np.abs(x), np.nan  # as in np.isclose
            pieces[0, 0] = x[0] - close[0]
            gaps = np.column_stack([x + close, np.full(x.size, np.nan), slope])
            pieces = np.stack([pieces, gaps], axis=1).reshape(-1, 3)
        return np.vstack([[-np.inf, below, 0], pieces])


class Curves(HabitatMethod):
    """A curve per factor, and the rule that combines their scores."""

    curves: Annotated[dict[str, Curve], Field(min_length=1)]
    combine: Literal[
        "geometric_mean", "arithmetic_mean", "product", "minimum", "modified_minimum"
    ] = "geometric_mean"
    #: Count only these of the curves.
    use: Annotated[Several[str], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check_use(self) -> Self:
        for name in self.use or ():
            if name not in self.curves:
                raise error_at("use", f"there is no curve '{name}'. {suggest(name, self.curves)}")
        return self

    def scorer(self, units_of: UnitsOf) -> Scorer:
        """Tie the curves to the forcing."""
        return _CurveScorer(self, units_of)


class _CurveScorer(Scorer):
    def __init__(self, habitat: Curves, units_of: UnitsOf) -> None:
        curves = {n: c for n, c in habitat.curves.items() if n in (habitat.use or habitat.curves)}
        self._curves, self._combine = curves.values(), COMBINATIONS[habitat.combine]
        self.factors, self._rule = list(curves), list(COMBINATIONS).index(habitat.combine)
        by_key = {f".curves.{name}": (one.variable or name, one) for name, one in curves.items()}

        def units_or_advice(variable: str) -> str | None:
            try:
                return units_of(variable)
            except InputError as error:
                others = [
                    name for name, one in curves.items() if (one.variable or name) != variable
                ]
                if not 0 < len(others) < len(curves):
                    raise
                raise InputError(
                    f"{error} Or do without this curve: 'habitat: {{use: [{', '.join(others)}]}}'."
                ) from None

        super().__init__(habitat, by_key, units_or_advice)
        with_units = zip(self._curves, self._conversions, strict=True)
        self._at = [_remembering(curve, *to) for curve, to in with_units]
        for key, (variable, curve) in by_key.items():
            with under(f"{key}.x"):
                check_not_kelvin(variable, curve.x[0] if curve.units is None else 0)

    def score(self, values: Values) -> Floats:
        return self._combine(self.factor_scores(values))

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer:
        from fishbmi.habitat.kernels import curves

        # As `bound` would, less the time that it takes to look over the tables for each record.
        x = padded([read_only(values[reading]) for reading in self.readings])
        arguments = x, *self._tables, self._rule, read_only(wetted), suitability
        return lambda start, stop: curves(start, stop, *arguments)

    @cached_property
    def _tables(self) -> tuple[Floats, Floats, Ints]:
        pieces = [curve.pieces() for curve in self._curves]
        first = np.cumsum([0, *map(len, pieces)], dtype=np.int64)
        return read_only((np.array(self._conversions), np.vstack(pieces), first))  # type: ignore[no-any-return]

    def factor_scores(self, values: Values) -> Floats:
        parts = zip(self._at, self.readings, strict=True)
        each = [at(values[reading]) for at, reading in parts]
        scores = np.empty((len(each), *max(one.shape for one in each)))
        for row, one in enumerate(each):
            scores[row] = one
        return scores


def _remembering(curve: Curve, factor: float, offset: float) -> Callable[[Floats], Floats]:
    """Return a curve that keeps its last scores for steady water, if they take little room."""

    def score(values: Floats) -> Floats:
        return curve.at(values * factor + offset)

    kept = LastCall(score)
    return lambda values: kept(values) if values.size < LARGE else score(values)
