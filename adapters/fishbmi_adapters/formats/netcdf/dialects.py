"""What each model calls things. Names are CF standard names or a variable's own, best first."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain

from fishbmi_adapters.formats import selafin
from fishbmi_adapters.formats.netcdf.file import NetcdfFile
from fishbmi_adapters.formats.netcdf.names import Names


@dataclass(frozen=True)
class Reaches:
    """The names that a network's variables may have, best first.

    Attributes
    ----------
    id, downstream, length
        Each reach's id, the id of the reach that it flows into, and its length.
    downstream_index
        In place of `downstream`, that reach's place in the file, from 1.
    """

    id: Names
    downstream: Names
    length: Names
    downstream_index: Names = ()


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
        Flags that are not 0 where a cell is wet, or dry.
    momentum
        The x and y discharge per unit width, for a model that stores no velocity.
    faces
        The connectivity of a mesh that is not described as UGRID.
    nodes
        The x and y of that mesh's nodes, where nothing else marks them.
    spherical
        The attribute that is "true" if those are longitude and latitude.
    stacks
        For cells with their layers one after another: the dimension of all layers, the number in
        each cell, and the heights of their tops and bottoms.
    counts_from_one
        The connectivity's first node is 1.
    outlines
        The x and y of each cell's corners, where values do not lie on the file's UGRID mesh.
    origin
        The attributes that hold what x and y are relative to.
    reaches
        The variables that make a network.
    steps_dated_at_end
        A step's mean usually has the time of the step's end.
    timeless
        Any time in the file is only the date that it was made for.
    units
        The units of variables for which the file states none that can be read.
    levels
        The height of each level of a 3D result, where no attribute marks it.
    rising_dim
        A dimension whose levels run up from the bed, even in a file without their heights.
    vector_dim
        A dimension that holds the x and y components of vectors.
    time
        The times, under an unusual name, or as text that is more exact than the numbers.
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
    nodes: Names = ()
    spherical: str = ""
    stacks: Names = ()
    counts_from_one: bool = False
    outlines: Names = ()
    origin: Names = ()
    reaches: Reaches | None = None
    timeless: bool = False
    steps_dated_at_end: bool = False
    units: Mapping[str, str] = field(default_factory=dict)
    levels: Names = ()
    rising_dim: str | None = None
    vector_dim: str | None = None
    time: Names = ()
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
        time=("Times",),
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
        reaches=Reaches(("link",), ("to",), ("Length",)),
        timeless=True,
    ),
    Dialect(
        "TUFLOW FV",
        (("cell_node", "node_X", "node_Y"),),
        names={
            "depth": ("D",),
            "velocity_x": ("V_x",),
            "velocity_y": ("V_y",),
            "salinity": ("SAL",),
        },
        surface=("H",),
        bed=("ZB", "cell_Zb"),
        wet=("stat",),
        faces=("cell_node",),
        nodes=("node_X", "node_Y"),
        spherical="spherical",
        stacks=("NumCells3D", "NL", "layerface_Z"),
        counts_from_one=True,
        time=("ResTime",),
    ),
    Dialect(
        "Raven",
        (("q_sim",),),
        names={"discharge": ("q_sim",)},
        metric=False,
        steps_dated_at_end=True,
    ),
    Dialect(
        "PRMS",
        (("nhm_seg",), ("nsegment",)),
        names={
            "discharge": ("seg_outflow",),
            "temperature": ("seg_tave_water",),
            "width": ("seg_width",),
            "slope": ("seg_slope",),
            "drainage_area": ("seg_cum_area",),
        },
        reaches=Reaches(("nhm_seg",), ("tosegment_nhm",), ("seg_length",), ("tosegment",)),
        units={"seg_slope": "1", "seg_cum_area": "acre", "seg_outflow": "cfs"},
        metric=False,
    ),
    Dialect(
        "mizuRoute",
        (
            ("reachID",),
            ("downSegId",),
            ("toSegID",),
            ("seg_id", "Tosegment"),
            ("seg_id", "tosegment"),
        ),
        names={
            "discharge": tuple(f"{way}routedRunoff" for way in ("DW", "MC", "KW", "KWT", "IRF")),
            "slope": ("reachSlope",),
            "drainage_area": ("totalArea",),
        },
        reaches=Reaches(
            ("reachID", "segId", "seg_id"),
            ("downReachID", "downSegId", "toSegID", "tosegment"),
            ("reachLength", "length"),
        ),
        units={"totalArea": "m2"},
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
