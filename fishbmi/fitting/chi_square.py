"""The chi-square test of how fish are shared out among places or intervals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fishbmi_adapters.errors import InputError


@dataclass(frozen=True)
class ChiSquare:
    """A test's `statistic`, its `degrees` of freedom and its `p_value`."""

    statistic: float
    degrees: int
    p_value: float
    #: How many classes expect less than 5, which makes the p-value rough.
    sparse: int

    def __str__(self) -> str:
        rough = f" (rough: {self.sparse} of {self.degrees + 1} classes expect under 5)"
        return (
            f"chi-square = {self.statistic:.4g}, df = {self.degrees}, p = {self.p_value:.3g}"
            f"{rough if self.sparse else ''}"
        )


def chi_square(observed: ArrayLike, proportions: ArrayLike) -> ChiSquare:
    """Test whether counts follow `proportions`. A class that is empty in both is left out."""
    from scipy.special import chdtrc

    counts, shares = np.asarray(observed, dtype=float), np.asarray(proportions, dtype=float)
    used = (counts > 0) | (shares > 0)
    if not counts.any() or not shares.any() or used.sum() < 2:
        raise InputError("the test needs fish on both sides, and in two or more rows.")
    counts, expected = counts[used], shares[used] * (counts.sum() / shares.sum())
    with np.errstate(divide="ignore"):  # fish where none are expected refute the expectation
        statistic = float(((counts - expected) ** 2 / expected).sum())
    degrees = counts.size - 1
    return ChiSquare(
        statistic, degrees, float(chdtrc(degrees, statistic)), int((expected < 5).sum())
    )


def distribution_test(observed: ArrayLike, predicted: ArrayLike) -> ChiSquare:
    """Compare two distributions of fish, each as percentages of its total (Singkran and Bain)."""
    counts = np.asarray(observed, dtype=float)
    return chi_square(100 * counts / (counts.sum() or 1), predicted)
