"""The paper's 16 assemblages of the Mid-Atlantic Highlands, for a user without surveys."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishbmi.basics.schema import magnitude, under
from fishbmi.fitting.assemblages.clustering import Assemblage, Ranking
from fishbmi.fitting.assemblages.names import data_file
from fishbmi_adapters.errors import InputError, suggest, warn

_FAR = 3  # standard deviations beyond the outermost assemblage


def assemblages() -> list[Assemblage]:
    """Return the assemblages of Table 3.1, which lists only their leading species."""
    listed = data_file("highlands.yaml")["assemblages"]
    return [Assemblage(one["streams"], pd.Series(one["fish"]) / 100) for one in listed]


def rank(stream: Mapping[str, object]) -> Ranking:
    """Rank the assemblages by how near their mean habitat (Table 3.3) is to a `stream`'s.

    The paper's discriminant functions are unpublished, so this only approximates them. Distance
    is in standard deviations among the 16 means, over the variables that are given.
    """
    published = data_file("highlands.yaml")
    variables = published["variables"]
    table = pd.DataFrame([one["means"] for one in published["assemblages"]], columns=[*variables])
    distance = np.zeros(len(table))
    for name, given in stream.items():
        if name not in variables:
            raise InputError(f"without surveys, '{name}' is not known. {suggest(name, variables)}")
        units, (low, high), means = (
            variables[name]["units"],
            variables[name]["possible"],
            table[name],
        )
        with under(name):
            value = magnitude(given, units)
        if not low <= value <= high:
            raise InputError(f"{name}: {value:g} {units} must be {low} to {high}. Give its unit.")
        if not means.min() - _FAR * means.std() <= value <= means.max() + _FAR * means.std():
            warn(
                f"{name} is {value:g} {units}, far from the assemblages' means of {means.min():g} "
                f"to {means.max():g}, so none of them may fit."
            )
        distance += ((means.to_numpy() - value) / means.std()) ** 2
    return Ranking.of(-distance)
