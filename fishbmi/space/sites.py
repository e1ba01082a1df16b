"""Sites with no network between them, as a domain of reaches that do not meet."""

import re

import numpy as np
import xarray as xr

from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.table.columns import plain, split_units
from fishbmi_adapters.topology import network_grid
from fishbmi_adapters.units import convert

_USUAL_LENGTH = 100.0  # m
_LENGTHS = ("length", "sitelength", "reachlength", "len")
_SITE_WORDS = re.compile("site|station|gauge|gage", re.IGNORECASE)


def are_sites(dataset: xr.Dataset) -> bool:
    """Say whether a dataset is a list of places, and not values through time."""
    return dataset.attrs["grid"] == "points" and "time" not in dataset.sizes


def site_network(sites: xr.Dataset, name: str, site_length: float | None) -> xr.Dataset:
    """Make each site a reach of its own. `site_length` (m) serves where the table gives none."""
    ids = sites["cell_id"]
    if not _SITE_WORDS.search(ids.attrs.get("source_name", "")):
        warn(
            f"{name} does not link its {ids.size} places, so they are separate sites and no fish "
            "move between them. If they are reaches of a river, name the column of links, as in "
            "`columns: {downstream_id: NAME}`. If they are sites, call their column 'site'."
        )
    headers = {str(name): v.attrs["source_name"] for name, v in sites.data_vars.items()}
    columns = [name for name in headers if plain(split_units(headers[name])[0]) in _LENGTHS][:1]
    length = np.full(ids.size, np.nan)
    for column in columns:
        try:
            length = convert(sites[column], sites[column].attrs.get("units") or "m", "m")
        except InputError as error:
            raise InputError(f"{name}, column '{column}': {error}") from None
    unknown = np.isnan(length)
    if site_length is None and unknown.any():
        warn(
            f"{name} gives no length for {unknown.sum()} of its {ids.size} sites, which are taken "
            f"to be {_USUAL_LENGTH:g} m long. Add a 'length' column, or set domain.site_length."
        )
    elif site_length is not None and not unknown.any():
        warn(f"domain.site_length has no effect, as {name} gives every site's length.")
    length = np.where(unknown, site_length or _USUAL_LENGTH, length)
    top = 2 * np.arange(ids.size)
    grid = network_grid(ids.values, length, top, top + 1, source=name)
    network = sites.drop_vars(columns).assign_coords(grid.coords).assign_attrs(grid="network")
    network.set_close(sites.close)
    return network
