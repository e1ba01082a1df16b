"""Spawning, and the turn of the age classes that goes with it (section B.4, Eq. B-37)."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.models.bioenergetic.books import Books
from fishbmi.models.bioenergetic.cohorts import Cohorts


def spawn(
    cohorts: Cohorts,
    rows: slice,
    invested: Floats,
    success: Floats,
    young_weight: float,
    books: Books,
) -> None:
    """Turn part of a species' weight into a new cohort. The others age, and the oldest dies.

    Parameters
    ----------
    rows
        The species' cohorts.
    invested
        The fraction of its weight that a fish spawns, by (age, patch).
    success
        The fraction of the spawn that becomes young, by patch.
    young_weight
        The dry weight (g) of a recruit.
    """
    mass = cohorts["mass"][rows]
    spawned = {"mass": invested * (mass - cohorts["gut"][rows] if "gut" in cohorts else mass)}
    if "burden" in cohorts:
        spawned["burden"] = invested * cohorts["burden"][rows]
    young = {name: success * amount.sum(axis=0) for name, amount in spawned.items()}
    young["number"] = young["condition"] = young["mass"] / young_weight
    for name, amount in spawned.items():
        cohorts[name][rows] -= amount

    after_spawning = mass.sum(axis=1)
    passed_on = np.append(after_spawning[:-1], 0)
    books.enter("spawning", -spawned["mass"], rows)
    books.enter("ageing", (np.roll(passed_on, 1) - passed_on)[:, None], rows)
    books.enter("mortality", -mass[-1], rows.stop - 1)
    books.enter("recruitment", young["mass"], rows.start)
    for name, total in cohorts.totals.items():
        total[rows] = np.roll(total[rows], 1, axis=0)
        total[rows.start] = young.get(name, 0.0)
