"""Write habitat.csv: illustrative habitat for the example's 234 random reaches.

As on the poster, each attribute is a relation to drainage area and slope, plus random error. The
relations are typical ones, not fitted to the Marys River. The example needs only habitat.csv.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from fishbmi.config import load_config


def habitat(drainage_area, slope):
    """Return the habitat of reaches with a drainage area (km2) and a slope (m/m)."""
    error = np.random.default_rng(1).standard_normal((4, len(slope)))
    bankfull_depth = 0.25 * drainage_area**0.3
    flood_velocity = bankfull_depth ** (2 / 3) * slope**0.5 / 0.06  # Manning
    largest_moved = bankfull_depth * slope / (1.65 * 0.05)  # Shields
    return pd.DataFrame(
        {
            "width": 1.2 * drainage_area**0.45,
            "temperature": 13 + 1.6 * np.log(drainage_area) + error[0],  # the warmest week's
            "velocity": flood_velocity * np.exp(0.3 * error[1]),
            "depth": 0.12 * drainage_area**0.33 * np.exp(0.3 * error[2]),
            "grain_size": largest_moved * np.exp(0.6 * error[3]),
        }
    )


def main():
    """Write the table beside this script."""
    network = load_config(Path(__file__).with_name("config.yaml")).domain.open_grid()
    table = habitat(network["drainage_area"].values, network["slope"].values)
    table.insert(0, "id", network["cell_id"].values)
    table.to_csv(Path(__file__).with_name("habitat.csv"), index=False, float_format="%.3g")


if __name__ == "__main__":
    main()
