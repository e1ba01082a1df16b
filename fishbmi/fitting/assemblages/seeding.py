"""A config that starts a bioenergetic run from an assemblage or a survey (section 5.3.1)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishbmi.fitting.assemblages.names import Taxon, data_file, identify
from fishbmi.species.presets import find_preset
from fishbmi_adapters.errors import some, warn

_COVERED = 0.95  # of the biomass; rarer species are left out
_ANY_WATER = {"logistic": {"intercept": 50}}  # a suitability of 1


def species_block(
    shares: pd.Series, biomass: float, taxa: Mapping[str, Taxon] | None = None
) -> dict[str, Any]:
    """Return a config's ``species``, given their `shares` of some `biomass` (kg ha-1)."""
    shares = shares[shares > 0].sort_values(ascending=False)
    block: dict[str, Any] = {}
    for name, share in shares[shares.cumsum() - shares < _COVERED].items():
        taxon = taxa[name] if taxa else identify(name)
        assert taxon is not None  # the paper's assemblages have none but known fish
        keys: dict[str, Any] = {"preset": [taxon.body, taxon.habitat]}
        if taxon.habitat is None:
            keys = {"preset": taxon.body, "habitat": _ANY_WATER}
        block[" ".join(name.lower().split())] = keys | {
            "initial_biomass": float(f"{share * biomass:.4g}")
        }
    if unlimited := [name for name, keys in block.items() if "habitat" in keys]:
        warn(f"there is no habitat model for {some(unlimited)}, so any water suits. Give one.")
    return block


def starting_config(species: Mapping[str, Any]) -> dict[str, Any]:
    """Put `species` into five years of one reach, with placeholders for the water and the food."""
    published, needed = data_file("highlands.yaml"), {"width", "depth", "temperature"}
    for keys in species.values():
        if "habitat" not in keys:
            terms = find_preset(keys["preset"][1]).keys["habitat"]["logistic"]["terms"]
            needed |= {term["variable"] for term in terms}
    values = {name: value for name, value in published["regional_means"].items() if name in needed}
    return {
        "time": {"start": "2000-01-01", "end": "2005-01-01", "step": "1 day"},
        "domain": {
            "grid": {"type": "network", "id": [1], "downstream_id": [None], "length": [1000]}
        },
        "forcing": [{"adapter": "constant", "values": values}],
        "model": {"kind": "bioenergetic", "food": published["food"]},
        "species": dict(species),
        "output": {"every": "1 month"},
    }
