"""What is known by river basin (USGS subregion): its climate, and how common each species is."""

import numpy as np
import pandas as pd
from habitat import Hill, regress
from survey import Survey

#: A site in another basin counts this much at no distance, fading over so many km.
NEIGHBOUR, FADE = 0.3, 100
#: The further share that a site counts if its water runs to another region.
OTHER_REGION = 0.3
#: A species that was not caught in a basin is listed if it was in sites that count this much.
LEAST_NEARBY = 0.3
#: Larger rivers (km2) carry the climate of far-off headwaters.
LARGEST_LOCAL = 2000


def ranges(survey: Survey, hills: list[Hill], known=True):
    """List each species' basins, with what to add to its log-odds in each."""
    basin = survey.sites.basin.to_numpy(str)
    log_odds = [hill.log_odds(survey.factors) for hill in hills]
    lists = [{"native": [], "introduced": [], "nearby": []} for _ in hills]
    for code in np.unique(basin):
        inside = basin == code
        weight = NEIGHBOUR * np.exp(-survey.distances[:, inside].min(axis=1) / FADE)
        weight *= np.where(basin.astype("U2") == code[:2], 1, OTHER_REGION)
        weight = np.where(inside, 1, weight) * known
        for s in np.flatnonzero(weight @ survey.present >= LEAST_NEARBY):
            present, zero = survey.present[:, s], np.zeros(1)
            data = np.ones((len(basin), 1)), present
            (shift,), _ = regress(*data, zero, zero, np.eye(1) / 2, log_odds[s], weight)
            status = "nearby"
            if (caught := present & inside & known).any():
                status = "native" if survey.native[caught, s].mean() >= 0.5 else "introduced"
            lists[s][status].append(f"{code}{shift:+.1f}")
    return pd.DataFrame(lists, survey.taxa.index).map(" ".join)


def climates(survey: Survey):
    """Return the basins' table, the gradients within basins, and the error (degC) at a new site."""
    sites = survey.sites
    cells = (sites[["lon", "lat"]] * 2).round() / 2
    points = cells.lon.map("{:g}".format) + ":" + cells.lat.map("{:g}".format)
    columns = ["temperature", "lat", "elevation_m"]
    sites = sites.assign(elevation_m=_filled_elevation(survey))
    local = sites[sites.drainage_area <= LARGEST_LOCAL]
    by_basin = local.groupby("basin")
    apart = (local[columns] - by_basin[columns].transform("mean")).to_numpy()
    gradients = np.linalg.lstsq(apart[:, 1:], apart[:, 0], rcond=None)[0]
    count = by_basin.temperature.transform("size").to_numpy()
    left_out = ((apart[:, 0] - apart[:, 1:] @ gradients) * count)[count > 1] / (
        count[count > 1] - 1
    )

    table = sites.groupby("basin")[["lon", "lat", "elevation_m", "slope"]].median()
    table = by_basin[["lon", "lat", "elevation_m", "slope"]].median().combine_first(table)
    levelled = local.temperature - local[columns[1:]] @ gradients
    for code, row in table.iterrows():
        if code in by_basin.groups:
            level = levelled[local.basin == code].mean()
        else:
            near = survey.distances[sites.basin == code].mean(axis=0)
            level = levelled[pd.Series(near, sites.index)[local.index].nsmallest(5).index].mean()
        table.loc[code, "summer"] = level + row[columns[1:]] @ gradients
    table["points"] = points.groupby(sites.basin).agg(lambda own: " ".join(sorted(set(own))))
    table = table.rename(columns={"elevation_m": "elevation"})
    table = table.round({"lon": 1, "lat": 1, "elevation": -1, "slope": 0, "summer": 1})
    return table, gradients, float(np.sqrt(np.mean(left_out**2)))


def _filled_elevation(survey: Survey):
    elevation = survey.sites.elevation_m.to_numpy()
    known = ~np.isnan(elevation)
    return elevation[known][survey.distances[:, known].argmin(axis=1)]
