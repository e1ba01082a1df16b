"""Fish follow a flood onto the margins, and some strand: live beside ANUGA (pip install anuga)."""

import anuga
import matplotlib.pyplot as plt
import numpy as np

import fishbmi

LENGTH, WIDTH, SLOPE = 240, 60, 0.002  # m, m, m/m; the reach and its fish are imaginary
MINUTES, SETTLING = 90, 1200  # of flood; s of low flow before it
DEPTH, SPEED = "channel_water_x-section__mean_of_depth", "channel_water_flowing__speed"
DENSITY, STRANDED = "fish~trout__count-per-area_density", "fish~trout~stranded__count"


def bed(x, y):
    """Return the bed level (m): a channel between floodplains that rise to the edges."""
    across = np.abs(y - WIDTH / 2)
    return -SLOPE * x + 0.8 * np.minimum(across / 9, 1) ** 2 + 0.035 * np.maximum(across - 9, 0)


def inflow(seconds):
    """Return the discharge (m3/s), which peaks half way through the flood."""
    return 1.5 + 38 * np.exp(-(((seconds - SETTLING - 30 * MINUTES) / 900) ** 2))


def build_river():
    """Return ANUGA's model of the reach."""
    river = anuga.Domain(*anuga.rectangular(20, 14, LENGTH, WIDTH))
    river.set_store(False)
    river.set_quantity("elevation", bed)
    river.set_quantity("stage", bed)
    river.set_quantity("friction", 0.04)
    wall, outfall = anuga.Reflective_boundary(river), anuga.Dirichlet_boundary([-1, 0, 0])
    river.set_boundary({"left": wall, "top": wall, "bottom": wall, "right": outfall})
    anuga.Inlet_operator(river, [[5, WIDTH / 2 - 8], [5, WIDTH / 2 + 8]], Q=inflow)
    return river


def fish_config(river):
    """Return a config whose cells are ANUGA's own triangles, passed as arrays."""
    x, y = river.get_nodes().T
    curves = {
        "depth": {"x": [0, 0.2, 1.0, 3.0], "y": [0.5, 1, 1, 0.3]},
        "velocity": {"x": [0, 0.5, 1.1], "y": [1, 1, 0.02]},
    }
    stage = {"habitat": {"curves": curves}, "survival": 0.4, "capacity": 600}
    stranding = {"x": [10, 60], "y": [0, 0.22], "units": "cm h-1"}  # an assumption
    return {
        "time": {
            "start": "2001-05-01",
            "end": f"2001-05-01T{MINUTES // 60:02}:{MINUTES % 60:02}",
            "step": "10 min",
            "units": "s",
        },
        "domain": {
            "grid": {"type": "mesh", "x": x, "y": y, "faces": river.get_triangles()},
            "patch_length": WIDTH,
            "follow_water": False,
        },
        "forcing": [{"adapter": "coupled", "initial": {"depth": 0.3, "velocity": 0}}],
        "model": {"kind": "life_cycle"},
        "species": {
            "trout": {
                "stages": {
                    "spawning": stage | {"season": ["10-15", "11-14"], "duration": "150 days"},
                    "fry": stage | {"ages": 1, "stranding": stranding},
                    "adult": stage | {"ages": [2, 3]},
                },
                "fecundity": [0, 100, 250],
                "initial_density": [2000, 200, 80],
            }
        },
    }


def flood(river, fish):
    """Step both, and yield each minute's time (s), depth, speed, density and stranded fish."""
    for time in river.evolve(yieldstep=60, finaltime=SETTLING + 60 * MINUTES):
        if time < SETTLING:
            continue
        now = {name: quantity.centroid_values for name, quantity in river.quantities.items()}
        depth = np.maximum(now["stage"] - now["elevation"], 0)
        speed = np.hypot(now["xmomentum"], now["ymomentum"]) / np.maximum(depth, 0.01)
        fish.update_until(time - SETTLING)  # under the water that was set a minute ago
        fish.set_value(DEPTH, depth)
        fish.set_value(SPEED, speed)
        maps = [fish.get_value(name, np.empty(depth.size)) for name in (DENSITY, STRANDED)]
        yield time - SETTLING, depth, speed, *maps


def draw(river, frames, path):
    """Map the water and the fish before the flood, at its peak and after it."""
    figure, axes = plt.subplots(
        3, 3, figsize=(15, 4.5), sharex=True, sharey=True, layout="compressed"
    )
    mesh = (*river.get_nodes().T, river.get_triangles())
    shown = [frames[0], frames[len(frames) // 2], frames[-1]]
    for column, index, label, colours in (
        (0, 1, "depth (m)", "Blues"),
        (1, 3, "trout per hectare", "viridis"),
        (2, 4, "fry stranded so far", "Reds"),
    ):
        top = max(np.percentile(frame[index], 99) for frame in shown)
        for ax, frame in zip(axes[:, column], shown, strict=True):
            is_blank = frame[4] == 0 if index == 4 else frame[1] < 0.01
            values = np.ma.masked_where(is_blank, frame[index])
            picture = ax.tripcolor(*mesh, facecolors=values, cmap=colours, vmin=0, vmax=top)
            title = f"{frame[0] / 60:.0f} min, {inflow(frame[0] + SETTLING):.1f} m³/s"
            ax.set(title=title, aspect="equal", facecolor="wheat")
        figure.colorbar(picture, ax=axes[:, column], label=label, extend="max")
        axes[-1, column].set_xlabel("distance downstream (m)")
    axes[1, 0].set_ylabel("distance across (m)")
    figure.savefig(path, dpi=110)
    print(f"Wrote {path}")


if __name__ == "__main__":
    river, fish = build_river(), fishbmi.FishBmi()
    fish.initialize(fish_config(river))
    frames = list(flood(river, fish))
    fish.finalize()
    print(f"{frames[-1][4].sum():.0f} fry were stranded.")
    draw(river, frames, "anuga-flood.png")
