"""What becomes of each life stage's fish, and which stage holds a species back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.population.classes import SPAWNING
from fishbmi.reporting.plots.fields import BASE
from fishbmi.reporting.plots.labels import number
from fishbmi.reporting.words import SEASONS
from fishbmi.results.reading import Result

#: The causes that come from the water or from barriers, as subjects of a sentence.
HAZARDS = {
    "weather": "weather",
    "drying": "drying",
    "lethal": "lethal water",
    "stranding": "stranding",
    "scour": "scour",
    "barriers": "barriers",
    "spawning": "a lack of spawning ground",
    "unemerged": "water too cold for hatching",
}
_PLURALS = {SPAWNING: "eggs", "fry": "fry", "parr": "parr", "young": "young", "larva": "larvae"}
_PLURALS |= {name: f"{name}s" for name in ("juvenile", "adult", "smolt", "yearling", "subadult")}
_FEWEST_YEARS = 3  # over which a part of a year does not bias the shares


@dataclass(frozen=True)
class Stage:
    """The eggs or fish that met each fate in one stage, by season."""

    name: str
    keys: dict[str, Any]
    #: A year's, by fate.
    counts: dict[str, Floats]

    @property
    def fish(self) -> str:
        """What those in it are called."""
        return _PLURALS.get(self.name, f"fish in the {self.name} stage")

    @property
    def total(self) -> float:
        """All that began a year in it."""
        return float(sum(seasons.sum() for seasons in self.counts.values()))

    def share(self, fate: str) -> float:
        """Return the part of them that met a fate. Weather that spares them is below 0."""
        return float(self.counts[fate].sum()) / self.total if self.total > 0 else 0.0

    @property
    def stopped(self) -> str:
        """Those that barriers stop in a year. A share would hide them, as few ever meet one."""
        if (count := round(float(self.counts["barriers"].sum()))) < 1:
            return "none"
        way = "fish coming back from the sea" if self.keys.get("at_sea") else "fish going to sea"
        return f"{number(count)} {'eggs' if self.name == SPAWNING else way}"

    def season(self, fate: str) -> str:
        """Say when most met a fate, or nothing if no season stands out."""
        seasons = self.counts[fate]
        is_clear = seasons.max() > 0.45 * seasons.clip(0).sum()
        return list(SEASONS.values())[seasons.argmax()] if is_clear else ""

    def mortality(self, cause: str) -> float:
        """Return a cause's part of -ln(survival), which adds up over causes and stages."""
        survived = min(max(self.share("survived"), 1e-6), 1 - 1e-9)
        return float(-np.log(survived) * self.share(cause) / (1 - survived))

    @property
    def passed_on(self) -> float:
        """The part of a small gain in those that enter which crowding does not take again."""
        survived, crowded = self.share("survived"), self.share("crowding")
        if crowded <= 0 or survived <= 0:
            return 1.0
        part = crowded / (crowded + sum(max(self.share(cause), 0) for cause in HAZARDS))
        kept = min(survived / self.keys["survival"], 1.0) ** part
        # Those of a stage with several age classes meet their crowd again each year.
        again = (1 - survived) / (1 - survived * kept) if len(self.keys["ages"]) > 1 else 1
        return float(kept * again)


def stages_of(result: Result, scenario: str = BASE) -> dict[str, list[Stage]]:
    """Return each species' stages, eggs first, over the run's whole years. A short run has none."""
    dates = result.dates
    whole = [n for n, date in enumerate(dates) if n and date[4:] == dates[0][4:]]
    if "fates" not in result or not (
        whole or int(dates[-1][:4]) - int(dates[0][:4]) > _FEWEST_YEARS
    ):
        return {}
    fates = result["fates"].isel(time=whole[-1] if whole else -1)
    fates = (fates.sel(scenario=scenario) if "scenario" in fates.dims else fates).load()
    times = result.dataset.indexes["time"]
    years = (times[whole[-1] if whole else -1] - times[0]).days / 365.25
    years = round(years) if whole else years
    found = {}
    for species, own in result.config["species"].items():
        stages = []
        for name, keys in sorted(own["stages"].items(), key=lambda item: item[1].get("ages", [])):
            counts = np.nan_to_num(fates.sel(life_stage=f"{species}: {name}").values.T) / years
            by_fate = dict(zip(result.labels("fate"), counts, strict=True))
            stages.append(Stage(name, {"ages": []} | keys, by_fate))
        if stages := [stage for stage in stages if stage.total >= 1]:
            found[species] = stages
    return found


def bottleneck(stages: list[Stage]) -> Stage | None:
    """Return the stage in which more room would give the most adults, if any is short of it.

    Room in a stage gives what its crowding takes, less what the crowding of later stages takes
    again. So the most crowded stage need not be the one.
    """
    passed = np.array([stage.passed_on for stage in stages])
    gain = (1 - passed) * np.append(np.cumprod(passed[::-1])[::-1][1:], 1)
    return stages[int(gain.argmax())] if gain.sum() > 0.1 else None
