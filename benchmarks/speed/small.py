"""The benchmark of a small run, as a calibration or an ensemble repeats it."""

import calendar

import inputs
import life_cycle
import numpy as np
from library import apart, median_seconds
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
OUTPUTS = {
    "each month's abundance, as the loop keeps": {"variables": ["abundance"]},
    "all the usual variables, each year": {"every": "1 year"},
    "all the usual variables, each month": {},
}


def small():
    """fishbmi.run of 72 reaches for 30 years by months (must: 5 times a bare loop; aim: 2)."""
    return apart(_small)


def _small():
    river, lines = _river(), []
    for name, output in OUTPUTS.items():
        config = CONFIG | {"output": output}
        bare = median_seconds(lambda: _bare_loop(*river), 9)
        whole = median_seconds(lambda config=config: fishbmi.run(config), 9)
        lines.append(f"{name}: {whole:.3f} s against {bare:.3f} s: {whole / bare:.1f} times")
    found = fishbmi.run(CONFIG).abundance.values[:, 0]
    lines.append(f"  abundances differ by {np.abs(found / _bare_loop(*river) - 1).max():.0e}")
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


def _bare_loop(water, hectares, neighbours):
    """Return each month's abundance by the metacommunity's equations, with no checks."""
    trout, curves = inputs.TROUT, inputs.curves()["curves"]
    curves = {name: (np.array(one["x"]), np.array(one["y"])) for name, one in curves.items()}
    growth, fecundity = np.array(trout["growth"])[:, None], np.array(trout["fecundity"], float)
    (best, worst), first_adult = trout["thinning"], trout["maturity_age"] - 1
    steady = np.interp(water["depth"], *curves["depth"])
    steady *= np.interp(water["velocity"], *curves["velocity"])
    share = 1 / neighbours.sum(axis=0)
    fish = np.tile(trout["initial_density"] / len(growth) * hectares, (len(growth), 1))
    abundance = [fish.sum(axis=0)]
    for year in range(2001, 2001 + YEARS):
        days = [calendar.monthrange(year, month)[1] for month in range(1, 13)]
        eggs, adults = fecundity @ fish, fish[first_adult:].sum(axis=0)
        for month, temperature in enumerate(life_cycle.SEASONS):
            score = np.cbrt(steady * np.interp(temperature, *curves["temperature"]))
            exponent = best + (1 - score) * (worst - best)
            surviving = fish * np.exp(exponent * (-days[month] / sum(days) * growth))
            movers = 0.66 * (fish - surviving)[first_adult:]
            fish = surviving
            fish[first_adult:] += (neighbours @ (movers * share).T).T
            if month == 11:
                fish = np.vstack([eggs / (1 + adults / (trout["capacity"] * hectares)), fish[:-1]])
            abundance.append(fish.sum(axis=0))
    return np.array(abundance)
