"""Numbers that stand for no value, such as -9999 or 1e20: one rule for every format."""

import numpy as np
from numpy.typing import NDArray

from fishbmi_adapters import units as unit_system
from fishbmi_adapters.errors import InputError
from fishbmi_adapters.variables import VARIABLES, Variable

Floats = NDArray[np.float64]

# Hardly ever a value. Campbell loggers write -7999, HOBO loggers -888.88 and Raven -33333.3.
_SURE = (
    *(-999, -999.9, -999.99, -999.999, -9998, -9999, -9999.9, -9999.99, -99999, -99999.9),
    *(-999999, -9999999, -7999, -888.88, -33333.3),
)
_HUGE = 0.999e20
# These could be values, so they are marks only where they stand apart from the rest.
_LOW = (
    *(-99, -99.9, -99.99, -998, -6999, -32767, -32768),
    *(-digit * ones for digit in range(1, 9) for ones in (111, 1111, 11111)),
)
_SMALL = (-9, -9.9, -9.99, -9.999)
_HIGH = (
    *(99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 32767, 65535),
    *(99999, 99999.9, 999999, 9999999),
)
_VAST = 1e7  # More than any variable of ours can be, in our unit.
_TOWERING = 10  # times the highest of the other values
NO_MARKS_BETWEEN = (-8.9, 98.9)
_TOLERANCE = 2e-6  # Single precision, or six digits.


def _after_conversion() -> list[float]:
    """Return what becomes of the usual marks when someone converts cfs, feet, degF or K."""
    marks = np.array([-99, -999, -9999, -99999, -999999], dtype=np.float64)
    scaled = np.outer(marks, [0.3048**3, 0.0283168, 0.028317, 0.02832, 0.0283, 0.3048]).ravel()
    exact = np.concatenate([scaled, (marks - 32) / 1.8, marks - 273.15])
    rounded = [np.round(exact[exact < -(10 ** (3 - places))], places) for places in range(5)]
    return [mark for mark in np.concatenate([exact, *rounded]).tolist() if mark < -20]


_SURE_MARKS, _LOW_MARKS, _SMALL_MARKS, _HIGH_MARKS = (
    np.unique(marks) for marks in (_SURE, (*_LOW, *_after_conversion()), _SMALL, _HIGH)
)
_ROUND_MARKS = np.unique([*10.0 ** np.arange(8, 20), 2.0**31, 2.0**32])


def find_marks(values: Floats, name: str | None = None, units: str | None = None) -> Floats:
    """Return the distinct numbers among `values` that mark a gap.

    Parameters
    ----------
    values
        A whole variable or one record of it, as the file has them.
    name, units
        The variable and the values' unit, if they are known. They tell what is possible.
    """
    known = VARIABLES.get(name or "")
    low, high = (side.reduce(values, axis=None, initial=0) for side in (np.fmin, np.fmax))
    least, most = NO_MARKS_BETWEEN
    if low > least and high < most:
        return np.empty(0)
    # A mark that stands apart is among the extremes, so most records need no closer look.
    if low > max(_SURE) and not np.any(_classify(np.array([low, high], float), known, units)):
        return np.empty(0)
    odd = np.asarray(values[(values < least) | (values > most)], dtype=np.float64)
    sure, doubtful = _classify(odd, known, units)
    suspects = np.unique(odd[doubtful & ~sure])
    found = np.unique(odd[sure])
    found = found[[abs(mark) >= _HUGE or not _is_by_chance(mark, odd, sure) for mark in found]]
    if suspects.size:
        rest = values[~np.isin(values, [*found, *suspects]) & ~np.isnan(values)]
        found = np.union1d(found, suspects[_stand_apart(suspects, rest, known, units)])
    return found


def without_marks(values: Floats, name: str | None = None, units: str | None = None) -> Floats:
    """Return `values` with NaN in place of the marks that `find_marks` finds."""
    marks = find_marks(values, name, units)
    return np.where(np.isin(values, marks), np.nan, values) if marks.size else values


def possible_marks(values: Floats, name: str) -> list[float]:
    """Return the extremes that look like marks, but that the variable `name` could well have."""
    low, high = (float(side.reduce(values, axis=None, initial=0)) for side in (np.fmin, np.fmax))
    found = []
    # A flow that really turns does so by many amounts, and seldom by a whole number.
    is_signed = name in ("discharge", "velocity") and low < 0 < high
    if is_signed and (low.is_integer() or -low > high) and (values[values < 0] == low).all():
        found.append(low)
    is_listed = high > NO_MARKS_BETWEEN[1] and _among(np.array(high), _HIGH_MARKS)
    if is_listed and 0 < values[values < high].max(initial=0) < high / _TOWERING:
        found.append(high)
    return found


def _classify(
    values: Floats, known: Variable | None, units: str | None
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Tell which values are marks for sure, and which may be."""
    sure = _among(values, _SURE_MARKS) | (np.abs(values) >= _HUGE)
    doubtful = _among(values, _LOW_MARKS) | _among(values, _HIGH_MARKS)
    doubtful |= _among(np.abs(values), _ROUND_MARKS, 1e-5)
    if known:
        doubtful |= _among(values, _SMALL_MARKS)
        doubtful |= np.abs(_in_our_unit(values, known, units)) > _VAST
    return sure, doubtful


def _is_by_chance(mark: float, values: Floats, sure: NDArray[np.bool_]) -> bool:
    """Among a million tidal flows or sea depths one may well be -999, with others on both sides."""
    if (values == mark).sum() > 1:
        return False
    offsets = values[~sure] / mark - 1
    near = offsets[np.abs(offsets) < 0.01]
    return bool((near < 0).any() and (near > 0).any())


def _among(values: Floats, marks: Floats, tolerance: float = _TOLERANCE) -> NDArray[np.bool_]:
    nearest = marks[np.searchsorted((marks[:-1] + marks[1:]) / 2, values)]
    return np.asarray(np.abs(values - nearest) <= tolerance * np.abs(nearest))


def _in_our_unit(values: Floats, known: Variable, units: str | None) -> Floats:
    try:
        return unit_system.convert(values, units or known.units, known.units)
    except InputError:  # That is reported where the variable is converted.
        return values


def _stand_apart(
    suspects: Floats, rest: Floats, known: Variable | None, units: str | None
) -> NDArray[np.bool_]:
    """Tell which suspects are too far from the `rest` of the values to be one of them."""
    size, negative = np.abs(suspects), suspects < 0
    reach = np.where(negative, -rest.min(initial=0.0), rest.max(initial=0.0))
    alone = size > 2 * reach
    far = rest.any() & (size > 1000 * np.abs(rest).max(initial=0.0))
    if known is None:
        return np.asarray((negative & alone) | (far & (size > _VAST)))
    ours = _in_our_unit(suspects, known, units)
    impossible = (ours < known.low) | (np.abs(ours) > min(known.high, 10 * known.usual, _VAST))
    if known.low == -np.inf:  # A tide may turn the flow, but hardly just once and by this much.
        impossible |= negative & ((size > 20) | (reach == 0))
    # A whole column of large numbers is in another unit, which must be said and not hidden.
    is_listed = (size < _VAST) | _among(size, _ROUND_MARKS, 1e-5)
    towers = rest.any() & (size > _TOWERING * reach) & _among(suspects, _HIGH_MARKS)
    return np.asarray(
        ((far | towers) & (size >= 9999)) | (alone & is_listed & (impossible | (suspects <= -99)))
    )
