"""The year of water that each group of species settles on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import DAY, Step
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.life_cycle.population import Population
from fishbmi.models.life_cycle.stepping import NONE
from fishbmi.models.life_cycle.surroundings import warmth_gauge
from fishbmi.population.model import FirstYear

Year = list[tuple[Step, Exposure]]

_MOST_KEPT = 5_000_000  # usable areas a month, whose year and its suitabilities take 1 GB


def years_of(groups: Sequence[Sequence[Population]], first_year: FirstYear) -> Iterator[Year]:
    """Yield each group's year. In a large domain it is surveyed anew for each, to save memory."""
    is_large = sum(one.usable.size for group in groups for one in group) > _MOST_KEPT
    shared = [] if is_large or not groups else list(first_year.months())
    for group in groups:
        year = shared or list(_own_rows(first_year.months(), group))
        for population in () if first_year.is_known("temperature") else group:
            year = _with_enough_warmth(year, population)
        yield year
        del year


def _own_rows(
    months: Iterable[tuple[Step, Exposure]], group: Sequence[Population]
) -> Iterator[tuple[Step, Exposure]]:
    """Keep only the areas that a group reads. Rows that are never written take no memory."""
    own = {
        "usable_area": [row for one in group for row in one.place.rows.values()],
        "wetted_area": [one.place.number for one in group],
    }
    kept: dict[str, Floats] = {}
    for step, habitat in months:
        for name, rows in own.items():
            values = getattr(habitat, name)
            if name not in kept or not np.array_equal(kept[name][rows], values[rows]):
                kept[name] = np.zeros(values.shape)
                kept[name][rows] = values[rows]
        usable, wetted = kept["usable_area"], kept["wetted_area"]
        unread = {"suitability": NONE, "area": NONE, "water": {}}
        yield step, replace(habitat, usable_area=usable, wetted_area=wetted, **unread)  # type: ignore[arg-type]


def _with_enough_warmth(year: Year, population: Population) -> Year:
    """Return a year whose seasons are not known, warmed where eggs would not emerge in it.

    A host that starts in winter must not leave a river without fish.
    """
    needed, name = population.keys.spawning.degree_days, warmth_gauge(population.keys)
    if needed is None:
        return year
    own = population.seasons.year_at(0)
    days = (own.end - own.layings[-1]) / DAY
    is_cold = sum(step.years * habitat.gauged[name] for step, habitat in year) * days <= needed
    return [
        (
            step,
            replace(
                h, gauged={**h.gauged, name: np.where(is_cold, 2 * needed / days, h.gauged[name])}
            ),
        )
        for step, h in year
    ]
