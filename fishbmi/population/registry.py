"""The population models that ``model.kind`` can name. Each is imported when it is first used."""

import importlib
from typing import Any

from fishbmi.population.model import PopulationModel

MODELS = {
    "metacommunity": "fishbmi.models.metacommunity:Metacommunity",
    "life_cycle": "fishbmi.models.life_cycle:LifeCycle",
    "assemblage": "fishbmi.models.assemblage:Assemblage",
    "exchange": "fishbmi.models.exchange:Exchange",
    "logistic": "fishbmi.models.logistic:LogisticGrowth",
    "length_matrix": "fishbmi.models.length_matrix:LengthMatrix",
    "bioenergetic": "fishbmi.models.bioenergetic:Bioenergetic",
    "habitat": "fishbmi.models.habitat_only:HabitatOnly",
}


def model_class(kind: str) -> type[PopulationModel[Any, Any]]:
    """Return the class of a kind of model."""
    module, name = MODELS[kind].split(":")
    model: type[PopulationModel[Any, Any]] = getattr(importlib.import_module(module), name)
    return model
