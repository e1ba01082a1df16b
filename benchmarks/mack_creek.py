"""Calibrate on Mack Creek's cutthroat trout, and test on the last eight of the 33 years.

    python benchmarks/mack_creek.py DATA_FOLDER [OUTPUT_FOLDER]

DATA_FOLDER holds survey/mack_creek_cutthroat.csv.gz (`and_vertebrates` of the R package
lterdatasampler) and flow_temp/mack_creek_or_water_temp.csv (Gregory and Johnson 2019, HT004).
Both are from the H. J. Andrews Experimental Forest LTER, Oregon.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd

from fishbmi.cli import main

# The model year ends on 10 August, just before the earliest survey. The life history is assumed,
# and so are the reach's size and capacity, which the fitted catchability cancels.
CONFIG = """
time: {start: 1987-08-10, end: 2019-09-30, step: 1 year, spin_up: 15 years}
domain: {grid: {type: network, id: [1], downstream_id: [null], length: [300]}}
forcing:
  - {adapter: constant, values: {width: 5, depth: 0.2}}
  - {adapter: file, path: temperature.csv}
model: {capacity_per: usable_area}
species:
  cutthroat trout:
    habitat:
      curves:
        temperature: {statistic: annual_mean, x: [5.5, 7.25, 9], y: [0.5, 0.5, 0.5]}
    growth: [1.8, 0.8, 0.5, 0.3]
    fecundity: [0, 0, 10, 20]
    maturity_age: 3
    thinning: [0.4, 0.8]
    capacity: 1000
    initial_density: 3000
"""
# The data say whether cold years or warm ones are the better, and how fast the trout rebound.
CURVE = "species.cutthroat trout.habitat.curves.temperature.y"
FITTED = [
    *("--fit", f"{CURVE}.0=0:1"),
    *("--fit", f"{CURVE}.2=0:1"),
    *("--scale", "species.cutthroat trout.fecundity=0.2:5"),
    *("--hold-out", "2012:2019"),
]


def daily_temperature(data: Path) -> pd.DataFrame:
    """Return the daily means. A gap, of which one lasts a year, gets its calendar day's mean."""
    table = pd.read_csv(data / "flow_temp/mack_creek_or_water_temp.csv", parse_dates=["DATE"])
    measured = table["WATERTEMP_MEAN_DAY"]
    usual = measured.groupby(table["DATE"].dt.strftime("%m-%d")).transform("mean")
    print(f"{measured.isna().sum()} of {len(table)} days have no temperature, and are filled.")
    return pd.DataFrame({"date": table["DATE"], "temperature (degC)": measured.fillna(usual)})


def indices(data: Path) -> dict[str, pd.DataFrame]:
    """Return two yearly indices of abundance, over both sections of the creek.

    A row of the survey is one captured fish. The first pass's catch is proportional to the
    population if the chance of capture is steady. The two-pass removal estimate c1^2 / (c1 - c2)
    lets it vary between years. Neither is a density, since the area sampled is not recorded.
    """
    captures = pd.read_csv(data / "survey/mack_creek_cutthroat.csv.gz")
    first, second = (captures[captures["pass"] == n].groupby("year").size() for n in (1, 2))
    dates = captures.groupby("year")["sampledate"].min()
    series = {"first-pass": first, "removal": first**2 / (first - second)}
    return {name: pd.DataFrame({"date": dates, "cpue": index}) for name, index in series.items()}


def calibrate(data: Path, folder: Path) -> None:
    """Fit each index, and print its errors."""
    folder.mkdir(parents=True, exist_ok=True)
    daily_temperature(data).to_csv(folder / "temperature.csv", index=False)
    (folder / "config.yaml").write_text(CONFIG)
    for name, index in indices(data).items():
        print(f"\n== The {name} index, with a mean of {index['cpue'].mean():.0f} fish ==")
        index.to_csv(folder / f"{name}.csv", index=False)
        files = [folder / "config.yaml", folder / f"{name}.csv", "-o", folder / f"{name}.yaml"]
        try:
            main(["calibrate", *map(str, files), *FITTED])
        except SystemExit as stop:
            if stop.code:
                raise


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        calibrate(Path(sys.argv[1]), Path(sys.argv[2] if len(sys.argv) == 3 else scratch))
