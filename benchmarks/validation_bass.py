"""Set the bioenergetic model and the assemblage tool beside Rashleigh et al. (2004).

    python benchmarks/validation_bass.py [FOLDER]

FOLDER holds EPA's NRSA 2018-19 fish counts and physical habitat, as nrsa1819_fish_count.csv.gz and
nrsa1819_phab.csv.gz. Without it only Bell Run is compared. That example's slope was chosen to bring
its suitability near the paper's, so it is also run at the region's mean slope.
"""

import sys
import warnings
from pathlib import Path

import pandas as pd

import fishbmi
from fishbmi.config import load_config
from fishbmi.fitting.assemblages.clustering import Clusters
from fishbmi.fitting.assemblages.table import read_surveys

SCENARIOS = (None, "restoration", "stocking")
SLOPES = {"chosen slope": {}, "regional slope": {"forcing.0.values.slope": "1.58 percent"}}
TABLE_5_4 = {
    "fish biomass (kg/ha)": (47.54, 47.82, 37.31),
    "of which residents": (47.54, 47.82, 22.25),
    "fish per ha": (3130, 3331, 1403),
    "invertebrates eaten (dry kg/ha/yr)": (15.14, 15.27, 35.09),
    "periphyton eaten (dry kg/ha/yr)": (67.68, 67.92, 30.38),
    "fish eaten (dry kg/ha/yr)": (0.0713, 0.0784, 0.977),
    "fish eaten (per ha and yr)": (301, 332, 5037),
    "mean suitability": (0.7568, 0.7913, 0.6524),
}
#: The paper's predictors that the survey has; it lacks temperature, oxygen and flow.
HABITAT = ["LAT_DD83", "LON_DD83", "ELEVATION", "XSLOPE_use", "XWIDTH", "XDEPTH_CM", "PCT_FN"]


def year_five(scenario: str | None, overrides: dict[str, object] | None = None) -> list[float]:
    """Return the figures of `TABLE_5_4` for one run of the example."""
    last = fishbmi.run(load_config("bell-run", scenario, overrides).resolved()).isel(time=-1)
    residents = [name for name in last.species.values if "trout" not in name]
    eaten = last.consumption.sum("species")
    figures = (
        last.annual_biomass.sum(),
        last.annual_biomass.sel(species=residents).sum(),
        last.annual_density.sum(),
        eaten.sel(prey="benthos"),
        eaten.sel(prey="periphyton"),
        last.predation.sum(),
        last.predation_count.sum(),
        last.annual_suitability.where(last.annual_density > 0).mean(),
    )
    return [float(figure) for figure in figures]


def bell_run() -> None:
    """Print the example beside Table 5.4, and what halving the step does to it."""
    runs = {slope: [year_five(s, keys) for s in SCENARIOS] for slope, keys in SLOPES.items()}
    print("| year 5 | | status quo | restoration | stocking |\n|---|---|---|---|---|")
    for row, (name, published) in enumerate(TABLE_5_4.items()):
        ours = {slope: [run[row] for run in found] for slope, found in runs.items()}
        for line, (source, figures) in enumerate(({"paper": published} | ours).items()):
            cells = (f"{float(f'{figure:.3g}'):g}" for figure in figures)
            print("|", " | ".join(["" if line else name, source, *cells]), "|")
    for scenario, run in zip(SCENARIOS, runs["chosen slope"], strict=True):
        change = year_five(scenario, {"time.step": "12 hours"})[0] / run[0] - 1
        print(f"Halving the step changes {scenario or 'status quo'} biomass by {change:+.3%}.")


def clustering(folder: Path) -> None:
    """Print the accuracy on first visits to Appalachian streams under 20 m wide."""
    fish, sites = (
        pd.read_csv(folder / f"nrsa1819_{name}.csv.gz", encoding="latin-1", dtype={"VISIT_NO": str})
        for name in ("fish_count", "phab")
    )
    sites = sites.query("VISIT_NO == '1' and XWIDTH < 20 and AG_ECO9 in ['NAP', 'SAP']")
    fish = fish.query("VISIT_NO == '1'")[["SITE_ID", "FINAL_NAME", "TOTAL"]].dropna()
    for name, chosen in {"all": sites, "the first 100": sites.sort_values("SITE_ID")[:100]}.items():
        surveys = read_surveys(fish.merge(chosen[["SITE_ID", *HABITAT]]), HABITAT)
        found = [Clusters(surveys, seed=seed) for seed in range(5)]
        counts = sorted({len(clusters.assemblages) for clusters in found})
        print(f"\nOf {name}, {len(surveys.catch)} streams fall into {counts} assemblages.")
        accuracies = [clusters.accuracy() for clusters in found]
        for how in accuracies[0]:
            percent = pd.DataFrame([accuracy[how] for accuracy in accuracies]) * 100
            cells = (f"{min(seeds):.0f} to {max(seeds):.0f}%" for _, seeds in percent.items())
            print("|", " | ".join([how, *cells]), "|")


if __name__ == "__main__":
    warnings.simplefilter("ignore", fishbmi.InputWarning)
    bell_run()
    if len(sys.argv) > 1:
        clustering(Path(sys.argv[1]))
