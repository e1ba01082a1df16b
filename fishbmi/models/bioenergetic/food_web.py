"""Who eats what in a step: diets, then rank where prey is short, then switching (section B.3).

A resource is a food or a cohort, in that order. A link joins a cohort to a resource that it may eat
somewhere, and arrays by (link, patch) keep the work linear in the patches.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, Ints, ratio
from fishbmi.models.bioenergetic.cohorts import Fish
from fishbmi.models.bioenergetic.diet import Diets, PreyLength, size_preference

_FED = 1e-12  # the part of its appetite that a cohort may lack through rounding


class Grouping:
    """Sorts links into `count` groups, by the group that each is a member `of`."""

    def __init__(self, of: Ints, count: int) -> None:
        self.of = of
        links = np.arange(of.size)
        self._members = sparse.csr_array((np.ones(of.size), (of, links)), (count, of.size))

    def total(self, values: Floats) -> Floats:
        """Add values by (link, patch) up by (group, patch)."""
        return np.asarray(self._members @ values)

    def shares(self, values: Floats) -> Floats:
        """Return each link's part of its group's total, or 0 if that is 0."""
        total = self.total(values)
        return values / np.where(total > 0, total, 1.0)[self.of]


class Links:
    """The `possible` links by (cohort, resource), given the prey that each resource counts as."""

    def __init__(self, possible: Bools, prey_of_resource: Ints, foods: int) -> None:
        self.possible = possible
        (cohorts, resources), kinds = possible.shape, int(prey_of_resource[-1]) + 1
        resource, consumer = np.nonzero(possible.T)
        self.prey = prey_of_resource[resource]
        self.consumer, self.resource = Grouping(consumer, cohorts), Grouping(resource, resources)
        #: The links to fish come last, and are grouped by predator, and by it and prey species.
        self.to_fish = fish = slice(int(np.searchsorted(resource, foods)), None)
        self.predator = Grouping(consumer[fish], cohorts)
        self.catch = Grouping(consumer[fish] * kinds + self.prey[fish], cohorts * kinds)
        #: The link by (resource, cohort), or -1.
        self.index = np.full((resources, cohorts), -1)
        self.index[resource, consumer] = np.arange(resource.size)


@dataclass(frozen=True)
class Menu:
    """What the cohorts would eat if there were enough."""

    links: Links
    #: By (cohort, patch).
    diet_class: Ints
    length: Floats
    #: By (link, patch): the fraction of the diet, and whether the prey has an edible size.
    frequency: Floats
    edible: Bools


class FoodWeb:
    """The cohorts' `diets`, and each species' `prey_lengths` and `rows` among the cohorts."""

    def __init__(
        self, diets: Diets, prey_lengths: Sequence[PreyLength], rows: Sequence[slice]
    ) -> None:
        self.diets, self._gapes = diets, list(zip(rows, prey_lengths, strict=True))
        self._foods = int(np.count_nonzero(~diets.is_fish))
        cohorts = [1] * self._foods + [own.stop - own.start for own in rows]
        self._prey_of_resource = np.repeat(np.arange(len(cohorts)), cohorts)
        self._links: Links | None = None
        #: How many links there would be if every prey had an edible size.
        self.most_links = int(diets.ever.sum(axis=0) @ cohorts)

    def menu(self, fish: Fish, stock: Floats) -> Menu:
        """Return the diets, given the standing `stock` by (resource, patch)."""
        diets, diet_class = self.diets, self.diets.class_of(fish.length)
        mode, longest = np.empty((2, *fish.length.shape))
        for rows, gape in self._gapes:
            mode[rows], longest[rows] = gape.mode(fish.length[rows]), gape.max(fish.length[rows])
        links = self._find_links(fish, diets.is_piscivore[diet_class], mode, longest)

        available = stock[links.resource.of]
        of_fish, predator = available[links.to_fish], links.predator.of
        prey_length = fish.length[links.resource.of[links.to_fish] - self._foods]
        liking = size_preference(prey_length, mode[predator], longest[predator])
        edible = np.ones(available.shape, dtype=bool)
        edible[links.to_fish] = liking > 0
        # A species is on offer as far as it has an edible size, and its cohorts share by liking.
        available *= edible
        within_species = links.catch.shares(of_fish * liking)
        of_fish[:] = links.catch.total(of_fish)[links.catch.of] * within_species

        entry = diet_class[links.consumer.of] * len(diets.prey) + links.prey[:, None]
        available *= diets.eaten.take(entry)
        weight = diets.preference.take(entry) * links.consumer.shares(available)
        if diets.share.any():
            part = (available > 0).astype(np.float64)
            pooled = diets.pools_fish[diet_class[predator]]
            part[links.to_fish] = np.where(pooled, links.predator.shares(of_fish), within_species)
            weight += diets.share.take(entry) * part
        return Menu(links, diet_class, fish.length, links.consumer.shares(weight), edible)

    def serve(self, menu: Menu, appetite: Floats, supply: Floats) -> Floats:
        """Return what is eaten by (link, patch), given each cohort's whole `appetite`.

        No resource gives more than its `supply`.
        """
        links = menu.links
        eaten = self._ration(menu, menu.frequency * appetite[links.consumer.of], supply)
        first, last = self.diets.fallbacks
        for allowed in (first, first, last, last):  # twice, as others may empty what one turns to
            hunger = appetite - links.consumer.total(eaten)
            hunger *= hunger > _FED * appetite
            if not hunger.any():
                break
            left = supply - links.resource.total(eaten)
            left *= left > _FED * supply
            wanted = allowed[menu.diet_class[links.consumer.of], links.prey[:, None]] & menu.edible
            asked = links.consumer.shares(left[links.resource.of] * wanted)
            eaten += self._ration(menu, asked * hunger[links.consumer.of], left)
        return eaten

    def _find_links(self, fish: Fish, hunting: Bools, mode: Floats, longest: Floats) -> Links:
        alive = fish.number > 0
        hunting = hunting & alive
        least = 0.5 * mode.min(axis=1, where=hunting, initial=np.inf)
        most = longest.max(axis=1, where=hunting, initial=0)
        possible = self.diets.ever[:, self._prey_of_resource]
        possible[:, self._foods :] &= (
            fish.length.min(axis=1, where=alive, initial=np.inf) < most[:, None]
        ) & (fish.length.max(axis=1, where=alive, initial=0) > least[:, None])
        if self._links is None or not np.array_equal(possible, self._links.possible):
            self._links = Links(possible, self._prey_of_resource, self._foods)
        return self._links

    def _ration(self, menu: Menu, asked: Floats, supply: Floats) -> Floats:
        """Where a resource is short, serve the cohorts in order of rank until it is gone."""
        links = menu.links
        resource, patch = np.nonzero(links.resource.total(asked) > supply)
        if not resource.size:
            return asked
        # Larger fish come first, but smaller ones for plankton; piscivores get only the leftovers.
        prey = self._prey_of_resource[resource, None]
        length, diet_class = menu.length.T[patch], menu.diet_class.T[patch]
        rank = np.where(self.diets.is_plankton[prey], length, -length)
        rank += 2 * length.max() * (self.diets.is_piscivore[diet_class] & ~self.diets.is_fish[prey])
        queue = np.take_along_axis(links.index[resource], rank.argsort(axis=1, kind="stable"), 1)
        patches, queuing = np.broadcast_to(patch[:, None], queue.shape), queue >= 0
        demand = asked[queue, patches] * queuing
        served = np.minimum(demand.cumsum(axis=1), supply[resource, patch, None])
        asked[queue[queuing], patches[queuing]] = np.diff(served, prepend=0)[queuing]
        return asked


def spare_the_eaten(links: Links, eaten: Floats, mass: Floats) -> Floats:
    """Return the meals without those of the fish that are themselves `eaten` in the step."""
    lost = ratio(links.resource.total(eaten)[-len(mass) :], mass)
    return eaten * (1 - lost)[links.consumer.of]
