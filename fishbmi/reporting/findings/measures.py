"""What a page counts: adults where the model knows them."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import HECTARE, Floats, Ints
from fishbmi.reporting.plots.labels import capital, counted, number
from fishbmi.reporting.plots.totals import Total, total_of
from fishbmi.reporting.words import day, few, span
from fishbmi.results.reading import Result


@dataclass(frozen=True)
class Measure:
    """Something that each species has an amount of."""

    noun: str
    units: str = ""
    #: What a study's values are divided by, to be in `units`.
    per: float = 1.0

    @property
    def is_fish(self) -> bool:
        """Whether it is a number of fish, of which less than one is none."""
        return self.units == "fish"

    @property
    def what(self) -> str:
        """What a species has of it: trout have adults, but not fish."""
        return "numbers" if self.noun == "fish" else self.noun

    def short(self, *values: float) -> str:
        """Write an amount, or the span of several."""
        if not self.is_fish:
            return f"{span(*(max(v, 1e-4) if v > 0 else v for v in values))} {self.units}".strip()
        return "under 1" if 0 < max(values) < 1 else span(*np.round(values))

    def amount(self, *values: float) -> str:
        """Write the same with what it is of."""
        if self.is_fish or self.noun.endswith(("patches", "hectare")):
            return f"{self.short(*values)} {self.noun}"
        short = self.short(*values)
        return f"{short} of {self.noun}" if self.units else f"a {self.noun} of {short}"

    def of(self, species: str, value: float) -> str:
        """Write a species' amount: 20 adult trout, or 3 ha of usable habitat for trout."""
        forms = {"adults": "adult {}", "spawners": "{} spawners", "fish": "{} of all ages"}
        if self.noun in forms:
            return f"{self.short(value)} {forms[self.noun].format(species)}"
        return f"{self.amount(value)} {'of' if self.noun == 'biomass' else 'for'} {species}"

    def heading(self, when: str = "") -> str:
        """Write the heading of a table or a column."""
        noun = "all fish" if self.noun == "fish" else self.noun
        return capital(f"{noun} {when}".strip())


#: The foremost first, each with the variables that may give it. The first that a result has does.
_MEASURES = {
    Measure("adults", "fish"): ("total_adults", "adults"),
    Measure("spawners", "fish"): ("spawners",),
    Measure("fish", "fish"): ("total_abundance", "abundance", "cell_abundance"),
    Measure("fish per hectare"): ("density",),
    Measure("biomass", "kg"): ("total_biomass",),
    Measure("biomass", "kg per ha"): ("biomass",),
    Measure("occupied patches"): ("occupied_patches",),
    Measure("relative density"): ("relative_density",),
    Measure("usable habitat", "ha", HECTARE): ("usable_area",),
    Measure("habitat suitability"): ("suitability",),
    Measure("usable habitat by life stage", "ha"): ("stage_usable_area",),
    Measure("suitability by life stage"): ("stage_suitability",),
}
#: Measures that add nothing to another, where a result has that.
_REPEATS = {"density": "fish", "biomass": "biomass", "suitability": "usable habitat"}
_REPEATS |= {"stage_suitability": "usable habitat by life stage"}


def sea_run(result: Result) -> list[str]:
    """Name the species that spend a stage at sea."""
    return [
        name
        for name, own in result.config.get("species", {}).items()
        if any(stage.get("at_sea") for stage in own.get("stages", {}).values())
    ]


def _asks_for_adults(result: Result) -> bool:
    """Whether a study's own variable is the adults, which are then those in the river."""
    attrs = result.dataset.attrs
    return str(attrs.get("variable") or attrs.get("quantity")).startswith("adults")


def measure_of(result: Result, quantity: str) -> Measure:
    """Return the measure of a study's `quantity`, given by its name or its description."""
    name = quantity.partition(",")[0].partition(" (")[0].replace(" ", "_")
    is_all_at_sea = len(sea_run(result)) == len(result.config["species"])
    if name == "adults" and is_all_at_sea and not _asks_for_adults(result):
        name = "spawners"
    name = {"biomass": "total_biomass"}.get(name, name)
    return next(measure for measure, names in _MEASURES.items() if name in names)


def totals_of(result: Result) -> dict[str, tuple[Measure, Total]]:
    """Return the series that sum a result up, by their variables, the foremost first."""
    found: dict[str, tuple[Measure, Total]] = {}
    for measure, names in _MEASURES.items():
        name = next((name for name in names if name in result), None)
        if name and _REPEATS.get(name) not in {other.noun for other, _ in found.values()}:
            total = total_of(result, name)
            found[name] = replace(measure, units=measure.units and total.units), total
    adults = next((name for name in ("total_adults", "adults") if name in found), None)
    asked = result.dataset.attrs.get("variable") or "abundance"
    if adults and "spawners" in found and asked not in ("adults", "spawners"):
        spawners = found.pop("spawners")[1].values
        if at_sea := sea_run(result):  # whose adults are seldom in the river
            resident = found[adults][1].values
            values = resident.where(~resident["species"].isin(at_sea), spawners)
            measure = measure_of(result, "adults")
            bands = found[adults][1].quantiles
            if bands is not None:  # an ensemble keeps none for spawners
                bands = bands.where(~bands["species"].isin(at_sea))
            found[adults] = measure, Total(f"number of {measure.noun}", "fish", values, bands)
    if asked != "abundance":
        noun = measure_of(result, asked).noun
        return dict(sorted(found.items(), key=lambda item: item[1][0].noun != noun))
    # A measure that has ranges comes before one that has none.
    return dict(sorted(found.items(), key=lambda x: members_of(result, x[0], x[1][0]) is None))


def members_of(result: Result, name: str, measure: Measure) -> Floats | None:
    """Return a total's mean over the study's period by ([scenario,] member, species), if kept."""
    if "adults" in name and "member_adults" in result:
        return np.asarray(result["member_adults"].values)
    if "member_total" not in result:
        return None
    about = result["member_total"].attrs["long_name"]
    own = measure_of(result, about)
    is_same = about.startswith("adults") if "adults" in name else own == measure
    return np.asarray(result["member_total"].values / own.per) if is_same else None


def names_in(values: xr.DataArray) -> list[str]:
    """Return the species of some values, or their stages."""
    return [str(name) for name in values["species" if "species" in values.dims else "stage"].values]


def years_back(result: Result) -> Ints:
    """Count the whole years from each record to the last."""
    last = result.dates[-1]
    return np.array([int(last[:4]) - int(d[:4]) - (d[4:] > last[4:]) for d in result.dates])


def period_of(result: Result, records: int) -> str:
    """Say when the last `records` are."""
    first, last = day(result.dates[-records]), day(result.dates[-1])
    if records > 1 and records == np.count_nonzero(years_back(result) == 0) < len(result.dates):
        return f"on average over the year to {last}"
    return f"on {last}" if records == 1 else f"on average from {first} to {last}"


def what_is_counted(result: Result, measure: Measure) -> str:
    """Write the note on a measure that its name needs."""
    if measure.noun == "fish":
        return "These are fish of every age, and so mostly the youngest."
    if measure.noun == "adults" and (at_sea := sea_run(result)):
        if _asks_for_adults(result):
            return "Adults at sea are not counted."
        return f"Sea-run fish ({few(at_sea)}) are counted as they return to spawn."
    if measure.noun.startswith("usable"):
        return "Usable habitat is the wet area, weighted by how well it suits the species."
    return ""


def setting_of(result: Result) -> list[tuple[str, str]]:
    """Give the size of the river and of the study."""
    figures = []
    if "length" in result:
        reaches = counted(result.dataset.sizes["cell"], "reach")
        figures.append(
            (f"{number(float(result['length'].sum()) / 1000)} km", f"of river, in {reaches}")
        )
    if "wetted_area" in result:
        water = result["wetted_area"].isel(time=-1, scenario=0, missing_dims="ignore")
        figures.append((f"{number(float(water) / HECTARE)} ha", "of water at the end"))
    if (species := len(result.config["species"])) > 1:
        figures.append((f"{species}", "species"))
    if members := result.dataset.sizes.get("member"):
        members -= int(result["member_failed"].sum()) if "member_failed" in result else 0
        figures.append(
            (f"{members:,}", "runs with different draws" + " of each" * (result.study == "compare"))
        )
    return figures if len(figures) > 1 else []
