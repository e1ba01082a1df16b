"""Rebuild the library of United States fish, and print how well it predicts.

    python benchmarks/us_fish DATA

DATA is a folder with ``national`` (the survey) and ``traits``, as docs/library.md describes.
This rewrites ``us-fish.csv`` and ``us-basins.csv`` in fishbmi/species/data, in about a minute.
"""

import sys
from pathlib import Path

import basins
import habitat
import numpy as np
import pandas as pd
from survey import Survey, read_survey
from traits import Traits

from fishbmi.species.library import COEFFICIENTS, DENSITY_EXPONENT, FACTORS, SCALED_SIZES, SOURCES
from fishbmi.species.tables import FOLDER

#: The share of the fish older than a year that one pass catches.
CATCHABILITY = 0.5
#: Their share of the catch. The counts have no ages, and include the young of the year.
OLDER = 0.5
#: The factor by which the two together may be wrong, as one standard deviation.
CATCHABILITY_DOUBT = 1.5
COMMON = 15  # sites


def densities(survey: Survey):
    """Return the mean fish per hectare where each species is found, and what goes with it.

    Also returns the power of the drainage area that fits the catches best.
    """
    site, species = np.nonzero(survey.present)
    sites = survey.sites.iloc[site].reset_index()
    ln = np.log(OLDER * survey.counts[site, species] / sites.hectares / CATCHABILITY)
    size = sites.drainage_area.clip(*SCALED_SIZES)
    apart, larger = (x - x.groupby(species).transform("mean") for x in (ln, np.log(size)))
    exponent = (apart @ larger) / (larger @ larger)
    apart -= DENSITY_EXPONENT * larger
    own = (ln - DENSITY_EXPONENT * np.log(size)).groupby(species)  # as if at 1 km2
    in_basin = apart.groupby([species, sites.basin])
    whole = apart @ apart / (len(ln) - own.ngroups)
    within = ((apart - in_basin.transform("mean")) ** 2).sum() / (len(ln) - in_basin.ngroups)
    # A few catches say little, so they are drawn towards the family's.
    family = own.mean().groupby(survey.taxa.family.to_numpy()).transform("mean")
    mean = (own.sum() + 2 * family) / (own.size() + 2) + whole / 2  # of a lognormal
    variance = whole - within + whole / (own.size() + 2) + np.log(CATCHABILITY_DOUBT) ** 2
    sizes = size.groupby(species)
    columns = {
        "density": np.exp(mean) * sizes.median().round() ** DENSITY_EXPONENT,
        "density_doubt": np.exp(np.sqrt(variance)),
        "density_at": sizes.median().round(),
        "smallest": sizes.min().round(),
    }
    return pd.DataFrame(columns).set_axis(survey.taxa.index), exponent


def habitats(survey: Survey, hills):
    """Return the columns of the fitted habitats."""
    rows = []
    for s, hill in enumerate(hills):
        seen = survey.sites.temperature[survey.within(habitat.FITTED_RANGE, s)]
        rows.append(
            dict(zip(FACTORS, hill.centre, strict=True))
            | dict(zip(COEFFICIENTS, hill.coefficients, strict=True))
            | {"intercept_sd": hill.covariance[0, 0] ** 0.5, "t_sd": hill.covariance[1, 1] ** 0.5}
            | {"coldest": np.floor(seen.min()), "warmest": np.ceil(seen.max())}
        )
    return pd.DataFrame(rows, survey.taxa.index)


def write(table, name, *comments):
    """Write a table of the package, under its credit."""
    head = "".join(f"# {line}\n" for line in (*comments, "Rebuild it with benchmarks/us_fish."))
    text = table.to_csv(float_format="%.4g", lineterminator="\n")
    (FOLDER / name).write_text(head + text, encoding="utf-8")


def main(data: Path):
    """Fit, cross-validate and write."""
    traits = Traits(data / "traits")
    survey = read_survey(data / "national", traits.is_stream_fish)
    life, likeness = traits.table(survey), traits.likeness(survey.taxa)
    fitting = survey, likeness, np.column_stack([life.pop("warmest_optimum"), life.pop("too_warm")])
    hills, sites = habitat.fit(*fitting), survey.present.sum(axis=0)
    scores = {
        "site": habitat.cross_validate(*fitting, survey.sites.index),
        "basin": habitat.cross_validate(*fitting, survey.sites.basin),
    }
    print(f"{len(sites)} species at {len(survey.sites)} sites. Median AUC, holding out by")
    for by, auc in scores.items():
        common, rare = auc[sites >= COMMON], auc[sites < COMMON]
        print(
            f"  {by}: {np.median(common):.3f} for the {len(common)} with {COMMON} sites or more, "
            f"{np.nanmedian(rare):.3f} for the other {len(rare)}"
        )
    table = survey.taxa[["common_name", "family"]].assign(sites=sites, auc=scores["basin"].round(2))
    life = life.round({"lethal": 1, "dispersal": -1})
    numbers = [name for name in life if not name.endswith("_source")]
    density, exponent = densities(survey)
    density.loc[life.at_sea.notna(), "density"] /= OLDER  # of salmon, the young are counted
    print(f"Catch per hectare goes as the drainage area to the power {exponent:.2f}.")
    parts = [life[numbers], density.round(2), habitats(survey, hills)]
    table = table.join([*parts, life.drop(columns=numbers), basins.ranges(survey, hills)])
    write(table, "us-fish.csv", "Derived parameters of stream fish; see docs/library.md.", *SOURCES)

    climates, (north, up), error = basins.climates(survey)
    print(f"Summer water changes by {north:.2f} degC a degree north and {1000 * up:.1f} a km up.")
    print(f"With that, a basin's other sites give a site's to {error:.2f} degC (RMSE).")
    write(climates, "us-basins.csv", "The typical stream of each USGS subregion.", SOURCES[0])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
