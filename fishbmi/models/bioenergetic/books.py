"""The accounts: each cohort's dry-mass budget, and the yearly figures of the paper's Table 5.4."""

import numpy as np

from fishbmi.basics.arrays import HECTARE, Floats, State, nest, ratio, unnest
from fishbmi.population.model import Output

FLUXES = (
    "feeding",
    "egestion",
    "respiration",
    "excretion",
    "sda",
    "predation",
    "mortality",
    "spawning",
    "recruitment",
    "ageing",
    "stocking",
    "harvest",
)

_LAST_YEAR = "in the last whole model year, per wetted hectare of the domain"
YEARLY = {
    "annual_biomass": Output(("species",), "kg ha-1", f"mean wet biomass {_LAST_YEAR}"),
    "annual_density": Output(("species",), "ha-1", f"mean number of fish {_LAST_YEAR}"),
    "annual_suitability": Output(("species",), "1", "mean suitability in the last model year"),
    "consumption": Output(("species", "prey"), "kg ha-1 yr-1", f"dry mass eaten {_LAST_YEAR}"),
    "predation": Output(("species",), "kg ha-1 yr-1", f"dry mass lost to predators {_LAST_YEAR}"),
    "predation_count": Output(("species",), "ha-1 yr-1", f"fish lost to predators {_LAST_YEAR}"),
}


class Books:
    """Sums over the domain, for some numbers of `cohorts`, `species` and kinds of `prey`."""

    def __init__(self, cohorts: int, species: int, prey: int) -> None:
        #: Grams gained since the start, by (cohort, flux). Losses are negative.
        self.budget = np.zeros((cohorts, len(FLUXES)))
        shapes = dict.fromkeys(YEARLY, (species,)) | {"consumption": (species, prey)}
        #: The values of `YEARLY`, which are NaN until a year has passed.
        self.last_year = {name: np.full(shape, np.nan) for name, shape in shapes.items()}
        self._sums = {name: np.zeros(shape) for name, shape in shapes.items()}
        self._sums |= {"hectares": np.zeros(1), "food": np.zeros(prey - species)}

    def enter(self, flux: str, grams: Floats, rows: slice | int = slice(None)) -> None:
        """Add a flux by (cohort, patch) to the budget."""
        self.budget[rows, FLUXES.index(flux)] += grams.sum(axis=-1)

    def add_to_year(self, **amounts: Floats) -> None:
        """Add totals (kg or fish) to the year's. Those of means are weighted by the years taken."""
        for name, amount in amounts.items():
            self._sums[name] += amount

    def add_water(self, wetted_area: Floats, usable_area: Floats, years: float) -> None:
        """Count the areas (m2) by patch and by species that held for part of the year."""
        self._sums["hectares"] += wetted_area.sum() * years / HECTARE
        self._sums["annual_suitability"] += usable_area * years / HECTARE

    def turnover(self) -> Floats:
        """Return how many times each food's mean standing stock has been eaten this year."""
        stock = self._sums["food"]
        return ratio(self._sums["consumption"].sum(axis=0)[: stock.size], stock)

    def close_year(self) -> None:
        """Make the year's sums the last year's figures."""
        self.last_year = {name: ratio(self._sums[name], self._sums["hectares"]) for name in YEARLY}
        self._sums = {name: np.zeros(total.shape) for name, total in self._sums.items()}

    def state(self) -> State:
        """Return the sums."""
        return {"budget": self.budget} | nest("sum", self._sums) | nest("last", self.last_year)

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self.budget = state["budget"]
        self._sums, self.last_year = unnest("sum", state), unnest("last", state)
