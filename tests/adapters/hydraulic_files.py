"""Writers of small hydraulic results, for the readers' tests."""

import struct

import netCDF4
import numpy as np

# Two triangles on a rectangle of 4 m by 3 m.
X, Y = np.array([0.0, 4, 4, 0]), np.array([0.0, 0, 3, 3])
TRIANGLES = np.array([[0, 1, 2], [0, 2, 3]])


def selafin_bytes(
    variables, times=(0, 60), *, order=">", size=4, date=None, origin=(0, 0), planes=1
):
    """`variables` maps (name, unit) to values that broadcast to (time, node)."""

    def record(data):
        return struct.pack(f"{order}i", len(data)) + data + struct.pack(f"{order}i", len(data))

    def integers(values):
        return record(np.asarray(values, f"{order}i4").tobytes())

    def floats(values):
        return record(np.asarray(values, f"{order}f{size}").tobytes())

    nodes = 4 * planes
    prisms = [np.hstack([TRIANGLES + 4 * k, TRIANGLES + 4 * k + 4]) for k in range(planes - 1)]
    elements = np.vstack(prisms) if prisms else TRIANGLES
    parts = [record(b"test".ljust(80)), integers([len(variables), 0])]
    parts += [record(f"{name:16}{unit:16}".encode("latin-1")) for name, unit in variables]
    parts += [integers([1, 0, *origin, 0, 0, planes * (planes > 1), 0, 0, date is not None])]
    parts += [integers(date)] if date else []
    parts += [integers([len(elements), nodes, elements.shape[1], 1]), integers(elements + 1)]
    parts += [integers([0] * nodes), floats(np.tile(X, planes)), floats(np.tile(Y, planes))]
    for number, time in enumerate(times):
        parts.append(floats([time]))
        parts += [
            floats(np.broadcast_to(v, (len(times), nodes))[number]) for v in variables.values()
        ]
    return b"".join(parts)


def write_selafin(path, *args, **kwargs):
    path.write_bytes(selafin_bytes(*args, **kwargs))
    return path


def write_netcdf(path, variables, attrs=None, format="NETCDF4"):
    """`variables` maps a name to ("dim dim", values) or ("dim dim", values, attributes)."""
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts(attrs or {})
        for name, (dims, values, *rest) in variables.items():
            values, own = np.asarray(values), dict(*rest)
            if values.dtype == np.int64:
                values = values.astype("i4")
            for dim, length in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, None if dim == "time" else length)
            kind = str if values.dtype.kind == "U" else values.dtype
            fill = own.pop("_FillValue", None)
            variable = file.createVariable(name, kind, dims.split(), fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable.setncatts(own)
            variable[tuple(map(slice, values.shape))] = (
                values.astype(object) if kind is str else values
            )
    return path


def write_raster(path, bands, corner=(500_000, 4_000_020), size=10, labels=(), **profile):
    """`bands` is by (row, column) or (band, row, column), from the north-west `corner`."""
    import rasterio

    bands = np.array(bands, ndmin=3, dtype=profile.pop("dtype", "float32"))
    count, height, width = bands.shape
    place = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    profile = {"driver": "GTiff", "crs": "EPSG:32610", "transform": place} | profile
    with rasterio.open(
        path, "w", count=count, height=height, width=width, dtype=bands.dtype, **profile
    ) as file:
        file.write(bands)
        for number, (label, unit) in enumerate(labels, 1):
            file.set_band_description(number, label)
            file.set_band_unit(number, unit)
    return path


def hours(*values, units="hours since 2001-01-01", **attrs):
    return {"time": ("time", np.array(values, dtype=float), {"units": units, **attrs})}


def ugrid(faces=TRIANGLES, x=X, y=Y, dims="face corner", **attrs):
    topology = {
        "cf_role": "mesh_topology",
        "node_coordinates": "node_x node_y",
        "face_node_connectivity": "face_nodes",
        "face_dimension": "face",
    }
    return {
        "mesh": ("", 0, topology),
        "node_x": ("node", x, {"units": "m"}),
        "node_y": ("node", y, {"units": "m"}),
        "face_nodes": (dims, faces, attrs),
    }


def dates(*texts):
    return np.array(texts, dtype="datetime64[us]")
