"""Air temperature, Stefan's relation and the fish, chained in pymt (from conda-forge)."""

import matplotlib.pyplot as plt
import numpy as np
from pymt.models import FishMetacommunity, ForcingFile, StefanTemperature

AIR, WATER = "atmosphere_bottom_air__temperature", "channel_water__temperature"
DENSITY = "fish~trout__count-per-area_density"
WARMING = 1.0  # degC a year, far faster than any climate, to show the response in ten years


def started(model, **parameters):
    """Set a model up for ten years, and initialise it."""
    model.initialize(*model.setup(end="2011-01-01", **parameters))
    return model


if __name__ == "__main__":
    air = started(ForcingFile())  # an invented year that repeats; for your own, file="air.csv"
    stefan = started(StefanTemperature())
    fish = started(FishMetacommunity(), grid_type="network", reaches=40)
    upstream_is_cooler = np.linspace(0, -6, 40)

    history = []
    while fish.time < fish.end_time:
        stefan.set_value(AIR, air.get_value(AIR) + WARMING * fish.time / 365)
        fish.set_value(WATER, np.maximum(stefan.get_value(WATER) + upstream_is_cooler, 0))
        trout = fish.get_value("fish~trout__count").sum()
        history.append((2001 + fish.time / 365.25, stefan.get_value(WATER)[0], trout))
        fish.update()
        air.update_until(fish.time)
        stefan.update_until(fish.time)

    year, water, trout = np.transpose(history)
    layout = [["water", "map"], ["trout", "map"]]
    figure, axes = plt.subplot_mosaic(layout, figsize=(11, 5), layout="constrained")
    axes["water"].plot(year, water)
    axes["water"].set_ylabel("water at the outlet (°C)")
    axes["trout"].plot(year, trout)
    axes["trout"].set(ylabel="trout in the network", xlabel="year", ylim=0)
    plt.sca(axes["map"])
    fish.quick_plot(DENSITY)
    axes["map"].set_title("Trout per hectare in 2011")
    axes["map"].locator_params(axis="x", nbins=4)
    figure.savefig("pymt-chain.png", dpi=110)
    print("Wrote pymt-chain.png")
    for model in (air, stefan, fish):
        model.finalize()
