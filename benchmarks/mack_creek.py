"""Write Mack Creek's 33 years of cutthroat trout as a folder that rivers.py reads.

    python benchmarks/mack_creek.py DATA_FOLDER OUTPUT_FOLDER

DATA_FOLDER holds survey/mack_creek_cutthroat.csv.gz (`and_vertebrates` of the R package
lterdatasampler) and flow_temp/mack_creek_or_water_temp.csv (Gregory and Johnson 2019, HT004).
Both are from the H. J. Andrews Experimental Forest LTER, Oregon.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

#: Where the lengths (mm) of the years up to 2011 dip, between the young and the yearlings.
LONGEST_YOUNG = 67


def surveys(data: Path) -> pd.DataFrame:
    """Count each pass's fish by section and stage. A row of the source is one captured fish."""
    fish = pd.read_csv(data / "survey/mack_creek_cutthroat.csv.gz").dropna(subset="length_1_mm")
    fish = fish.assign(
        site=fish["section"],
        date=fish.groupby(["year", "section"])["sampledate"].transform("min"),
        species="Oncorhynchus clarkii",
        stage=np.where(fish["length_1_mm"] <= LONGEST_YOUNG, "young", "older"),
    )
    counts = fish.groupby(["site", "date", "species", "stage", "pass"]).size()
    return counts.unstack(fill_value=0).rename(columns={1: "catch", 2: "pass2"}).reset_index()


def write_folder(data: Path, folder: Path) -> None:
    """Write the sites, the surveys and the daily water temperature."""
    folder.mkdir(parents=True, exist_ok=True)
    table = surveys(data)
    table.to_csv(folder / "surveys.csv", index=False)
    table[["site"]].drop_duplicates().to_csv(folder / "sites.csv", index=False)
    water = pd.read_csv(data / "flow_temp/mack_creek_or_water_temp.csv")
    names = {"DATE": "date", "WATERTEMP_MEAN_DAY": "water_temperature"}
    water[list(names)].rename(columns=names).to_csv(folder / "drivers.csv", index=False)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    write_folder(*map(Path, sys.argv[1:]))
