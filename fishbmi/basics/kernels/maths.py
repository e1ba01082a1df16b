"""Elementary functions in plain arithmetic.

A loop that calls the C library takes one value at a time. With these it takes four or eight. They
agree with NumPy's to a few units in the last digit.
"""

import math

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.compiler import inlined, unordered

NEAR_ZERO = 0.45

_LN2 = math.log(2)
_LN2_HIGH = round(_LN2 * 2**32) / 2**32  # short enough for its whole multiples to be exact
_LN2_LOW = -4.2009150726810846e-11  # the rest of ln 2
_EXP_SERIES = tuple((1 / math.factorial(n), 1 / math.factorial(n + 1)) for n in range(12, -1, -2))
_ATANH_SERIES = tuple(1 / n for n in range(19, 0, -2))
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_INVERSE_CUBE_ROOT_BITS = 0x553EF0FF289DD796  # less a third of x's bits is x ** (-1/3) to 4%
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inlined
def _bits_of(x: float) -> int:
    return int(np.float64(x).view(np.int64))


@inlined
def _from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))


@inlined
def exp_near_zero(x: float) -> float:
    """Return e to an `x` within `NEAR_ZERO` of 0, in half the time that `exp` takes."""
    series, square = _EXP_SERIES[0][0] + _EXP_SERIES[0][1] * x, x * x
    for even, odd in _EXP_SERIES[1:]:  # in pairs, which halves the chain of dependent steps
        series = series * square + (even + odd * x)
    return series


@inlined
def exp(x: float) -> float:
    """Return e to the `x`: 0 below -708 and infinity above 709."""
    inside = x if abs(x) <= 709 else 0.0
    doublings = np.rint(inside * (1 / _LN2))
    series = exp_near_zero(inside - doublings * _LN2_HIGH - doublings * _LN2_LOW)
    scale = _from_bits((int(np.int32(doublings)) + _EXPONENT_BIAS) << _MANTISSA_BITS)
    result = series * scale
    result = result if x <= 709 else x * np.inf  # NaN stays NaN
    return 0.0 if x < -708 else result


@inlined
def log(x: float) -> float:
    """Return the natural logarithm of `x`, which is not negative."""
    is_tiny = x < 1e-300
    bits = _bits_of(x * 2.0**100 if is_tiny else x)
    doublings = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    near_one = _from_bits(bits - (doublings << _MANTISSA_BITS))
    z = (near_one - 1) / (near_one + 1)  # ln(near_one) is 2 atanh(z)
    series = _ATANH_SERIES[0]
    for coefficient in _ATANH_SERIES[1:]:
        series = series * (z * z) + coefficient
    result = 2 * z * series + (float(np.int32(doublings)) - (100.0 if is_tiny else 0.0)) * _LN2
    result = result if x < np.inf else x  # NaN stays NaN
    return -np.inf if x == 0 else result


@inlined
def _cube_root(x: float) -> float:
    """Return the cube root: exactly 1 for 1, and too little for an `x` below 1e-308."""
    inverse = _from_bits(_INVERSE_CUBE_ROOT_BITS - (_bits_of(abs(x)) >> 32) * 0x55555555)
    for _ in range(3):  # each round triples the digits
        error = 1 - (x * inverse) * (inverse * inverse)
        inverse += inverse * error * (1 / 3 + 2 / 9 * error)
    root = x * inverse * inverse
    return x if (x == 1) | (x == np.inf) else root


@inlined
def raise_to(values: Floats, exponent: float) -> None:
    """Raise `values`, which are not negative, to a positive `exponent` in place."""
    if exponent == 1:
        return
    if exponent == 1 / 2:
        for n in range(values.size):
            values[n] = math.sqrt(values[n])
        return
    if exponent == 1 / 3:  # three curves are the usual number
        for n in range(values.size):
            values[n] = _cube_root(values[n])
        return
    # In two short loops the processor overlaps more values than in one long one.
    for n in range(values.size):
        values[n] = exponent * log(values[n])
    for n in range(values.size):
        values[n] = exp(values[n])


@unordered
def total(values: Floats) -> float:
    """Return the sum of `values`."""
    result = 0.0
    for n in range(values.size):
        result += values[n]
    return result
