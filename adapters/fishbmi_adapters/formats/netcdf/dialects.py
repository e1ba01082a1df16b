"""What each model calls things. Names are CF standard names or a variable's own, best first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

from fishbmi_adapters.formats import selafin
from fishbmi_adapters.formats.netcdf.file import NetcdfFile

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
    "velocity": ("sea_water_speed", "water_velocity", "flow_velocity", "ucmag", "speed"),
    "temperature": (
        *("sea_water_temperature", "sea_water_potential_temperature"),
        *("water_temperature", "water_temp", "temp"),
    ),
    "grain_size": ("d50", "median_grain_size"),
    "discharge": (
        "water_volume_transport_in_river_channel",
        *("streamflow", "flow_out_of_segment", "flow"),
    ),
    "salinity": ("sea_water_salinity", "sea_water_practical_salinity", "salt"),
    "dissolved_oxygen": ("mass_concentration_of_oxygen_in_sea_water",),
}


@dataclass(frozen=True)
class Dialect:
    """How one model's files differ from plain CF.

    Attributes
    ----------
    signatures
        A file is in this dialect if it has all the variables or dimensions of one of these.
    names
        Names tried before the usual ones.
    surface, bed, bathymetry
        The water level, the bed's level, and the bed's depth below the datum.
    wet, dry
        Flags that are 1 where a cell is wet, or dry.
    momentum
        The x and y discharge per unit width, for a model that stores no velocity.
    faces
        The connectivity of a mesh that is not described as UGRID.
    counts_from_one
        The connectivity's first node is 1.
    outlines
        The x and y of each cell's corners, where values do not lie on the file's UGRID mesh.
    origin
        The attributes that hold what x and y are relative to.
    reaches
        The id, downstream id and length of each reach of a network.
    levels
        The height of each level of a 3D result, where no attribute marks it.
    rising_dim
        A dimension whose levels run up from the bed, even in a file without their heights.
    vector_dim
        A dimension that holds the x and y components of vectors.
    stamps
        Times as text, which are more exact than the numbers.
    start
        The attribute with the time, in seconds since 1970, that times are relative to.
    no_date
        The start date that stands for none.
    metric
        Values with no unit are known to be in SI units and degrees Celsius.
    mesh_file
        The usual name of the file with the mesh, for results that hold none.
    """

    name: str
    signatures: tuple[Names, ...] = ()
    names: Mapping[str, Names] = field(default_factory=dict)
    surface: Names = (
        *("sea_surface_height_above_geoid", "sea_surface_height", "sea_surface_elevation"),
        *("sea_surface_height_above_mean_sea_level", "sea_surface_height_above_sea_level"),
        *("water_surface_height_above_reference_datum", "water_level", "zeta", "ssh"),
    )
    bed: Names = ("bed_level", "bed_elevation", "mesh2d_flowelem_bl", "mesh1d_flowelem_bl")
    bathymetry: Names = (
        *("sea_floor_depth_below_geoid", "sea_floor_depth_below_mean_sea_level"),
        *("sea_floor_depth_below_sea_level", "sea_floor_depth", "bathymetry"),
    )
    wet: Names = ()
    dry: Names = ()
    momentum: tuple[Names, ...] = ()
    faces: Names = ()
    counts_from_one: bool = False
    outlines: Names = ()
    origin: Names = ()
    reaches: Names = ()
    levels: Names = ()
    rising_dim: str | None = None
    vector_dim: str | None = None
    stamps: Names = ()
    start: str | None = None
    no_date: str | None = None
    metric: bool = True
    mesh_file: str | None = None


# The converter shortens the names that it knows to TELEMAC's letters, and keeps the others.
_TELEMAC_MARKS = (*"HUSZ", *selafin.ELEVATION, *chain.from_iterable(selafin.NAMES.values()))
_TELEMAC_LETTERS = {"depth": ("H",), "velocity": ("M",)}

DIALECTS = (
    Dialect(
        "SCHISM",
        (("nSCHISM_hgrid_node",),),
        names={
            "velocity_x": ("horizontalVelX", "hvel_x"),
            "velocity_y": ("horizontalVelY", "hvel_y"),
        },
        surface=("elevation", "elev"),
        bathymetry=("depth",),
        dry=("dryFlagNode", "wetdry_node"),
        levels=("zCoordinates", "zcor"),
        rising_dim="nSCHISM_vgrid_layers",
        vector_dim="two",
        mesh_file="out2d_1.nc",
    ),
    Dialect(
        "FVCOM",
        (("nv", "nele"),),
        bathymetry=("h",),
        wet=("wet_cells", "wet_nodes"),
        faces=("nv",),
        counts_from_one=True,
        levels=("siglay", "siglev"),
        stamps=("Times",),
    ),
    Dialect(
        "ADCIRC",
        (("element", "nele"),),
        bathymetry=("depth", "bathymetry"),
        faces=("element",),
        counts_from_one=True,
    ),
    Dialect(
        "Delft3D-FM before UGRID",
        (("FlowElemContour_x", "FlowElemContour_y"),),
        bed=("FlowElem_bl",),
        outlines=("FlowElemContour_x", "FlowElemContour_y"),
    ),
    Dialect(
        "ANUGA",
        (("volumes", "number_of_volumes"),),
        surface=("stage_c", "stage"),
        bed=("elevation_c", "elevation", "z"),
        momentum=(("xmomentum_c", "xmomentum"), ("ymomentum_c", "ymomentum")),
        faces=("volumes",),
        origin=("xllcorner", "yllcorner"),
        start="starttime",
    ),
    Dialect("ROMS", (("xi_rho",),), bathymetry=("h",), wet=("wetdry_mask_rho", "mask_rho")),
    Dialect(
        "National Water Model RouteLink",
        (("link", "to", "Length"),),
        names={"width": ("TopWdth",), "slope": ("So",)},
        reaches=("link", "to", "Length"),
    ),
    Dialect(
        "TELEMAC",
        tuple(("node", "x", "y", name) for name in _TELEMAC_MARKS),
        names={
            name: (*theirs, *_TELEMAC_LETTERS.get(name, ()))
            for name, theirs in selafin.NAMES.items()
        },
        surface=("S", *selafin.SURFACE),
        bed=("B", *selafin.BED),
        levels=("Z", *selafin.ELEVATION),
        no_date="1900-01-01",
        mesh_file="geo.slf",
    ),
)
CF = Dialect("CF", metric=False)


def dialect_of(file: NetcdfFile) -> Dialect:
    """Return the first dialect whose signature the file has, or else plain CF."""
    present = {*file.variables, *file.sizes}
    return next((d for d in DIALECTS if any(present >= set(s) for s in d.signatures)), CF)
