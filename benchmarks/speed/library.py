"""The benchmarks that time calls from Python, leaving out the set-up."""

import copy
import multiprocessing
import os
import statistics
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice

import inputs
import numpy as np

import fishbmi
from fishbmi.config import load_config
from fishbmi.simulation import Simulation
from fishbmi.space.synthetic import SyntheticSettings, synthetic_network

CLOCK = time.process_time if os.environ.get("BENCHMARK_CLOCK") == "cpu" else time.perf_counter
MILLION = 1_000_000
AGE_CLASSES = 30  # of the six species together
TEMPERATURE = "channel_water__temperature"
DEPTH, SPEED = "channel_water_x-section__mean_of_depth", "channel_water_flowing__speed"


def apart(function, *arguments, **environment):
    """Call a function in a new process with these environment variables."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_call, function, arguments, environment).result()


def _call(function, arguments, environment):
    os.environ.update(environment)
    warnings.simplefilter("ignore")
    return function(*arguments)


def seconds_of(function):
    """Return the time of one call."""
    began = CLOCK()
    function()
    return CLOCK() - began


def median_seconds(function, repeats):
    """Return the median time of some calls, after one that is not counted."""
    return statistics.median([seconds_of(function) for _ in range(repeats + 1)][1:])


def yearly():
    """A yearly step on 1M reaches through the BMI (must: 6 times NumPy; aim: 10, and 4 passes)."""
    yield from _against_numpy("1 year", "as published")


def monthly():
    """A monthly step on 1M reaches through the BMI (must: 8.4 times NumPy; aim: 12)."""
    for case in ("as published", "scored every step"):
        yield from _against_numpy("1 month", case)


def _against_numpy(step, case):
    plain, _, expected = apart(_step, step, case, FISHBMI_BACKEND="numpy")
    fast, one_pass, found = apart(_step, step, case)
    yield (
        f"{case}: NumPy {plain:.3f} s, kernels {fast:.3f} s: {plain / fast:.1f} times; "
        f"densities differ by {np.abs(found / expected - 1).max():.0e}"
    )
    yield (
        f"  {fast / one_pass:.1f} passes of {one_pass:.4f} s; "
        f"{AGE_CLASSES / fast:.0f} million updates a second"
    )


def _step(step, case):
    """Return the time of a step and of one pass over as many numbers, and the last densities."""
    config = _hosted(step)
    if case == "scored every step":
        for species in config["species"].values():
            species["habitat"]["read"] = {"temperature": {}}
    steps, repeats = (12, 1) if step == "1 month" else (1, 7)
    model, take_steps = _started(config, steps)
    seconds = median_seconds(take_steps, repeats) / steps
    state = np.ones((AGE_CLASSES, MILLION))
    one_pass = median_seconds(lambda: np.multiply(state, 1.001, out=state), 20)
    return seconds, one_pass, model.get_value_ptr("fish__count-per-area_density")


def _hosted(step):
    config = inputs.hyco(MILLION, 20, step)
    config["forcing"][1] = {"adapter": "coupled", "initial": {"temperature": 14}}
    return config


def _started(config, steps):
    """Return a model, and a function that takes some `steps`, each with new temperatures."""
    model, random = fishbmi.FishBmi(), np.random.default_rng(0)
    model.initialize(config)
    swing = 6 if steps > 1 else 1
    waters = cycle([13 + swing * np.sin(n * np.pi / 6) + random.random(MILLION) for n in range(12)])

    def take_steps():
        for temperature in islice(waters, steps):
            model.set_value(TEMPERATURE, temperature)
            model.update()

    return model, take_steps


def order():
    """1M reaches in random order against river order, by months (must: 1.3 times; aim: 1.05)."""
    from life_cycle import six_species  # which imports this module

    yield f"metacommunity: {apart(_in_both_orders, _hosted('1 month'), 4)}"
    config = six_species(MILLION, 3)
    config["forcing"][1] = {"adapter": "coupled", "initial": {"temperature": 14}}
    yield f"life_cycle: {apart(_in_both_orders, config, 1)}"


def _in_both_orders(config, years):
    """Time a config's years in river order and in a random one by turns, after the first."""
    shuffled = copy.deepcopy(config)
    _shuffle(shuffled, np.random.default_rng(0).permutation(MILLION))
    runs = [_started(each, 12)[1] for each in (config, shuffled)]
    times = [[seconds_of(year) / 12 for year in runs] for _ in range(years + 1)]
    along, scattered = np.median(times[1:], axis=0)
    return f"a step takes {scattered:.3f} s against {along:.3f} s: {scattered / along:.2f} times"


def _shuffle(config, order):
    """Write the config's synthetic network out with its reaches in another order."""
    network = synthetic_network(SyntheticSettings(**config["domain"]["synthetic"])).isel(cell=order)
    ids, below = network.from_node.values.tolist(), network.to_node.values.tolist()
    grid = {"id": ids, "downstream_id": [None if to == MILLION else to for to in below]}
    config["domain"] = {"grid": {"type": "network", "length": network.length.values, **grid}}
    areas = {"adapter": "constant", "values": {"drainage_area": network.drainage_area.values}}
    config["forcing"].insert(0, areas)


def curves():
    """12 sets of three curves on 1M cells (must: 4 times np.interp; aim: 8)."""
    for case in ("smooth", "random"):
        bare, expected = apart(_interpolate, case)
        plain = apart(_score, case, FISHBMI_BACKEND="numpy")[0]
        fast, found = apart(_score, case)
        yield (
            f"{case} water: kernels {fast:.3f} s; NumPy {plain:.3f} s: {plain / fast:.1f} times; "
            f"np.interp and np.cbrt alone {bare:.3f} s: {bare / fast:.1f} times"
        )
        yield (
            f"  {12 / fast:.0f} million cell-curve sets a second; "
            f"scores differ by {np.abs(found - expected).max():.0e}"
        )


def _water(case):
    """Return fields that vary smoothly, which np.interp is quickest on, or from cell to cell."""
    waves = 0.5 + 0.5 * np.sin(np.arange(MILLION) / np.array([[300], [170], [900]]))
    unit = waves if case == "smooth" else np.random.default_rng(0).random((3, MILLION))
    return {"depth": 0.02 + 3 * unit[0], "velocity": 1.8 * unit[1], "temperature": 26 * unit[2]}


def _interpolate(case):
    water, scores = _water(case), np.empty((12, MILLION))

    def score():
        for number, row in enumerate(scores):
            habitat = inputs.curves(number / 20)["curves"]
            a, b, c = (np.interp(water[k], curve["x"], curve["y"]) for k, curve in habitat.items())
            np.cbrt(a * b * c, out=row)

    return median_seconds(score, 5), scores


def _score(case):
    """Time the product's own scoring, which also checks the scores and sums them to patches."""
    water = _water(case)
    config = {
        "time": {"start": "2001-01-01", "end": "2002-01-01", "step": "1 day"},
        "domain": {"grid": {"type": "raster", "shape": [1000, 1000], "spacing": 2}},
        "forcing": [{"adapter": "coupled", "initial": dict.fromkeys(water, 1)}],
        "model": {"kind": "habitat"},
        "species": {f"fish {n}": {"habitat": inputs.curves(n / 20)} for n in range(12)},
    }
    simulation = Simulation(load_config(config))
    habitats, wetness = simulation.habitats, simulation.conditions().wetness

    def score():  # new views, or the last answer would be given again
        return habitats.score(wetness, {r: water[r.variable][:] for r in habitats.readings}, 0)

    return median_seconds(score, 7), score().suitability


def host():
    """Coupling every 60 s to ANUGA on 20,000 cells (must: under 5% of its time; aim: 1%)."""
    river, fish, minutes = apart(_beside_anuga)
    yield (
        f"a minute takes ANUGA {river / minutes:.3f} s and fishbmi {fish / minutes:.4f} s: "
        f"{fish / river:.2%}"
    )


def _beside_anuga(minutes=10):
    import anuga

    def bed(x, y):
        return -0.002 * x + 2 * ((y - 100) / 100) ** 2

    river = anuga.Domain(*anuga.rectangular(200, 50, 800, 200))
    river.set_store(False)
    river.set_quantity("elevation", bed)
    river.set_quantity("stage", lambda x, y: np.maximum(bed(x, y), 0.8 - 0.002 * x))
    river.set_quantity("friction", 0.04)
    wall, outfall = anuga.Reflective_boundary(river), anuga.Dirichlet_boundary([-2, 0, 0])
    river.set_boundary({"left": wall, "top": wall, "bottom": wall, "right": outfall})
    anuga.Inlet_operator(river, [[5, 60], [5, 140]], Q=60)

    x, y = river.get_nodes().T
    grid = {"type": "mesh", "x": x, "y": y, "faces": river.get_triangles()}
    fish = fishbmi.FishBmi()
    fish.initialize(
        {
            "time": {"start": "2001-05-01", "end": "2001-05-02", "step": "10 min", "units": "s"},
            "domain": {"grid": grid, "patch_length": 50, "follow_water": False},
            "forcing": [
                {"adapter": "constant", "values": {"temperature": 13}},
                {"adapter": "coupled", "initial": {"depth": 0.3, "velocity": 0}},
            ],
            "species": {"trout": inputs.TROUT | {"habitat": inputs.curves()}},
        }
    )
    began, ours = time.perf_counter(), 0.0
    for now in river.evolve(yieldstep=60, finaltime=60 * minutes):
        water = {name: quantity.centroid_values for name, quantity in river.quantities.items()}
        depth = np.maximum(water["stage"] - water["elevation"], 0)
        speed = np.hypot(water["xmomentum"], water["ymomentum"]) / np.maximum(depth, 0.01)
        called = time.perf_counter()
        fish.update_until(now)
        fish.set_value(DEPTH, depth)
        fish.set_value(SPEED, speed)
        ours += time.perf_counter() - called
    return time.perf_counter() - began - ours, ours, minutes
