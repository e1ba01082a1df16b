"""What the patches go through in one fish step: the means that a population model is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fishbmi.basics.arrays import Bools, Floats, LastCall, State, nest, ratio, unnest
from fishbmi.basics.sums import in_turn
from fishbmi.habitat.fast_water.harm import Harm
from fishbmi.habitat.fast_water.stretch import Stretch
from fishbmi.habitat.scoring import Scores, Wetness
from fishbmi.space.patches import GridPatches, Links


@dataclass(frozen=True)
class Exposure:
    """The habitat over one step, as means by duration. The last axis is the patch.

    Arrays by species are read-only views, and may be one row repeated.
    """

    #: The mean over the wetted area, which is 0 while there is none; by stage.
    suitability: Floats
    #: m2, by stage.
    usable_area: Floats
    #: m2, by species.
    wetted_area: Floats
    #: Wet or dry (m2).
    area: Floats
    #: Whether there is water at the end of the step, by species.
    wet: Bools
    #: Whether the patch was at some time dry for longer than fish tolerate, by species.
    stranded: Bools
    #: Whether a link could be passed at some time, by (species, link); None on a network.
    open_links: Bools | None
    #: The means over water and time of the variables that the model asked for; NaN if never wet.
    water: Mapping[str, Floats] = field(default_factory=dict)
    #: What stranding, dewatering and scour did, if the model has such hazards and they did any.
    harm: Harm | None = None
    #: The means over time of the model's gauges.
    gauged: Mapping[str, Floats] = field(default_factory=dict)
    #: The wet width (m) of each border between the patches of a grid, if the model asked for it.
    wet_borders: Floats | None = None


class ExposureMeter:
    """Adds up an `Exposure` record by record.

    Arrays are replaced and never changed in place, so a `state` can be kept without a copy.

    Parameters
    ----------
    species
        The number of species.
    tolerance
        How long (ms) fish survive in a dry patch.
    """

    def __init__(self, species: int, tolerance: int) -> None:
        self._tolerance = tolerance
        self._never_dry = LastCall(lambda wet: (np.zeros(wet.shape, np.int64), ~wet))
        self._by_species = {
            name: LastCall(lambda rows: np.broadcast_to(rows, (species, rows.shape[1])))
            for name in ("wetted_area", "wet", "stranded", "open_links")
        }
        self._step: State = {}
        self._lasting: State = {}

    def add_water(
        self, wetness: Wetness, totals: Mapping[str, Floats], duration: int, weight: float
    ) -> None:
        """Count a record that lasts `duration` (ms), which is the part `weight` of the step.

        `totals` holds the patches' ``area``, and for each variable its sum over the wetted area
        and, under ``water``, that area.
        """
        self._accumulate(weight, wetted_area=wetness.of_patches, **nest("total", totals))
        wet, links = wetness.wet_patches, wetness.patches.links
        self._note_wet(wet, wetness.is_all_wet, wetness.wet_links, links, duration)

    def add_stretch(
        self, stretch: Stretch, totals: Mapping[str, Floats], length: int, patches: GridPatches
    ) -> None:
        """Count many records of a step of some `length` (ms). The `totals` are by record too."""
        water, usable, times = stretch.water[:, None], stretch.usable_area, stretch.times
        weights = np.diff(times) / length
        arrays = {"wetted_area": water, "usable_area": usable, "suitability": ratio(usable, water)}
        for name, rows in (arrays | nest("total", totals)).items():
            self._step[name] = in_turn(np.add, self._step.get(name, 0.0), (rows.T * weights).T)
        wet, open_links = water > 0, patches.wet_links(stretch.wet_borders)[:, None]
        changes = np.diff(np.dstack([wet, open_links]), axis=0).any(axis=(1, 2))
        for n, end in pairwise([0, *np.flatnonzero(changes) + 1, len(wet)]):
            self._note_wet(
                wet[n], wet[n].all(), open_links[n], patches.links, times[end] - times[n]
            )

    def _note_wet(
        self, wet: Bools, is_all_wet: bool, wet_links: Bools | None, links: Links, duration: int
    ) -> None:
        step = self._step
        step["wet"] = wet
        if is_all_wet:  # the same objects each time, by which a model sees that it is so
            dry_for, nowhere = self._never_dry(wet)
            step.setdefault("stranded", nowhere)
        else:
            dry_for = np.where(wet, 0, self._lasting.get("dry_for", 0) + duration)
            step["stranded"] = step.get("stranded", False) | (dry_for > self._tolerance)
        lasting: State = {"dry_for": dry_for}
        if wet_links is not None:
            # Fish leave a drying patch with the water, by the edges that were wet when it last was.
            from_dry = ~wet[:, links.origin]
            lasting["links"] = wet_links | (self._lasting.get("links", False) & from_dry)
            step["open_links"] = step.get("open_links", False) | lasting["links"]
        self._lasting = lasting

    def add_scores(self, scores: Scores, weight: float) -> None:
        """Count the scores of a record that is the part `weight` of the step."""
        self._accumulate(
            weight, suitability=scores.patch_suitability, usable_area=scores.usable_area
        )

    def finish(self, harm: Harm | None = None) -> Exposure:
        """Return the step's exposure, and begin the next."""
        step, self._step = self._step, {}
        for name in self._by_species.keys() & step.keys():
            step[name] = self._by_species[name](step[name])
        totals = unnest("total", step)
        water, gauged = {}, {}
        if "water" in totals:  # most models ask for none, and a small run notices the search
            gauged = unnest("gauge", totals)
            for name, total in unnest("of", totals).items():
                water[name] = np.where(totals["water"] > 0, ratio(total, totals["water"]), np.nan)
        return Exposure(
            step["suitability"],
            step["usable_area"],
            step["wetted_area"],
            totals["area"],
            step["wet"],
            step["stranded"],
            step.get("open_links"),
            water,
            harm,
            gauged=gauged,
            wet_borders=totals.get("borders"),
        )

    def state(self) -> State:
        """Return the sums so far."""
        return nest("step", self._step) | nest("lasting", self._lasting)

    def restore(self, state: State) -> None:
        """Go back to a `state`."""
        self._step, self._lasting = unnest("step", state), unnest("lasting", state)

    def _accumulate(self, weight: float, **arrays: Floats) -> None:
        for name, values in arrays.items():
            part = values if weight == 1 else weight * values
            self._step[name] = self._step[name] + part if name in self._step else part
