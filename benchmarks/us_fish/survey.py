"""The national survey, as arrays by site and species."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fishbmi.habitat.logistic import TRANSFORMS
from fishbmi.species.library import FACTORS
from fishbmi.species.places import distance
from fishbmi_adapters.units import convert

FEWEST_SITES = 3
#: A species' range, in which its habitat is judged, reaches this far (km) from its sites.
RANGE = 150
#: Crews in boats fish along one bank, so the width fished is taken to be at most this (m).
WIDEST_FISHED = 20


@dataclass
class Survey:
    """The `sites`, the `taxa` with enough of them, and their `counts` by (site, species)."""

    sites: pd.DataFrame
    taxa: pd.DataFrame
    counts: np.ndarray
    native: np.ndarray

    def __post_init__(self):
        lon, lat = self.sites.lon.to_numpy(), self.sites.lat.to_numpy()
        #: km, by (site, site).
        self.distances = distance(lon[:, None], lat[:, None], lon, lat)
        self.present = self.counts > 0
        #: By (site, factor), as the habitat's terms take them.
        self.factors = np.column_stack(
            [
                TRANSFORMS[keys.get("transform", "none")](self.sites[name].to_numpy())
                for name, keys in FACTORS.items()
            ]
        )

    def within(self, km, species, known=True):
        """Return the sites within `km` of those, among the `known`, that hold a species."""
        return (self.distances[:, self.present[:, species] & known] <= km).any(axis=1)


def read_survey(folder: Path, is_wanted) -> Survey:
    """Read the survey, keeping the species whose name `is_wanted`."""
    sites = pd.read_csv(folder / "sites.csv", dtype={"huc8": str}).set_index("site")
    sites = sites.dropna(subset=["width_m", "slope", "fished_length_m"])
    sites = sites.assign(
        temperature=5 + 0.75 * sites.summer_air_temperature_degC,
        drainage_area=sites.drainage_area_km2,
        slope=convert(sites.slope.to_numpy(), "1", FACTORS["slope"]["units"]),
        width=sites.width_m,
        basin=sites.huc8.str[:4],
        hectares=sites.fished_length_m * sites.width_m.clip(upper=WIDEST_FISHED) / 1e4,
    )
    rows = pd.read_csv(folder / "counts.csv")
    counts, native = (
        rows.pivot_table(name, "site", "species", how).reindex(sites.index).fillna(0)
        for name, how in (("count", "sum"), ("native", "max"))
    )
    names = [n for n in counts if (counts[n] > 0).sum() >= FEWEST_SITES and is_wanted(n)]
    taxa = pd.read_csv(folder / "taxa.csv").set_index("species").loc[names]
    return Survey(sites, taxa, counts[names].to_numpy(), native[names].to_numpy() > 0)
