"""The usual names of our variables: CF standard names or a variable's own, best first."""

from collections.abc import Mapping

Names = tuple[str, ...]

# Variables that a 3D model has already averaged over depth.
DEPTH_AVERAGED: Mapping[str, Names] = {
    "velocity_x": (
        *("barotropic_eastward_sea_water_velocity", "barotropic_sea_water_x_velocity"),
        *("ubar_eastward", "ubar", "ua", "mesh2d_ucxa", "ucxa", "depthAverageVelX", "dahv_x"),
    ),
    "velocity_y": (
        *("barotropic_northward_sea_water_velocity", "barotropic_sea_water_y_velocity"),
        *("vbar_northward", "vbar", "va", "mesh2d_ucya", "ucya", "depthAverageVelY", "dahv_y"),
    ),
    "velocity": ("mesh2d_ucmaga",),
}

USUAL: Mapping[str, Names] = {
    "depth": (
        *("sea_floor_depth_below_sea_surface", "water_depth", "waterdepth"),
        *("hydraulic_depth", "depth"),
    ),
    "velocity_x": (
        *("eastward_sea_water_velocity", "sea_water_x_velocity", "x_sea_water_velocity"),
        *("eastward_water_velocity", "water_u", "u_eastward", "u-vel", "ucx", "u"),
    ),
    "velocity_y": (
        *("northward_sea_water_velocity", "sea_water_y_velocity", "y_sea_water_velocity"),
        *("northward_water_velocity", "water_v", "v_northward", "v-vel", "ucy", "v"),
    ),
    "velocity": (
        *("sea_water_speed", "water_velocity", "flow_velocity", "magnitude_of_velocity"),
        *("ucmag", "speed"),
    ),
    "temperature": (
        *("sea_water_temperature", "sea_water_potential_temperature"),
        *("water_temperature", "water_temp", "temp"),
    ),
    "air_temperature": ("tas", "t2m", "air_temp", "tair"),
    "grain_size": ("d50", "median_grain_size"),
    "discharge": (
        "water_volume_transport_in_river_channel",
        *("streamflow", "flow_out_of_segment", "flow"),
    ),
    "salinity": ("sea_water_salinity", "sea_water_practical_salinity", "salt"),
    "dissolved_oxygen": ("mass_concentration_of_oxygen_in_sea_water",),
}
