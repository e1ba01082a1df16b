"""One contaminant's body burden, with first-order fluxes (Eq. 5-1)."""

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import Fraction, NonNegative, Section
from fishbmi.models.bioenergetic.food import FoodName


class Contaminant(Section):
    """The rate constants of the forcing variable ``contaminant`` (ug L-1). Fish start clean."""

    #: Litres of water cleared per wet gram and day.
    gill_uptake: NonNegative
    #: The parts of the burden that are lost through the gills, and broken down (d-1).
    gill_loss: NonNegative
    metabolism: NonNegative = 0.0
    #: The fraction of what is in the prey that is taken up.
    diet_uptake: Fraction = 0.0
    #: Each food's concentration over the water's (L per dry gram).
    in_food: dict[FoodName, NonNegative] = {}

    def burden_after(
        self, burden: Floats, wet_mass: Floats, water: Floats, swallowed: Floats, days: float
    ) -> Floats:
        """Return the burden (ug) after some `days` in `water` (ug L-1), and `swallowed` prey."""
        uptake = self.gill_uptake * days * water * wet_mass + self.diet_uptake * swallowed
        loss = (self.gill_loss + self.metabolism) * days
        kept = -np.expm1(-loss) / loss if loss else 1.0  # of an uptake spread over the step
        return np.asarray(burden * np.exp(-loss) + uptake * kept)
