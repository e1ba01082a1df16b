"""The library of United States stream fish. Its table is built by ``benchmarks/us_fish``."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations_with_replacement
from typing import Any

from fishbmi.species.life_history import CROWDING, MORTALITY_TIMES_AGE, REPLACEMENT, LifeHistory
from fishbmi.species.tables import read_rows
from fishbmi_adapters.errors import InputError, some

PREFIX = "us-"
SOURCES = (
    "U.S. EPA, National Rivers and Streams Assessment 2018-19, whose crews identified the fish.",
    "FishTraits 14.3 (Frimpong and Angermeier 2009; USGS, doi:10.5066/F7WD3ZH8).",
    "ThermoFresh (Bayat et al., doi:10.5281/zenodo.14056759).",
    "Movement after Radinger and Wolter (2014), and mortality after Hamel and Cope (2022).",
)
VALIDITY = (
    "Streams of the lower 48 states within the species' range, as means over a reach. The survey's "
    "water temperatures were estimated from the air, so the fit knows no springs or tailwaters."
)
#: How the habitat takes each variable. Adding 1 keeps a reach with no slope or catchment finite.
FACTORS: dict[str, dict[str, Any]] = {
    "temperature": {"statistic": "annual_mean", "months": [6, 7, 8]},
    "drainage_area": {"transform": "log10_1p"},
    "slope": {"transform": "log10_1p", "units": "dm km-1"},
    "width": {"transform": "log10_1p"},
}
PAIRS = list(combinations_with_replacement(range(len(FACTORS)), 2))
#: The table's columns of coefficients, named by the initials of their factors.
COEFFICIENTS = ["intercept", *"tdsw", *("tdsw"[i] + "tdsw"[j] for i, j in PAIRS)]
#: Catch per hectare goes as this power of the drainage area between these sizes (km2), and is
#: level beyond them. It is fitted with the table.
DENSITY_EXPONENT, SCALED_SIZES = -0.65, (10, 10_000)
#: A little beyond the survey's smallest stream and its largest.
_SURVEYED = {"drainage_area": [0.2, 3.2e6], "slope": [0, 2500], "width": [0.75, 3200]}
_TRAITS = ("maturity", "longevity", "eggs", "season", "degree_days", "at_sea", "lethal")
_LIFE = f"derived: so that a spawner leaves up to {REPLACEMENT:g} where there is no crowding"


@dataclass(frozen=True)
class Record:
    """What is known of a species in one basin."""

    #: ``native`` or ``introduced`` if it was caught there, or else ``nearby``.
    status: str
    #: How much commoner it is than its habitat says, in log-odds.
    commonness: float


class LibrarySpecies:
    """A species of the library, from its `row` of the table."""

    def __init__(self, row: Mapping[str, str]) -> None:
        self._row = row
        self.scientific_name, self.common_name = row["species"], row["common_name"]
        self.family = row["family"]
        #: ``cold``, ``cool`` or ``warm``.
        self.guild = row["guild"]
        #: The survey's sites that hold it, and its habitat's AUC in basins left out of the fit.
        self.sites, self.auc = int(row["sites"]), float(row["auc"])
        #: The water temperature (degC) that kills it.
        self.lethal = float(row["lethal"])
        self.is_sea_run = bool(row["at_sea"])
        #: The names of its presets: by common name, and by scientific name.
        self.presets = tuple(PREFIX + _plain(n) for n in (self.common_name, self.scientific_name))

    def __getitem__(self, column: str) -> float:
        return float(self._row[column])

    @cached_property
    def basins(self) -> dict[str, Record]:
        """Its range, by the four digits of each USGS subregion."""
        return {
            entry[:4]: Record(status, float(entry[4:]))
            for status in ("native", "introduced", "nearby")
            for entry in self._row[status].split()
        }

    @property
    def typical_site(self) -> dict[str, float]:
        """The medians of the sites that hold it, in the units of the forcing."""
        site = {n: 10 ** self[n] - 1 if "transform" in k else self[n] for n, k in FACTORS.items()}
        return site | {"slope": site["slope"] / 1e4}

    @cached_property
    def habitat_keys(self) -> dict[str, Any]:
        """The config keys that suit any model: its habitat, and the heat that kills it."""
        factors = [{"variable": n, **keys, "centre": self[n]} for n, keys in FACTORS.items()]
        valid = _SURVEYED | {"temperature": [self["coldest"], self["warmest"]]}
        terms = [factor | {"valid": valid[factor["variable"]]} for factor in factors]
        terms += [
            factors[i] | ({"power": 2} if i == j else {"times": factors[j]}) for i, j in PAIRS
        ]
        terms = [t | {"coefficient": self[n]} for t, n in zip(terms, COEFFICIENTS[1:], strict=True)]
        regression = {"intercept": self["intercept"], "terms": terms}
        return {
            "habitat": {"logistic": regression, "reach_means": True},
            "lethal": {"temperature": [None, self.lethal]},
        }

    @cached_property
    def life_cycle_keys(self) -> dict[str, Any]:
        """All of its config keys for the life-cycle model."""
        first, last = self._row["season"].split()
        history = LifeHistory(
            maturity=self["maturity"],
            longevity=self["longevity"],
            eggs=self["eggs"],
            season=(first, last),
            degree_days=self["degree_days"],
            density=self["density"],
            dies=self.is_sea_run or bool(self["dies"]),
            at_sea=self["at_sea"] if self.is_sea_run else None,
        )
        keys = history.keys(self.habitat_keys["habitat"])
        keys["capacity_scaling"] = {
            "variable": "drainage_area",
            "reference": self["density_at"],
            "exponent": DENSITY_EXPONENT,
            "limits": [self["smallest"], SCALED_SIZES[1]],
        }
        return keys | {"dispersal": self["dispersal"], "lethal": self.habitat_keys["lethal"]}

    @property
    def origins(self) -> dict[str, str]:
        """Where each value comes from: fitted, published, derived by a rule, or assumed."""
        own = {name: self._row[f"{name}_source"] for name in _TRAITS}
        mortality = f"{MORTALITY_TIMES_AGE} / longevity, of which {CROWDING:.0%} is crowding"
        return {
            "habitat": f"fitted: to presence at {self.sites} sites, with an AUC of {self.auc:.2f}",
            "capacity": (
                f"fitted: to catches, as {self['density']:.3g} fish per usable hectare at "
                f"{self['density_at']:g} km2 of drainage area, and fewer in larger streams"
            ),
            **{
                name: f"{source} ({self._row[name].replace(' ', ' to ')})"
                for name, source in own.items()
                if source
            },
            "fecundity": "derived: half the eggs, by the cube of length; too few count as a clutch",
            "survival of eggs and fry": _LIFE,
            "survival of older fish": (
                "assumed in the river"
                if self.is_sea_run
                else f"derived: a mortality of {mortality}"
            ),
            "dispersal": "derived: from its length and stream order (Radinger and Wolter 2014)",
            "catchability": "assumed (a pass takes half the older fish, and as many young)",
        }

    def uncertainty(self, keys: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        """Return distributions, by key within the species, for what it has in its `keys`."""
        stages = keys.get("stages") or {}
        found: dict[str, dict[str, Any]] = {}
        if self.has_own_habitat(keys):
            within = "stages.*.habitat.logistic" if stages else "habitat.logistic"
            found[f"{within}.intercept"] = _added(self["intercept_sd"], "fitted")
            found[f"{within}.terms.0.coefficient"] = _added(self["t_sd"], "fitted")
        if keys.get("lethal") == self.habitat_keys["lethal"]:
            found["lethal.temperature.1"] = _added(1.0, "assumed")
        if any(isinstance(one, Mapping) and one.get("capacity") for one in stages.values()):
            doubt = self["density_doubt"]
            found["stages.*.capacity"] = _times(doubt, "fitted, with an assumed catchability")
            found["fecundity"] = _times(1.3, "assumed")
            found["dispersal"] = _times(3.25, "the residual of Radinger and Wolter's (2014) fit")
        adult, own = stages.get("adult"), self.life_cycle_keys["stages"].get("adult", {})
        if own and isinstance(adult, Mapping) and adult.get("survival") == (p := own["survival"]):
            factors = [round(p**0.3, 3), 1, round(p**-0.3, 3)]  # a mortality within 30%
            spread = {"triangular": factors, "apply": "multiply", "source": "assumed"}
            found["stages.adult.survival"] = spread
        return found

    def has_own_habitat(self, keys: Mapping[str, Any]) -> bool:
        """Say whether a species' `keys` still hold the library's habitat, in any stage."""
        stages = keys["stages"] if isinstance(keys.get("stages"), Mapping) else {}
        habitats = (
            one.get("habitat") for one in (keys, *stages.values()) if isinstance(one, Mapping)
        )
        regression = self.habitat_keys["habitat"]["logistic"]
        return any(isinstance(h, Mapping) and h.get("logistic") == regression for h in habitats)


def _added(sd: float, source: str) -> dict[str, Any]:
    return {"normal": [0, sd], "limits": [-2 * sd, 2 * sd], "apply": "add", "source": source}


def _times(factor: float, source: str) -> dict[str, Any]:
    limits = [round(factor**-2, 3), round(factor**2, 3)]
    return {"lognormal": [1, factor], "limits": limits, "apply": "multiply", "source": source}


def _plain(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", name.casefold().replace("'", "")))


@cache
def all_species() -> tuple[LibrarySpecies, ...]:
    """Return every species of the library, by scientific name."""
    return tuple(map(LibrarySpecies, read_rows("us-fish.csv")))


@cache
def by_preset() -> dict[str, LibrarySpecies]:
    """Return the species by both names of their presets."""
    return {name: species for species in all_species() for name in species.presets}


def find_species(name: str) -> LibrarySpecies:
    """Return the species of a common name, a scientific name or a preset."""
    names = {
        _plain(text).replace("-", ""): (text, species)
        for species in all_species()
        for text in (species.common_name, species.scientific_name)
    }
    wanted = _plain(name).removeprefix(PREFIX).replace("-", "")
    if wanted in names:
        return names[wanted][1]
    near = difflib.get_close_matches(wanted, names, 1, 0.85)
    near = near or [key for key in names if wanted and wanted in key]
    near = near or difflib.get_close_matches(wanted, names, 1, 0.7)
    hint = f"Did you mean {some((repr(names[key][0]) for key in near), 8)}? " if near else ""
    raise InputError(
        f"'{name}' is not in the library. {hint}'fishbmi presets WORD' searches it by name, "
        "family or guild."
    )
