"""What the library's habitats will read in a network's reaches."""

from collections.abc import Collection, Mapping

import numpy as np
import xarray as xr

from fishbmi.basics.arrays import Floats
from fishbmi.cli.starter.draft import PROVINCE
from fishbmi.species.library import FACTORS
from fishbmi_adapters.relations.hydro_tool import Province

_MOST_REACHES = 20_000  # of more, an even sample stands for all


def streams_of(
    dataset: xr.Dataset, records: list[int], given: Collection[str], assumed: Mapping[str, float]
) -> tuple[dict[str, Floats], Floats]:
    """Return the habitats' factors by reach, and the wetted area of each.

    They are means over some `records` of the variables that are `given`, and else as `assumed`.
    """
    dataset = dataset.isel(cell=slice(None, None, dataset.sizes["cell"] // _MOST_REACHES + 1))

    def mean(name: str, records: list[int]) -> Floats:
        values = dataset[name].isel(time=records, missing_dims="ignore")
        values = values.mean("time") if "time" in values.dims else values
        return np.asarray(np.abs(values.fillna(values.median())))

    known = {name: np.array([value]) for name, value in assumed.items()}
    known |= {name: mean(name, records) for name in (*FACTORS, "discharge") if name in given}
    if "temperature" in given and "time" in dataset.dims and dataset["time"].dtype.kind != "m":
        months = dataset["time"].dt.month.values
        summer = [record for record in records if months[record] in (6, 7, 8)]
        known["temperature"] = mean("temperature", summer or records)
    if "width" not in known:
        province = Province(PROVINCE)
        flow = known.get("discharge", province.discharge(known["drainage_area"]))
        known["width"] = province.width(flow)
    return known, known["width"] * dataset["length"].values
