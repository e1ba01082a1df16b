"""Set fishbmi's results beside the published ones, as the tables of docs/papers.md.

    python benchmarks/validation.py [SURVEY_FOLDER]

The bioenergetic model and the surveys are in validation_bass.py, which says what the folder holds.
Every run is a built-in example as it stands, or with the stated change. No model parameter is
fitted; the page says which of the examples' inputs were chosen with a paper's results in view.
"""

import runpy
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import xarray as xr

import fishbmi
from fishbmi.config import load_config

SEEDS = range(1, 6)

#: Rashleigh et al. (2012), Table 2: individuals per hectare, and % change for 10% more.
OBSERVED = [12.4, 11.9, 6.8, 40.1, 5.1, 6.2]
PAPER = {
    "species.*.capacity": [10, 7, 10, 10, 9, 11],
    "model.interactions": [-9, -7, -9, -9, -9, -10],
    "model.compensation": [-13, 3, -18, -15, -20, -28],
    "species.*.fecundity": [18, 52, 14, 4, 18, 4],
    "species.*.growth": [1, 5, 1, 0, 0, -4],
    "model.moving_fraction": [0, 0, 0, 0, 0, 0],
}
#: A trial of the same equations and presets, made apart from fishbmi on a network of this size.
TRIAL = {
    "adults": [18, 0.02, 10, 499, 33, 9],
    "warmer": [-43, 16, -1, -18, 12, -55],
    "species.*.capacity": [10, 4, 10, 10, 10, 9],
    "model.interactions": [-9, -4, -9, -9, -9, -8],
    "model.compensation": [-12, -3, -12, -19, -18, -11],
    "species.*.fecundity": [24, 149, 22, 12, 12, 25],
    "species.*.growth": [-16, -82, -31, -9, 2, -81],
    "model.moving_fraction": [7, 15, 11, 3, 9, 5],
}


def run(example: str, scenario: str | None = None, **overrides: object) -> xr.Dataset:
    """Run an example with some top-level keys replaced."""
    return fishbmi.run(load_config(example, scenario, overrides).resolved())


def table(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """Return a Markdown table."""
    header = list(header)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def whole(values: Iterable[float]) -> list[int]:
    """Round to whole numbers."""
    return [round(float(value)) for value in values]


def hyco_densities() -> str:
    """Adults after 40 years, and the effect of one degree."""
    species = load_config("hyco-creek").species
    results = (run("hyco-creek", s, output={"also": "abundance_by_age"}) for s in (None, "warmer"))
    base, warmer = (result.isel(time=-1) for result in results)
    mature = base.age >= xr.DataArray([s.maturity_age for s in species.values()], dims="species")
    adults, adults_warmer = (
        (now.abundance_by_age * mature).sum(["age", "patch"]).values / now.wetted_area.item() * 1e4
        for now in (base, warmer)
    )
    rows = [
        ["adults per ha", "fishbmi", *(f"{density:.3g}" for density in adults)],
        ["", "trial", *TRIAL["adults"]],
        ["", "observed", *OBSERVED],
        ["+1 degC, % change", "fishbmi, adults", *whole(100 * (adults_warmer / adults - 1))],
        ["", "fishbmi, all", *whole(100 * (warmer.total_abundance / base.total_abundance - 1))],
        ["", "trial", *TRIAL["warmer"]],
        ["", "paper", "falls", "does not fall", "falls", "falls", "gains", "falls"],
    ]
    return table(["", "", *species], rows)


def hyco_sensitivity() -> str:
    """The change for 10% more of each parameter, from ``fishbmi sensitivity``."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sensitivity.nc")
        command = [sys.executable, "-m", "fishbmi", "sensitivity", "hyco-creek", "-o", str(path)]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
            sys.exit(done.stderr)
        change = xr.load_dataset(path)["change"]
    rows = []
    for key, published in PAPER.items():
        rows += [
            [f"`{key}`", "fishbmi", *whole(change.sel(parameter=key))],
            ["", "trial", *TRIAL[key]],
            ["", "paper", *published],
        ]
    return table(["+10% of", "", *change.species.values], rows)


def marys_richness() -> str:
    """Species per reach in the last ten years, over several seeds."""
    cooler = {"changes": [{"variable": "temperature", "add": -2}]}
    cases = [
        ("historical (here -2 degC)", None, cooler, "4.24"),
        ("today", None, {}, "4.09"),
        ("+4 degC", "warmer", {}, "2.93"),
        ("stronger interactions", "strong-interactions", {}, "lower"),
        ("variable habitat", "variable-habitat", {}, "lower"),
    ]
    rows = []
    for label, scenario, keys, published in cases:
        runs = (run("marys-river", scenario, seed=seed, **keys) for seed in SEEDS)
        found = [result.richness[-10:].mean().item() for result in runs]
        spread = f"{min(found):.2f} to {max(found):.2f}"
        rows.append([label, f"{np.mean(found):.2f}", spread, published])
    return table(["species per reach", "fishbmi", "over the seeds", "poster"], rows)


def marys_variability() -> str:
    """Who loses to variable habitat: the two species that the poster names, and the others."""
    steady, variable = (
        sum(run("marys-river", s, seed=seed).occupied_patches[-10:].mean("time") for seed in SEEDS)
        / len(SEEDS)
        for s in (None, "variable-habitat")
    )
    rows = []
    for name, species in load_config("marys-river").species.items():
        before, after = (reaches.sel(species=name).item() for reaches in (steady, variable))
        if before >= 20:
            rows.append([name, species.mobility, *whole([before, 100 * (after / before - 1)])])
    return table(["species", "mobility", "reaches", "% change with variable habitat"], rows)


def hudson_distribution() -> str:
    """Each species' percentage by region in August, over the last ten years."""
    fish = run("hudson-estuary").abundance
    august = fish.sel(time=fish.time.dt.month == 8)[-10:].mean("time")
    shares = 100 * august / august.sum("patch")
    rows = ([row.species.item(), *whole(row)] for row in shares)
    return table(["% in region", *range(1, 13)], rows)


def hudson_sensitivity() -> str:
    """The silverside's numbers in the last ten years, for 50% less and more of each parameter."""
    settings = load_config("hudson-estuary").resolved()
    silverside = settings["species"]["Atlantic silverside"]

    def fish(key: str, factor: float) -> float:
        changed = silverside | {key: np.multiply(silverside[key], factor).tolist()}
        result = fishbmi.run(settings | {"species": {"silverside": changed}})
        return float(result.total_abundance[-120:].mean())

    usual = fish("birth_rate", 1)
    published = {"patch_capacity": "rises", "birth_rate": "rises", "death_rate": "falls"}
    rows = (
        [f"`{key}`", *(f"{100 * (fish(key, f) / usual - 1):+.1f}" for f in (0.5, 1.5)), direction]
        for key, direction in published.items()
    )
    return table(["% change in silverside", "-50%", "+50%", "paper, with more"], rows)


def colorado() -> str:
    """The adults' overall index, and the change in numbers over the decade."""
    logistic, matrix = (run("colorado-river", scenario) for scenario in (None, "length-matrix"))
    published = [
        ("0.21 to 0.42", "falls, then rises"),
        ("0.031 to 0.061", "falls"),
        ("0.025 to 0.18", "rises"),
    ]
    rows = []
    for name, (index, trend) in zip(logistic.species.values, published, strict=True):
        ours = logistic.stage_overall_index.sel(stage=f"{name}: adult").mean().item()
        fish = (result.total_abundance.sel(species=name) for result in (logistic, matrix))
        rows.append(
            [name, f"{ours:.2f}", index, *whole(100 * (n[-1] / n[0] - 1) for n in fish), trend]
        )
    header = ["", "adult index", "paper", "% change, logistic", "length matrix", "paper"]
    return table(header, rows)


TABLES = [
    hyco_densities,
    hyco_sensitivity,
    marys_richness,
    marys_variability,
    hudson_distribution,
    hudson_sensitivity,
    colorado,
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", fishbmi.InputWarning)
    for make in TABLES:
        print(f"{make.__doc__}\n\n{make()}\n", flush=True)
    runpy.run_path(str(Path(__file__).with_name("validation_bass.py")), run_name="__main__")
