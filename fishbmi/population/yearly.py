"""For models that act once a year, whatever the time step: the habitat over the model year."""

import numpy as np

from fishbmi.basics.arrays import State
from fishbmi.basics.clock import Clock, Step
from fishbmi.habitat.exposure import Exposure
from fishbmi_adapters.errors import warn

_MEANS = ("suitability", "usable_area", "wetted_area", "area")
_EVER = ("stranded", "open_links")


class YearlyExposure:
    """Joins the exposures of a year's steps into the one that a step of a year would have had."""

    def __init__(self) -> None:
        #: The sums so far. Its arrays are replaced, and never changed in place.
        self.state: State = {}

    def add(self, step: Step, habitat: Exposure) -> Exposure | None:
        """Count a step, and return the year's exposure if the step ends it."""
        sums = {n: self.state.get(n, 0.0) + step.years * getattr(habitat, n) for n in _MEANS}
        for name in _EVER:
            if (now := getattr(habitat, name)) is not None:
                sums[name] = np.logical_or(self.state.get(name, False), now)
        self.state = {} if step.ends_year else sums
        if not step.ends_year:
            return None
        return Exposure(
            suitability=sums["suitability"],
            usable_area=sums["usable_area"],
            wetted_area=sums["wetted_area"],
            area=sums["area"],
            wet=habitat.wet,
            stranded=sums["stranded"],
            open_links=sums.get("open_links"),
        )


def warn_if_too_short(clock: Clock, kind: str, years: int = 1) -> None:
    """Say so if the run ends before the model first acts, which is after some `years`."""
    if clock.end < (first := clock.anniversary(years)):
        warn(
            f"time.end: the {kind} model acts once a year, for the first time on "
            f"{clock.text(first)}, and the run ends before that."
        )
