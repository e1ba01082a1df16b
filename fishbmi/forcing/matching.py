"""Bringing values from a source's cells to the domain's: by id, nearest station, or overlap."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from scipy import sparse

from fishbmi.basics.arrays import Bools, Floats, Ints
from fishbmi.space.cells import Cells, positions_of
from fishbmi.space.shapes import overlap, reproject
from fishbmi_adapters.errors import InputError, some, warn

Method = Literal["order", "id", "nearest", "area"]
Uncovered = Literal["refuse", "nearest", "earlier"]

_AREAS = ("mesh", "raster", "polygons")
_FAR = 100e3  # m


class Match:
    """The weights from a source's cells to the domain's, computed once.

    Parameters
    ----------
    source
        A dataset from the adapters.
    cells
        The domain.
    method
        How to match; by default what the two grids allow.
    uncovered
        What becomes of cells that the source misses. With ``earlier`` they are NaN.
    label
        The source's name in messages.
    """

    def __init__(
        self,
        source: xr.Dataset,
        cells: Cells,
        method: Method | None = None,
        uncovered: Uncovered = "refuse",
        label: str = "the source",
    ) -> None:
        self._source, self._cells, self._label = source, cells, label
        self.method = method or self._obvious_method()
        self._index: Ints | None = None
        self._weights: sparse.csr_array | None = None
        self.missed: Bools = np.zeros(1, dtype=bool)
        if self.method == "order":
            self._check_sizes()
        elif self.method == "nearest":
            self._index = self._nearest(np.arange(cells.count))
        elif self.method == "id":
            self._index = self._by_id()
            self.missed = self._index < 0
        else:
            self._weights = self._by_area()
            self.missed = np.diff(self._weights.indptr) == 0
        if self.missed.any() and uncovered != "earlier":
            self._cover(uncovered)

    @property
    def averages(self) -> bool:
        """Whether a cell takes a mean of several of the source's."""
        return self._weights is not None

    def __call__(self, values: Floats, wet: Bools | None = None) -> Floats:
        """Return `values` on the domain. A mean leaves out NaN, and dry cells if any is `wet`."""
        if self._index is not None:
            return np.where(self.missed, np.nan, values[self._index])
        if self._weights is None:
            return values
        known = ~np.isnan(values)
        mean = self._mean(values, known)
        if wet is None:
            return mean
        wet_mean = self._mean(values, known & wet)
        return np.where(np.isnan(wet_mean), mean, wet_mean)

    def classes(self, values: Floats) -> Floats:
        """Return classes on the domain: of several, the one that covers most of a cell."""
        labels = np.unique(values[~np.isnan(values)])
        if self._weights is None or not labels.size:
            return self(values)
        cover = self._weights @ (values[:, None] == labels).astype(np.float64)
        return np.where(cover.any(axis=1), labels[cover.argmax(axis=1)], np.nan)

    def part(self, cells: Ints, *, whole_source: bool) -> tuple[Ints | slice, "Match"]:
        """Return the source's cells that some of the domain's need, and the match between those."""
        part = object.__new__(Match)  # without the grids, which only making a match takes
        part.method, part._index, part._weights = self.method, None, None
        part.missed = self.missed[cells] if self.missed.size > 1 else self.missed
        if self._weights is not None:
            part._weights = sparse.csr_array(self._weights[cells])
            return slice(None), part
        if self._index is None:
            return cells, part
        if whole_source:
            part._index = self._index[cells]
            return slice(None), part
        needed, part._index = np.unique(np.maximum(self._index[cells], 0), return_inverse=True)
        return needed, part

    def _mean(self, values: Floats, counted: Bools) -> Floats:
        assert self._weights is not None
        with np.errstate(invalid="ignore"):
            total = self._weights @ np.where(counted, values, 0.0)
            return np.asarray(total / (self._weights @ counted.astype(np.float64)))

    def _obvious_method(self) -> Method:
        source, grid = self._source, self._cells.grid
        kind = source.attrs["grid"]
        if source is grid or "cell" not in source.sizes or self._same_places():
            return "order"
        if kind in _AREAS:
            return "area"
        if self._cells.is_network and "cell_id" in source:
            return self._id_or_nearest() if kind == "points" else "id"
        if "x" in source or source.sizes["cell"] == 1:
            return "nearest"
        raise InputError(
            f"its {source.sizes['cell']} series have no coordinates to place them on the "
            f"{self._cells.kind}. Give x and y, or, if they are the cells in order, 'match: order'."
        )

    def _id_or_nearest(self) -> Method:
        """Tell stations, whose numbers may happen to be those of reaches, from values by reach."""
        source, cells, index = self._source, self._cells, self._by_id()
        matched = np.flatnonzero(index >= 0)
        if not matched.size and source.sizes["cell"] == 1:
            return "nearest"
        if "x" not in source or not cells.is_mapped:
            return "id"
        if not matched.size:
            if source.attrs.get("format") not in ("table", "gis"):
                return "id"  # a model's output for another network, which is refused
            warn(f"{self._label}: its ids are no reaches', so each takes the nearest station's.")
            return "nearest"
        if ("crs" in source.attrs) == (cells.crs is not None):
            sample = matched[:: max(matched.size // 100, 1)]
            agree = np.mean(self._nearest(sample, quietly=True) == index[sample]) >= 0.5
            if agree and matched.size == cells.count:
                return "id"
        elif matched.size == cells.count:
            return "id"
        raise InputError(
            f"its ids are those of {matched.size} of the {cells.count} reaches, but it also has "
            "coordinates, which point elsewhere or reach further. Write 'match: id' if it holds "
            "reaches, or 'match: nearest' if it holds stations."
        )

    def _same_places(self) -> bool:
        source, cells = self._source, self._cells
        if cells.is_network or "x" not in source or source.sizes["cell"] != cells.count:
            return False
        # Single precision moves a point by about a ten-millionth of its coordinate.
        if not all(np.allclose(source[c], cells[c], rtol=2e-7, atol=1e-9) for c in "xy"):
            return False
        theirs, ours = (cells.to_metres(*_centres(grid)) for grid in (source, cells.grid))
        apart = np.hypot(theirs[0] - ours[0], theirs[1] - ours[1])
        return bool(np.median(apart) <= 0.25 * np.sqrt(np.median(cells["cell_area"])))

    def _check_sizes(self) -> None:
        if (count := self._source.sizes.get("cell", self._cells.count)) != self._cells.count:
            raise InputError(
                f"it has {count} cells and the domain {self._cells.count}, so they cannot be "
                "matched in order. Remove 'match'."
            )

    def _by_id(self) -> Ints:
        if "cell_id" not in self._source or not self._cells.is_network:
            raise InputError("matching by id needs ids in the file, and a network. Remove 'match'.")
        ours, theirs = self._cells["cell_id"], self._source["cell_id"].values
        index = positions_of(ours, theirs)
        if (index < 0).all() and "U" in (ours.dtype.kind, theirs.dtype.kind):
            return positions_of(_without_prefix(ours), _without_prefix(theirs))
        return index

    def _by_area(self) -> sparse.csr_array:
        if self._source.attrs["grid"] not in _AREAS:
            raise InputError("matching by area needs a mesh, raster or polygons. Remove 'match'.")
        weights = overlap(self._source, self._cells.grid)
        if (
            not self._cells.is_network
            and (unused := np.flatnonzero(self._cells["cell_area"] == 0)).size
        ):
            weights = self._with_nearest(weights, unused)  # nodes in no face have no shape
        covered = weights.sum(axis=1)
        if partly := np.count_nonzero((covered > 0) & (covered < 0.9)):
            warn(f"{self._label} covers only part of {partly} cells; that part stands for each.")
        return weights

    def _nearest(self, wanted: Ints, *, quietly: bool = False) -> Ints:
        from scipy.spatial import KDTree

        source, cells = self._source, self._cells
        if source.sizes.get("cell", 1) == 1:
            return np.zeros_like(wanted)
        if not cells.is_mapped:
            raise InputError("the network has no coordinates, so it can only be matched by id.")
        x, y = cells.to_metres(*reproject(*_centres(source), source.attrs.get("crs"), cells.grid))
        placed = np.flatnonzero(np.isfinite(x + y))
        if not placed.size:
            raise InputError("none of its places can be put on the domain's map. Check 'crs'.")
        ours = np.column_stack(cells.to_metres(*cells.centres))[wanted]
        distance, nearest = KDTree(np.column_stack([x, y])[placed]).query(ours)
        if distance.max() > _FAR and not quietly:
            warn(
                f"{self._label}: its nearest value to {cells.name(wanted[distance.argmax()])} is "
                f"{distance.max() / 1000:.0f} km away. Check the coordinates and 'crs'."
            )
        return np.asarray(placed[nearest])

    def _with_nearest(self, weights: sparse.csr_array, rows: Ints) -> sparse.csr_array:
        entries = np.ones(rows.size), (rows, self._nearest(rows))
        return sparse.csr_array(weights + sparse.csr_array(entries, shape=weights.shape))

    def _cover(self, uncovered: Uncovered) -> None:
        missed, cells = np.flatnonzero(self.missed), self._cells
        if uncovered == "refuse" or missed.size == cells.count:
            raise InputError(
                f"it misses {missed.size} of the domain's {cells.count} cells, such as "
                f"{cells.name(missed[0])}. {self._what_was_found(missed.size == cells.count)}"
            )
        warn(f"{self._label} misses {missed.size} cells, which take its nearest value.")
        if self._index is not None:
            self._index[missed] = self._nearest(missed)
        else:
            self._weights = self._with_nearest(self._weights, missed)
        self.missed = np.zeros(1, dtype=bool)

    def _what_was_found(self, misses_all: bool) -> str:
        if self.method == "id":
            found = f"Its ids are {some(self._source['cell_id'].values)}."
            mend = "Make the ids agree, or give it coordinates and write 'match: nearest'."
        else:
            x, y = _centres(self._source)
            found = f"It spans x {x.min():.7g} to {x.max():.7g}, y {y.min():.7g} to {y.max():.7g}."
            mend = "If its coordinate system is not the domain's, state both with 'crs'."
        fill = "To fill them, add 'uncovered: nearest' or 'uncovered: earlier' to the entry."
        return f"{found} {mend if misses_all else fill}"


def _without_prefix(ids: NDArray[Any]) -> NDArray[Any]:
    """Turn the NextGen hydrofabric's wb-11 into the 11 that t-route writes."""
    return np.asarray(pd.Series(ids).astype(str).str.replace(r"^wb-(?=\d+$)", "", regex=True), str)


def _centres(source: xr.Dataset) -> tuple[Floats, Floats]:
    if "x" in source:
        return source["x"].values, source["y"].values
    if "geometry" not in source:
        raise InputError("it has no coordinates, so nothing in it is nearest. Give it x and y.")
    import shapely

    x, y = shapely.get_coordinates(shapely.point_on_surface(source["geometry"].values)).T
    return x, y
