"""Estimating the fish in a site from the catches of several passes."""

import numpy as np

from fishbmi.basics.arrays import Floats

_CHANCES = np.linspace(0.02, 0.98, 97)
#: How many caught fish the usual chance of capture is worth, beside one survey's own evidence.
_WORTH = 20


def _log_likelihood(passes: Floats, chance: Floats) -> Floats:
    """Return, by (survey, chance), that of each survey's split of its catch among its passes.

    A fish that is caught at all falls to pass j in proportion to p (1 - p)^(j - 1).
    """
    caught, made = np.nan_to_num(passes), np.isfinite(passes).sum(axis=1)[:, None]
    total, escapes = caught.sum(axis=1)[:, None], (caught @ np.arange(passes.shape[1]))[:, None]
    first = np.log(chance / (1 - (1 - chance) ** made))
    return np.asarray(total * first + escapes * np.log1p(-chance))


def capture_chance(passes: Floats) -> float:
    """Return the likeliest chance of capture in a pass, given catches by (survey, pass).

    A pass that was not made is NaN. The answer is NaN if no survey of several passes caught a fish.
    """
    from scipy.optimize import minimize_scalar

    passes = passes[(np.isfinite(passes).sum(axis=1) > 1) & (np.nansum(passes, axis=1) > 0)]
    if not passes.size:
        return np.nan
    best = minimize_scalar(
        lambda chance: -_log_likelihood(passes, np.array([chance])).sum(),
        bounds=(_CHANCES[0], _CHANCES[-1]),
    )
    return float(best.x)


def removal_estimates(passes: Floats, usual: float) -> Floats:
    """Return the fish that were there before each survey.

    Each survey's own chance of capture is drawn towards the `usual` one. So a few fish, or
    catches that do not fall, still give a finite estimate, and a single pass gives catch / usual.
    """
    prior = _WORTH * (usual * np.log(_CHANCES) + (1 - usual) * np.log1p(-_CHANCES))
    belief = _log_likelihood(passes, _CHANCES) + prior - np.log(_CHANCES * (1 - _CHANCES))
    weight = np.exp(belief - belief.max(axis=1, keepdims=True))
    made = np.isfinite(passes).sum(axis=1)
    chance = np.where(made > 1, weight @ _CHANCES / weight.sum(axis=1), usual)
    return np.asarray(np.nansum(passes, axis=1) / (1 - (1 - chance) ** made))
