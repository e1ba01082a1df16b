"""The paper's chapter 6: from the Hydro Tool to an assemblage, its suitability and its biomass.

    python hogue_creek.py

Published for Hogue Creek, Virginia: the mean flow and temperature, the fine sediment, the total
biomass in year 5 (used here to start from) and the restoration. The rest of the habitat is the
region's mean, so the result shows the chain at work and does not predict that creek.
"""

import fishbmi
from fishbmi.fitting.assemblages import highlands
from fishbmi.fitting.assemblages.seeding import species_block, starting_config

config = starting_config({})
config["forcing"] = [
    {"adapter": "constant", "values": {"discharge": "44.1 cfs", "temperature": 14.29}},
    {"adapter": "hydro_tool", "province": "ridge_and_valley", "discharge": "given"},
]

# 1. The Hydro Tool gives the depth. Any habitat will do for reading it.
probe = {"any": {"habitat": {"curves": {"depth": {"x": [0, 1], "y": [1, 1]}}}}}
water = fishbmi.run(
    config | {"model": {"kind": "habitat"}, "species": probe, "output": {"also": "depth"}}
)
depth = water.depth[0, 0].item()
print(f"Mean depth: {depth:.2f} m")

# 2. The likeliest assemblage of such a stream.
ranking = highlands.rank({"depth": depth, "temperature": 14.29, "fine_sediments": 22})
assemblage = highlands.assemblages()[ranking.order[0]]
print(f"Likeliest assemblage: {assemblage}")

# 3. Its habitat models, on the region's mean habitat overlaid with what is known of this stream.
seeded = starting_config(species_block(assemblage.shares, biomass=14.1))
seeded["forcing"][0]["values"] |= {"fine_sediments": 22}
seeded["forcing"] += config["forcing"]

# 4. Five years as it is, and restored: a quarter more riparian cover, and a quarter of the fine
# sediment turned into coarser bed. Only what these species' habitat reads can be changed.
restoration = [
    change
    for change in (
        {"variable": "rip_ground", "multiply": 1.25},
        {"variable": "fine_sediments", "add": -5.5},
        {"variable": "sand", "add": 5.5 / 2},
        {"variable": "fine_gravel", "add": 5.5 / 4},
        {"variable": "coarse_gravel", "add": 5.5 / 4},  # all over 16 mm, so with the cobble
        {"variable": "cobble", "add": 5.5 / 8},
    )
    if change["variable"] in seeded["forcing"][0]["values"]
]
for name, changes in {"status quo": [], "restoration": restoration}.items():
    year_5 = fishbmi.run(seeded | {"changes": changes}).isel(time=-1)
    print(f"\n{name}")
    print(
        year_5[["annual_suitability", "annual_biomass"]].to_pandas().drop(columns="time").round(2)
    )
