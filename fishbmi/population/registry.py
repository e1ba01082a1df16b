"""The population models that ``model.kind`` can name. Each is imported when it is first used."""

import importlib
from typing import Any

from fishbmi.population.model import PopulationModel

MODELS = {
    "metacommunity": "fishbmi.population.metacommunity:Metacommunity",
    "assemblage": "fishbmi.population.assemblage:Assemblage",
    "exchange": "fishbmi.population.exchange:Exchange",
    "logistic": "fishbmi.population.logistic:LogisticGrowth",
    "length_matrix": "fishbmi.population.length_matrix:LengthMatrix",
    "bioenergetic": "fishbmi.population.bioenergetic:Bioenergetic",
    "habitat": "fishbmi.population.habitat_only:HabitatOnly",
}


def model_class(kind: str) -> type[PopulationModel[Any, Any]]:
    """Return the class of a kind of model."""
    module, name = MODELS[kind].split(":")
    model: type[PopulationModel[Any, Any]] = getattr(importlib.import_module(module), name)
    return model
