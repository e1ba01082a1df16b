import numpy as np
from numpy.testing import assert_allclose

from builders import config, constant, simulate


def test_a_centre_and_an_interaction(backend):
    width = {"variable": "width", "transform": "log10", "centre": 3, "units": "mm"}
    centred = {"variable": "temperature", "centre": 7, "coefficient": 0.1}
    for terms, log_odds in [
        ([centred | {"power": 2}], 0.1 * 3**2),
        ([centred | {"times": width}, centred], 0.1 * 3 * (5 - 3) + 0.1 * 3),
    ]:
        habitat = {"logistic": {"intercept": -1, "terms": terms}}
        settings = config(forcing=[constant(width=100)], trout={"habitat": habitat})
        found = simulate(settings).conditions().scores.suitability
        assert_allclose(found, 1 / (1 + np.exp(1 - log_odds)))
