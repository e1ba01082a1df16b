"""The config's ``domain``: where the cells come from, and how they are grouped into patches."""

from typing import Annotated, Literal, Self

import numpy as np
import xarray as xr
from pydantic import Field, model_validator

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.schema import (
    Crs,
    FilePath,
    Metres,
    Point,
    ReachId,
    Section,
    Several,
    error_at,
    in_units,
    one_of,
    under,
)
from fishbmi.forcing.chain import Chain
from fishbmi.forcing.changes import without_changes
from fishbmi.forcing.files import FileForcing
from fishbmi.forcing.memory import Data
from fishbmi.forcing.water import Forcing
from fishbmi.space.barrier_files import BarrierEntry, BarrierFile
from fishbmi.space.barriers import Barrier
from fishbmi.space.cells import Cells
from fishbmi.space.inline import AnyInlineGrid
from fishbmi.space.patches import GridPatches, Patches, ReachPatches
from fishbmi.space.shapes import reproject_shapes
from fishbmi.space.sites import are_sites, site_network
from fishbmi.space.synthetic import SyntheticSettings, synthetic_network
from fishbmi_adapters.errors import InputError

_DEFAULT_PATCH_LENGTH = 200.0  # m
_ONLY_FOR_SITES = "is for a table of sites with no network between them. Remove it."
_WETNESS_SAMPLES = 32
_GOLDEN = (5**0.5 - 1) / 2


class PatchPolygons(Section):
    """A GIS file with a polygon for each patch."""

    path: FilePath
    layer: str | None = None
    crs: Crs | None = None

    def zones(self, cells: Cells) -> Ints:
        """Return the polygon that each cell's centre lies in, or -1."""
        import shapely

        from fishbmi_adapters.formats.gis import read_polygons

        polygons, _, crs = read_polygons(self.path, layer=self.layer)
        polygons = reproject_shapes(polygons, self.crs or crs, cells.grid)
        centres = shapely.STRtree(shapely.points(*cells.centres))
        polygon, cell = centres.query(polygons, predicate="intersects")
        zone = np.full(cells.count, -1)
        zone[cell[::-1]] = polygon[::-1]  # on a shared side, the first polygon has the cell
        inside = centres.query(polygons, predicate="contains")[1]
        if (twice := np.flatnonzero(np.bincount(inside) > 1)).size:
            raise InputError(f"polygons overlap at {cells.name(twice[0])}. Make them disjoint.")
        return zone


class DomainSettings(FileForcing):
    """The cells, from `path`, `data`, `synthetic` or `grid`. Their variables begin the forcing."""

    adapter: Literal["file"] = Field("file", exclude=True)
    path: FilePath | None = None
    #: From Python, in place of a file: an xarray Dataset, a DataFrame or a GeoDataFrame.
    data: Data | None = None
    synthetic: SyntheticSettings | None = None
    grid: AnyInlineGrid | None = None
    #: For a table of sites with no network: the length of those that have none. By default 100 m.
    site_length: Metres | None = None
    patch_length: Metres | None = None
    patches: PatchPolygons | None = None
    #: Whether patches are laid along the water that the forcing shows, or by position alone.
    follow_water: bool = True
    barriers: Several[BarrierEntry] = []
    #: Where immigrants arrive: a reach's id, or [x, y] on a mesh or raster.
    outlet: Point | ReachId | None = None
    dry_depth: Annotated[float, in_units("m"), Field(ge=0)] = 0.01

    @model_validator(mode="after")
    def _check_domain(self) -> Self:
        if one_of(self, "path", "data", "synthetic", "grid") not in ("path", "data"):
            if self.site_length is not None:
                raise error_at("site_length", _ONLY_FOR_SITES)
            for key in self.model_extra or ():
                raise error_at(key, "unknown key. Only a domain with a 'path' has file options.")
        if self.synthetic is not None and self.crs is not None:
            raise error_at("crs", "a synthetic network lies on no map. Remove it.")
        if self.patches is not None and self.patch_length is not None:
            raise error_at("patches", "give either 'patches' or 'patch_length'.")
        return self

    def open_grid(self) -> xr.Dataset:
        """Return the grid and whatever variables come with it."""
        if self.synthetic is not None:
            return synthetic_network(self.synthetic)
        if self.grid is not None:
            with under("domain.grid"):
                return self.grid.build(self.crs)
        source = self.path or self.data
        assert source is not None
        with under("domain"):
            dataset = self.open(source)
            if are_sites(dataset):
                return site_network(dataset, source.name, self.site_length)
            if self.site_length is not None:
                dataset.close()
                raise InputError(f".site_length: {_ONLY_FOR_SITES}")
            if dataset.attrs["grid"] not in ("network", "mesh", "raster"):
                dataset.close()
                raise InputError(
                    f"{source.name} holds values but no river network, mesh or raster. List it "
                    "under 'forcing', and give a domain such as a table of id, downstream_id and "
                    "length, or add the 'segments' or 'geometry' file that goes with it."
                )
        return dataset

    def give(self, chain: Chain) -> None:
        """Add the variables that came with the grid."""
        self.give_from(chain.cells.grid, chain)

    def list_barriers(self, cells: Cells) -> list[Barrier]:
        """Return every barrier, with those of any files."""
        barriers: list[Barrier] = []
        for number, entry in enumerate(self.barriers):
            with under(f"domain.barriers[{number}]"):
                if isinstance(entry, BarrierFile):
                    barriers += entry.read(cells)
                elif isinstance(entry, Barrier):
                    barriers.append(entry)
        return barriers

    def wet_fraction(self, forcing: Forcing) -> Floats:
        """Estimate how much of the run each cell is wet.

        The config's changes are left out, so that scenarios share their patches.
        """
        cells, depth = forcing.cells, forcing.used.get("depth")
        if depth is None or cells.is_network or not self.follow_water:
            return np.ones(cells.count)
        depth = without_changes(depth)
        # Golden-ratio times spread evenly over the run without locking on to seasons or tides.
        times = np.sort(np.arange(_WETNESS_SAMPLES) * _GOLDEN % 1) * forcing.clock.end
        wet = np.zeros(cells.count)
        for time in times:
            values = depth.at(int(time))
            wet += (values >= forcing.dry_depth) & (values > 0)
        return wet / _WETNESS_SAMPLES

    def build_patches(self, cells: Cells, wet_fraction: Floats) -> Patches:
        """Group the cells into patches and link them."""
        barriers, outlet = self.list_barriers(cells), self.outlet_cell(cells)
        if cells.is_network:
            if self.patch_length is not None or self.patches is not None:
                key = "patch_length" if self.patches is None else "patches"
                raise InputError(f"domain.{key}: on a network each reach is a patch. Remove it.")
            return ReachPatches(cells, barriers, outlet)
        zones: float | Ints = self.patch_length or _DEFAULT_PATCH_LENGTH
        if self.patches is not None:
            with under(f"domain.patches: {self.patches.path.name}"):
                zones = self.patches.zones(cells)
                if (outside := np.flatnonzero((zones < 0) & (wet_fraction > 0))).size:
                    raise InputError(
                        f"{outside.size} wet cells, such as {cells.name(outside[0])}, lie in no "
                        "polygon. Extend the polygons over all the water, or check 'crs'."
                    )
        return GridPatches(cells, barriers, outlet, wet_fraction, zones)

    def outlet_cell(self, cells: Cells) -> int | None:
        """Return the cell that `outlet` names."""
        if self.outlet is None:
            return None
        with under("domain.outlet"):
            if cells.is_network and isinstance(self.outlet, str):
                return int(cells.find([self.outlet])[0])
            if not cells.is_network and isinstance(self.outlet, tuple):
                return cells.nearest(self.outlet)
            raise InputError(f"needs {'one reach id' if cells.is_network else '[x, y]'}.")
