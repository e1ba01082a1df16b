"""A step's feeding and growth: Eq. 5-2, with the predation of Eq. 5-3 and the burden of 5-1."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fishbmi.basics.arrays import Floats, ratio
from fishbmi.habitat.exposure import Exposure
from fishbmi.models.bioenergetic.books import Books
from fishbmi.models.bioenergetic.cohorts import Cohorts, Fish
from fishbmi.models.bioenergetic.community import Community
from fishbmi.models.bioenergetic.diet import Diets
from fishbmi.models.bioenergetic.feeding import Appetite, Mealtime
from fishbmi.models.bioenergetic.food import ASSIMILATION, Pantry
from fishbmi.models.bioenergetic.food_web import FoodWeb, Links, Menu, spare_the_eaten
from fishbmi.models.bioenergetic.rates import column
from fishbmi.models.bioenergetic.settings import BioenergeticSettings, BioenergeticSpecies


@dataclass(frozen=True)
class Day:
    """What the processes need of a step of at most a day."""

    habitat: Exposure
    days: float
    #: The fish as it begins.
    fish: Fish

    @property
    def temperature(self) -> Floats:
        """By patch (degC); NaN without water."""
        return self.habitat.water["temperature"]

    @property
    def wetted_area(self) -> Floats:
        """By patch (m2), of the water that any species can live in."""
        return np.asarray(self.habitat.wetted_area.max(axis=0))


class Growth:
    """Feeds the cohorts of a `community`, which may be on each other, and lets them grow."""

    def __init__(
        self,
        settings: BioenergeticSettings,
        species: Mapping[str, BioenergeticSpecies],
        community: Community,
    ) -> None:
        self._settings, self._community = settings, community
        self.pantry = Pantry(settings.food)
        self.diets = Diets(
            {name: one.diet for name, one in species.items()},
            [*settings.food],
            community.species_of,
        )
        self._web = FoodWeb(
            self.diets, [one.prey_length for one in species.values()], community.rows
        )
        self.appetite = Appetite(
            [feeding for one in species.values() for feeding in one.feeding_by_age],
            community.each(lambda one: one.growth_curve),
            community.physiology,
        )
        of_foods = [food.assimilation or ASSIMILATION[name] for name, food in settings.food.items()]
        self._efficiency = column([*of_foods, *[settings.fish_assimilation] * len(species)])

    @property
    def most_links(self) -> int:
        """The pairs of a cohort and a food or cohort that it might eat at some size."""
        return self._web.most_links

    def __call__(self, day: Day, cohorts: Cohorts, food: Floats, books: Books) -> Floats:
        """Change the `cohorts` and the `food` in place, and return each fish's new dry weight."""
        fish, physiology = day.fish, self._community.physiology
        respiration = physiology.respiration(fish.wet, day.temperature) * day.days
        links, eaten = self._eat(day, cohorts, food, respiration)
        swallowed = self._swallowed(day, cohorts, links, eaten)
        eaten_food, eaten_fish = np.split(links.resource.total(eaten), [len(food)])
        self.pantry.advance(food, eaten_food, day.wetted_area, day.temperature, day.days)
        lost = ratio(eaten_fish, cohorts["mass"])
        cohorts.keep(1 - lost)
        self._enter_meals(books, links, eaten, eaten_fish, lost * fish.number)

        number, intake = cohorts["number"], links.consumer.total(eaten)
        digestible = links.consumer.total(eaten * self._efficiency[links.prey])
        digested, assimilated = self._digest(day, cohorts, intake, digestible)
        costs = physiology.costs(ratio(assimilated, number), respiration, fish.dry)
        fluxes = {"feeding": intake, "egestion": assimilated - digested}
        fluxes |= {name: -number * cost for name, cost in vars(costs).items()}
        for name, grams in fluxes.items():
            cohorts["mass"][:] += grams
            books.enter(name, grams)
        if (contaminant := self._settings.contaminant) is not None:
            water = np.nan_to_num(day.habitat.water["contaminant"])
            cohorts["burden"][:] = contaminant.burden_after(
                cohorts["burden"], number * fish.wet, water, swallowed, day.days
            )
        dry = cohorts.per_fish("mass", empty=1.0) - cohorts.per_fish("gut")
        return np.maximum(dry, 1e-30)  # a fish that has burnt itself up is about to starve

    def _eat(
        self, day: Day, cohorts: Cohorts, food: Floats, respiration: Floats
    ) -> tuple[Links, Floats]:
        fish, community = day.fish, self._community
        foods = self.pantry.grams(food, day.wetted_area)
        menu = self._web.menu(fish, np.vstack([foods, cohorts["mass"]]))
        links = menu.links
        efficiency = links.consumer.total(menu.frequency * self._efficiency[links.prey])
        efficiency[efficiency == 0] = ASSIMILATION["benthos"]  # it has no prey, and will switch
        plankton = self._plankton(day, menu, foods) if self.appetite.uses("clearance") else None
        wanted = self.appetite(
            Mealtime(fish, day.temperature, day.days, respiration, efficiency, plankton)
        )
        wanted *= community.multiplier("feeding", day.habitat.suitability) * fish.number
        wanted *= (day.habitat.wetted_area > 0)[community.species_of]
        supply = [foods * self.pantry.findable(day.days), cohorts["mass"] * -np.expm1(-day.days)]
        eaten = self._web.serve(menu, wanted, np.vstack(supply))
        return links, spare_the_eaten(links, eaten, cohorts["mass"])

    def _plankton(self, day: Day, menu: Menu, foods: Floats) -> Floats:
        """Return the grams per litre of the plankton that each cohort eats."""
        litres = 1000 * day.wetted_area * np.nan_to_num(day.habitat.water["depth"])
        filtered = (self.diets.eaten & self.diets.is_plankton)[:, : len(foods)]
        by_class = np.einsum("cf,fp->cp", filtered.astype(np.float64), ratio(foods, litres))
        return np.take_along_axis(by_class, menu.diet_class, axis=0)

    def _digest(
        self, day: Day, cohorts: Cohorts, intake: Floats, digestible: Floats
    ) -> tuple[Floats, Floats]:
        """Return what leaves the cohorts' guts, and the part of it that is assimilated."""
        if "gut" not in cohorts:
            return intake, digestible
        food, digestible = cohorts["gut"] + intake, cohorts["digestible"] + digestible
        each = ratio(food, cohorts["number"])
        kept = ratio(self.appetite.left_in_gut(each, day.temperature, day.days), each)
        cohorts["gut"][:], cohorts["digestible"][:] = food * kept, digestible * kept
        return food * (1 - kept), digestible * (1 - kept)

    def _swallowed(self, day: Day, cohorts: Cohorts, links: Links, eaten: Floats) -> Floats:
        """Return the contaminant (ug) in what each cohort has eaten."""
        if (contaminant := self._settings.contaminant) is None:
            return np.zeros(1)
        factors = column(contaminant.in_food.get(name, 0) for name in self._settings.food)
        in_food = factors * np.nan_to_num(day.habitat.water["contaminant"])
        per_gram = np.vstack([in_food, ratio(cohorts["burden"], cohorts["mass"])])
        return links.consumer.total(eaten * per_gram[links.resource.of])

    def _enter_meals(
        self, books: Books, links: Links, eaten: Floats, prey_mass: Floats, prey_number: Floats
    ) -> None:
        community = self._community
        consumption = np.zeros((len(community.species), len(self.diets.prey)))
        eater = community.species_of[links.consumer.of]
        np.add.at(consumption, (eater, links.prey), eaten.sum(axis=1))
        books.enter("predation", -prey_mass)
        books.add_to_year(
            consumption=consumption / 1000,
            predation=community.by_species(prey_mass.sum(axis=1)) / 1000,
            predation_count=community.by_species(prey_number.sum(axis=1)),
        )
