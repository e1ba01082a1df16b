"""Writing a study's result, and its tables for a spreadsheet."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats, Ints
from fishbmi.basics.clock import SECOND
from fishbmi.results.attributes import output_attributes, time_attributes
from fishbmi.results.identity import record_of_inputs
from fishbmi.results.layout import Fixed, fixed_variables, global_attributes
from fishbmi.results.recorder import result_bytes
from fishbmi.results.spreadsheet import append_rows, open_csv
from fishbmi.results.storage import KeptElsewhere, chunk_shape, replacing, writing
from fishbmi.results.writer import write_fixed
from fishbmi.simulation import Simulation
from fishbmi.studies.records import Records
from fishbmi.studies.runner import Runner
from fishbmi.studies.store import Finished

#: The most values, of all members together, that are in memory at once.
BLOCK_VALUES = 4_000_000


@dataclass(frozen=True)
class Findings:
    """What a study has to show: a small `table` under its `title`, and the files it wrote."""

    title: str
    table: pd.DataFrame
    files: list[Path]
    #: Said below the table.
    notes: Sequence[str] = ()
    #: Further tables, each with its title.
    more: Sequence[tuple[str, pd.DataFrame]] = ()
    #: How many runs it took, and where they are kept.
    effort: str = ""


def labelled(dims: str, values: Any, long_name: str, units: str | None = None) -> Fixed:
    """Return a small variable of a result. `dims` are separated by spaces."""
    attrs = {"long_name": long_name} | ({"units": units} if units else {})
    return Fixed(tuple(dims.split()), np.asarray(values), attrs)


class StudyFile:
    """A study's result while it is being written, and the files that wait to appear with it."""

    def __init__(
        self, file: netCDF4.Dataset, simulation: Simulation, waiting: Callable[[Path], Path]
    ) -> None:
        self._file, self._simulation, self._waiting = file, simulation, waiting

    def add(self, **variables: Fixed) -> None:
        """Write whole variables."""
        for name, variable in variables.items():
            write_fixed(self._file, name, variable)

    def reorder(self, dim: str, order: Ints) -> None:
        """Put what has been written along one dimension into another order."""
        for variable in self._file.variables.values():
            if variable.dimensions == (dim,):
                variable[:] = variable[:][order]

    def define(
        self, records: Records, name: str, lead: Sequence[str] = (), suffix: str = ""
    ) -> Any:
        """Return an empty variable for one of `records`, behind the dimensions `lead`."""
        output, settings = records.outputs[name], self._simulation.config.output
        variable = self._file.createVariable(
            name + suffix,
            settings.precision,
            (*lead, *records.dims(name)),
            fill_value=np.nan,
            **_storage(records.shape(name), len(lead), settings.compression),
        )
        variable.setncatts(output_attributes(self._simulation, output))
        return variable

    def write_table(self, path: Path, table: pd.DataFrame) -> None:
        """Write a CSV table beside the result."""
        with writing(path), open_csv(self.part_of(path)) as file:
            append_rows(file, table, list(table.columns))

    def write_text(self, path: Path, text: str) -> None:
        """Write a text file beside the result."""
        with writing(path):
            self.part_of(path).write_text(text, "utf-8")

    def part_of(self, path: Path) -> Path:
        """Return a file to write, which takes the place of `path` when the result is whole."""
        return self._waiting(path)


@contextmanager
def study_file(
    kind: str,
    runner: Runner,
    simulation: Simulation,
    records: Records | None = None,
    **attributes: Any,
) -> Iterator[StudyFile]:
    """Write a result with a run's grid and attributes, and the times of any `records`.

    No earlier file is replaced until all are written, so that old tables never pass for those of
    a new result.
    """
    fixed = fixed_variables(simulation)
    dims = {"species", "patch", "barrier"}
    if records is not None:
        dims |= {dim for name in records.outputs for dim in records.dims(name)}
        for dim, labels in records.labels.items():
            fixed[dim] = Fixed((dim,), list(labels), fixed[dim].attrs)
        seconds = np.array(records.times) / SECOND
        fixed["time"] = Fixed(("time",), seconds, time_attributes(simulation.clock))
    with together() as waiting, netCDF4.Dataset(waiting(runner.result), "w") as file:
        result = StudyFile(file, simulation, waiting)
        result.add(**{name: v for name, v in fixed.items() if v.dims != (name,) or name in dims})
        yield result
        file.setncatts(global_attributes(simulation) | attributes)
        file.setncatts(
            {
                "title": f"fishbmi {simulation.config.model.kind} study: {kind}",
                "fishbmi_study": kind,
                "run_status": "complete",
                "members": np.int32(runner.count),
                "failed_members": np.int32(len(runner.failures)),
                "failures": "\n".join(runner.failures),
                "warnings": "\n".join(dict.fromkeys([*simulation.warnings, *runner.warnings])),
                **record_of_inputs(runner.reads),
            }
        )


@contextmanager
def together() -> Iterator[Callable[[Path], Path]]:
    """Give `replacing` for several files, of which one that is open elsewhere costs no other."""
    refused: list[str] = []

    @contextmanager
    def patiently(path: Path) -> Iterator[Path]:
        try:
            with replacing(path) as part:
                yield part
        except KeptElsewhere as error:
            refused.append(str(error))

    with ExitStack() as waiting:
        yield lambda path: waiting.enter_context(patiently(path))
    if refused:
        raise KeptElsewhere(" ".join(refused))


def read_blocks(
    members: Sequence[Finished], name: str, shape: tuple[int, ...]
) -> Iterator[tuple[tuple[int | slice, ...], Floats]]:
    """Give a variable a block at a time: its index, and its values with the member first."""
    limit = max(BLOCK_VALUES // len(members), 1)
    axis = next(n for n in range(len(shape)) if math.prod(shape[n + 1 :]) <= limit)
    inner, length = math.prod(shape[axis + 1 :]), shape[axis]
    for row, outer in enumerate(np.ndindex(*shape[:axis])):
        for first in range(0, length, limit // inner):
            count = min(limit // inner, length - first)
            block = np.empty((len(members), count * inner))
            for values, member in zip(block, members, strict=True):
                values[:] = member.read(name, (row * length + first) * inner, values.size)
            index = (*outer, slice(first, first + count))
            yield index, block.reshape(len(members), count, *shape[axis + 1 :])


def mean_over_members(values: Floats) -> Floats:
    """Average along the first axis, in an order that does not depend on the array's shape.

    A member without a value, such as the weight of fish that it lacks, does not count.
    """
    least = np.fmin.reduce(values)  # adding up differences leaves a value that all share exact
    excess = sum(np.nan_to_num(member - least) for member in values)
    return np.asarray(least + excess / np.maximum((~np.isnan(values)).sum(axis=0), 1))


def quantiles_over_members(values: Floats, fractions: Sequence[float]) -> Floats:
    """Return what `numpy.nanquantile` does along the first axis, without its loop over cells."""
    ordered = np.sort(values, axis=0)  # NaN goes last
    last = np.maximum((~np.isnan(values)).sum(axis=0) - 1, 0)
    position = np.multiply.outer(fractions, last)
    below, above = (
        np.take_along_axis(ordered, rounded(position).astype(int), axis=0)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (position % 1))


def check_space(runner: Runner, simulation: Simulation, members: int, copies: int) -> None:
    """Refuse a study whose `members`, and `copies` of the records in its result, would not fit.

    Call it before listing the records' times, of which a slip in ``time.step`` makes billions.
    """
    size = result_bytes(simulation)
    of_member = size * 8 // np.dtype(simulation.config.output.precision).itemsize
    what = f"{members} members and their result"
    runner.check_space(members * of_member, copies * size, what)


def place_labels(simulation: Simulation) -> tuple[str, Any]:
    """Return what patches are called on this domain, and the label of each."""
    if simulation.cells.is_network:
        return "reach", simulation.cells["cell_id"]
    return "patch", np.arange(simulation.patches.count)


def long_table(labels: Mapping[str, Any], columns: Mapping[str, Any]) -> pd.DataFrame:
    """Return a row for each combination of `labels`, given `columns` with those dimensions."""
    index = pd.MultiIndex.from_product(list(labels.values()), names=list(labels))
    shape = [len(values) for values in labels.values()]
    flat = {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    return pd.DataFrame(flat, index).reset_index()


def _storage(shape: tuple[int, ...], leading: int, level: int) -> dict[str, Any]:
    if not level:
        return {"contiguous": True}
    chunks = [1] * leading + chunk_shape(shape)
    return {"compression": "zlib", "complevel": level, "chunksizes": chunks}
