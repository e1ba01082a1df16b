"""Write flow.nc and water.csv. The example needs only those, not this script.

The steady flows are six of the trout-reach example's ANUGA solutions. The daily discharge and
temperature are made up: 2003 has two winter floods and a dry summer.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

HERE = Path(__file__).parent
MONTHS = [8, 0, 10, 6, 3, 4]  # those with 2.5, 3, 4.5, 8, 14 and 30 m3/s
FLOODS = {"2003-01-12": 25, "2003-02-20": 20}  # m3/s above the usual flow


def steady_flows():
    """Return the mesh, with depth and velocity at each discharge and one grain size."""
    reach = xr.load_dataset(HERE.parent / "trout-reach" / "flow.nc")
    flows = reach.drop_vars("temperature").isel(time=MONTHS).assign_coords(time=reach.time[:6])
    return flows.assign(grain_size=reach.grain_size.isel(time=0, drop=True))


def daily_water():
    """Return four years with a snowmelt in May, and the floods and drought of 2003."""
    days = pd.date_range("2002-01-01", "2005-12-31")
    day = days.day_of_year.to_numpy()
    discharge = 4.5 + 7 * np.exp(-(((day - 135) / 30) ** 2))
    drought = (days.year == 2003) * np.exp(-(((day - 230) / 45) ** 4))
    for date, peak in FLOODS.items():
        since = (days - pd.Timestamp(date)).days.to_numpy()
        discharge += peak * np.exp(-np.abs(since) / np.where(since < 0, 0.7, 4))
    temperature = 10 - 6 * np.cos(2 * np.pi * (day - 25) / 365) + 5 * drought
    columns = {"discharge (m3/s)": discharge - 1.9 * drought, "temperature (degC)": temperature}
    return pd.DataFrame(columns, days.rename("date")).round(1)


if __name__ == "__main__":
    steady_flows().to_netcdf(HERE / "flow.nc")
    daily_water().to_csv(HERE / "water.csv", lineterminator="\n")
