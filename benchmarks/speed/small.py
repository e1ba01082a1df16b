"""The benchmark of a small run, as a calibration or an ensemble repeats it."""

import calendar
from functools import partial

import inputs
import life_cycle
import numpy as np
from library import apart, median_seconds, seconds_of
from scipy import sparse

import fishbmi
from fishbmi.config import load_config
from fishbmi.simulation import Simulation

REACHES, YEARS = 72, 30
CONFIG = {
    "time": {"start": "2001-01-01", "end": f"{2001 + YEARS}-01-01", "step": "1 month"},
    "domain": {"synthetic": {"reaches": REACHES, "seed": 1}},
    "forcing": [
        {"adapter": "hydro_tool", "province": "piedmont"},
        {"adapter": "constant", "monthly": {"temperature": life_cycle.SEASONS}},
    ],
    "species": {"trout": inputs.TROUT | {"habitat": inputs.curves()}},
}
#: The output of each case, and whether the loop works out all the usual variables too.
CASES = {
    "the usual variables, each month": ({}, True),
    "abundance alone, each month": ({"variables": ["abundance"]}, False),
}


def small():
    """fishbmi.run of 72 reaches for 30 years by months (must: 5 times a bare loop; aim: 2)."""
    return apart(_small)


def _small():
    river, lines = _river(), []
    for name, (output, in_full) in CASES.items():
        run = partial(fishbmi.run, CONFIG | {"output": output})
        loop = partial(_bare_loop, *river, in_full)
        times = [(seconds_of(run), seconds_of(loop)) for _ in range(16)]
        whole, bare = np.median(times[1:], axis=0)
        lines.append(f"{name}: {whole:.3f} s against {bare:.3f} s: {whole / bare:.1f} times")
        found, expected = run(), loop()
        assert expected.keys() == {n for n in found.data_vars if "time" in found[n].dims}
        for variable, values in expected.items():
            np.testing.assert_allclose(found[variable].squeeze(), values, 1e-10, err_msg=variable)
    fish = life_cycle.six_species(REACHES, YEARS)
    fish |= {"species": {"fish": fish["species"]["fish 0"]}, "output": {}}
    return [*lines, f"life_cycle, each month: {median_seconds(lambda: fishbmi.run(fish), 3):.3f} s"]


def _river():
    """Return the water and the neighbours, which the bare loop is given ready-made."""
    with Simulation(load_config(CONFIG)) as simulation:
        forcing, links = simulation.forcing, simulation.patches.links
        neighbours = sparse.csr_array((links.passability, (links.destination, links.origin)))
        water = {name: forcing.read(name, 0) for name in ("depth", "velocity")}
        return water, forcing.wetted_area(0) / 1e4, neighbours


def _bare_loop(water, hectares, neighbours, in_full):
    """Return each month's variables by the metacommunity's equations, with no checks.

    It scores the steady water once, and the temperature each month.
    """
    trout, curves = inputs.TROUT, inputs.curves()["curves"]
    curves = {name: (np.array(one["x"]), np.array(one["y"])) for name, one in curves.items()}
    growth, fecundity = np.array(trout["growth"])[:, None], np.array(trout["fecundity"], float)
    (best, worst), first_adult = trout["thinning"], trout["maturity_age"] - 1
    factors = np.empty((3, REACHES))
    factors[:2] = [np.interp(water[name], *curves[name]) for name in ("depth", "velocity")]
    steady, share = factors[0] * factors[1], 1 / neighbours.sum(axis=0)
    fish = np.tile(trout["initial_density"] / len(growth) * hectares, (len(growth), 1))
    records, recruits, deaths = [], 0.0, 0.0
    for step in range(12 * YEARS + 1):
        year, month = divmod(step, 12)
        factors[2] = warmth = np.interp(life_cycle.SEASONS[month], *curves["temperature"])
        score, abundance = np.cbrt(steady * warmth), fish.sum(axis=0)
        records.append({"abundance": abundance})
        if in_full:
            records[-1] |= {
                "density": abundance / hectares,
                "total_abundance": abundance.sum(),
                "total_adults": fish[first_adult:].sum(),
                "richness": abundance > 1,
                "suitability": score,
                "limiting_factor": (factors.argmin(axis=0) + 1) * (factors.min(axis=0) < 1),
                "usable_area": score @ hectares * 1e4,
                "wet": hectares > 0,
                "wetted_area": hectares.sum() * 1e4,
                "recruits": recruits,
                "immigrants": 0.0,
                "deaths": deaths,
            }
        if month == 0:
            days = [calendar.monthrange(2001 + year, n)[1] for n in range(1, 13)]
            eggs, adults = fecundity @ fish, fish[first_adult:].sum(axis=0)
        exponent = best + (1 - score) * (worst - best)
        surviving = fish * np.exp(exponent * (-days[month] / sum(days) * growth))
        failing, fish = fish - surviving, surviving
        movers = 0.66 * failing[first_adult:]
        fish[first_adult:] += (neighbours @ (movers * share).T).T
        if in_full:
            deaths += failing.sum() - movers.sum()
        if month == 11:
            young = eggs / (1 + adults / (trout["capacity"] * hectares))
            recruits, deaths = recruits + young.sum(), deaths + fish[-1].sum()
            fish = np.vstack([young, fish[:-1]])
    return {name: np.array([record[name] for record in records]) for name in records[0]}
