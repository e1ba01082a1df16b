"""From two DataFrames to a comparison and a figure, cell by cell as in a notebook."""

# %% [markdown]
# # What would warming do to a brook trout stream?
#
# Each `# %%` begins a cell, in VS Code, Spyder or Jupytext. The stream and its temperatures are
# made up. Yours might come from pynhd and dataretrieval, and go in the same way.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import fishbmi

reaches = pd.DataFrame(
    {
        "id": ["mouth", "gorge", "north fork", "south fork", "spring brook"],
        "downstream_id": [None, "mouth", "gorge", "gorge", "north fork"],
        "length (km)": [2.4, 1.8, 3.1, 2.2, 1.3],
        "width (m)": [7.5, 6.0, 4.0, 3.5, 2.0],
        "slope (%)": [0.8, 2.1, 2.6, 3.0, 4.5],
        "drainage_area (km2)": [48, 37, 17, 13, 4],
    }
)
days = pd.date_range("2020-01-01", "2028-01-01", freq="SMS")  # twice a month
logger = pd.DataFrame(
    {"water_temperature (degC)": 9 - 7.5 * np.cos(2 * np.pi * (days.day_of_year - 25) / 365.25)},
    index=days,
)

# %% A config has the same keys as a YAML file, with the data in place of paths.
config = {
    "time": {"start": "2020-01-01", "end": "2028-01-01", "step": "1 month"},
    "domain": {"data": reaches},
    "forcing": [{"adapter": "data", "data": logger}],
    "model": {"kind": "life_cycle"},
    "species": {"brook trout": {"preset": "us-brook-trout"}},
    "scenarios": {
        f"{degrees} °C warmer": {
            "changes": [{"variable": "temperature", "add": degrees, "start": "2022-01-01"}]
        }
        for degrees in (2, 4)
    },
}

# %% The result is an xarray Dataset, and no file is left behind.
comparison = fishbmi.compare(config)
adults = comparison["total_adults"].sel(species="brook trout", time=slice("2027-01-02", None))
print(adults.mean("time").to_pandas().round())

# %% The same question as a curve: from no warming to six degrees.
sweep = fishbmi.compare(config, scenarios=["2 °C warmer"], sweep={"changes[0].add": [0, 2, 4, 6]})

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
fishbmi.plots.plot_series(comparison, "total_adults", species="brook trout", ax=left)
fishbmi.plots.plot_study(sweep, ax=right).set_xlabel("Warming (°C)")
figure.savefig("notebook.png", dpi=150)

# %% One page for those who will not open the notebook.
fishbmi.report(comparison, "notebook.html", title="Brook trout in a warmer stream")
