"""Keeping a member's every record, in a shape that all the study's members share."""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.population import management
from fishbmi.population.model import Output
from fishbmi.results.layout import fixed_variables
from fishbmi.results.outputs import HABITAT_OUTPUTS, Snapshot, outputs_of
from fishbmi.results.recorder import chosen_outputs
from fishbmi.simulation import Simulation
from fishbmi.studies.totals import Totals, output_times
from fishbmi_adapters.errors import InputError

#: The name under which a member keeps its `Totals` by (species, cell).
IN_CELLS = "/in cells"
EXTINCTION_RISK = Output(
    ("species", "patch"), "1", "fraction of the members in which the patch lacks the species"
)


@dataclass(frozen=True)
class Records:
    """A `Measure`: the variables of a run's result, and its totals.

    A scenario may add or remove species and stages. What a member lacks has no fish, and its
    habitat is NaN.
    """

    outputs: dict[str, Output]
    times: tuple[int, ...]
    #: The labels along each dimension but time, cell and patch.
    labels: dict[str, tuple[Any, ...]]
    #: The size of those two.
    cells: int
    patches: int
    #: A checksum of which cells make up each patch.
    partition: int
    area_varies: bool
    totals: Totals

    @classmethod
    def of(cls, simulation: Simulation, totals: Totals) -> "Records":
        """Return the records that the config asks for."""
        outputs = chosen_outputs(simulation)
        if totals.with_adults and "total_abundance" in outputs:
            outputs["total_adults"] = outputs_of(simulation)["total_adults"]
        return cls(
            outputs,
            tuple(output_times(simulation)),
            _labels(simulation),
            simulation.cells.count,
            simulation.patches.count,
            _partition(simulation),
            simulation.forcing.area_varies,
            totals,
        )

    def joined(self, other: "Records") -> "Records":
        """Return records that serve two configs, with the variables that both have."""
        outputs = {}
        for name, output in (other.outputs | self.outputs).items():
            if name in management.OUTPUTS:
                outputs[name] = output
            elif name in self.outputs and name in other.outputs:
                meanings = _union(output.meanings, other.outputs[name].meanings)
                outputs[name] = replace(output, meanings=meanings)
        labels = {dim: _union(own, other.labels.get(dim, ())) for dim, own in self.labels.items()}
        varies = self.area_varies or other.area_varies
        totals = (
            self.totals if other.totals.with_adults else replace(self.totals, with_adults=False)
        )
        return replace(self, outputs=outputs, labels=labels, area_varies=varies, totals=totals)

    def without(self, names: Iterable[str]) -> "Records":
        """Return the records less some variables."""
        gone = set(names)
        return replace(self, outputs={k: v for k, v in self.outputs.items() if k not in gone})

    @property
    def on_patches(self) -> list[str]:
        """The variables that have a value for each patch."""
        return [name for name, output in self.outputs.items() if "patch" in output.dims]

    @property
    def coded(self) -> list[str]:
        """The variables whose values are codes, and so have no mean."""
        return [name for name, output in self.outputs.items() if output.meanings]

    def dims(self, name: str) -> tuple[str, ...]:
        """Return a variable's dimensions, with time if it has any."""
        is_fixed = name == "cell_area" and not self.area_varies
        return self.outputs[name].dims if is_fixed else ("time", *self.outputs[name].dims)

    def shape(self, name: str) -> tuple[int, ...]:
        """Return a variable's shape."""
        sizes = {dim: len(labels) for dim, labels in self.labels.items()}
        sizes |= {"time": len(self.times), "cell": self.cells, "patch": self.patches}
        return tuple(sizes[dim] for dim in self.dims(name))

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Give each record's variables, and at last the totals."""
        own, quantity = _labels(simulation), self.totals.quantity
        known = outputs_of(simulation)
        if self.on_patches and _partition(simulation) != self.partition:
            raise InputError("its parameters change the patches, which all members must share.")
        averaged = set(self.totals.times)
        species = len(own["species"])
        summed = {IN_CELLS: np.zeros((species, self.cells))}
        for time in self.times:
            simulation.advance_to(time)
            now = Snapshot(simulation)
            for name, output in self.outputs.items():
                if time and "time" not in self.dims(name):
                    continue
                if name == "extinction_risk":
                    values, lacking = _is_absent(simulation, now), 1.0
                elif name in known:
                    values = _recoded(now[name], known[name].meanings, output.meanings)
                    lacking = np.nan if name in HABITAT_OUTPUTS else 0.0
                else:  # nothing is stocked or harvested in this scenario
                    values, lacking = np.zeros(species), 0.0
                yield {name: self._aligned(values, output.dims, own, lacking)}
            if time in averaged:
                summed[IN_CELLS] += quantity.in_cells(simulation, now)
                for name, values in self.totals.at(simulation, now).items():
                    summed[name] = summed.get(name, 0.0) + values
        yield {
            name: self._aligned(values / len(averaged), ["species"], own, 0.0)
            for name, values in summed.items()
        }

    def _aligned(
        self, values: Floats, dims: Sequence[str], own: Mapping[str, Sequence[Any]], lacking: float
    ) -> Floats:
        for axis, dim in enumerate(dims):
            if dim in own and own[dim] != self.labels[dim]:
                index = [own[dim].index(x) if x in own[dim] else -1 for x in self.labels[dim]]
                blank = np.full_like(values.take([0], axis), lacking)
                values = np.concatenate([values, blank], axis).take(index, axis)
        return values


def _partition(simulation: Simulation) -> int:
    return zlib.crc32(simulation.patches.of_cell.astype(np.int64).tobytes())


def _labels(simulation: Simulation) -> dict[str, tuple[Any, ...]]:
    dims = ("species", "stage", *simulation.model.coordinates())
    fixed = fixed_variables(simulation)
    return {dim: tuple(np.asarray(fixed[dim].values).tolist()) for dim in dims}


def _union(first: Sequence[Any], second: Sequence[Any]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys([*first, *second]))


def _recoded(values: Floats, own: Sequence[str], shared: Sequence[str]) -> Floats:
    if own == shared:
        return values
    codes = np.array([shared.index(meaning) for meaning in own], dtype=np.float64)
    is_code = values >= 0
    return np.where(is_code, codes[np.where(is_code, values, 0).astype(int)], values)


def _is_absent(simulation: Simulation, now: Snapshot) -> Floats:
    """Return 1 by (species, patch) where the species does not count towards richness."""
    if simulation.model.counts_fish:
        present = now["abundance"] > simulation.config.output.richness_threshold
    else:
        present = now["relative_density"] > 0
    return np.asarray(~present, dtype=np.float64)
