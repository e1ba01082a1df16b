"""A population model that keeps its fish in river order, and shows them in the file's."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishbmi.basics.arrays import Floats, Ints, LastCall, State, distinct_rows
from fishbmi.basics.clock import Step
from fishbmi.basics.kernels.blocks import BLOCK, in_blocks
from fishbmi.basics.kernels.memory import Recycler
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.model import AnyModel, FirstYear, PopulationModel, Setting, Size, Spread
from fishbmi.space.river_order import OrderedReaches, river_order

_BY_PATCH = ("suitability", "usable_area", "wetted_area", "area", "wet", "stranded")
_UNREAD = np.empty(0)


def in_best_order(kind: type[AnyModel], setting: Setting[Any, Any]) -> AnyModel:
    """Build a model, on reordered reaches if it allows that and they are scattered."""
    patches = setting.patches
    order = river_order(patches) if kind.takes_any_order and patches.held else None
    return kind(setting) if order is None else Reordered(kind, setting, order)


class Reordered(PopulationModel[Any, Any]):
    """Runs a `kind` of model on the reaches in another `order`.

    The fish stay in that order from step to step. Of the habitat, only what the model reads is
    reordered, and only when it has changed.
    """

    def __init__(self, kind: type[AnyModel], setting: Setting[Any, Any], order: Ints) -> None:
        super().__init__(setting)
        reaches = OrderedReaches(setting.patches, order)
        self._model = kind(replace(setting, patches=reaches))
        self.outputs, self.changes_in_place = self._model.outputs, kind.changes_in_place
        self._inward, self._outward = partial(_taken, order), partial(_taken, reaches.place)
        self._habitat: dict[str, LastCall[Any]] = defaultdict(
            lambda: LastCall(partial(_taken, order, memory=Recycler()))
        )

    def start(self, habitat: Exposure, random: np.random.Generator) -> None:
        """Set up the populations."""
        self._model.start(self.reordered(habitat), random)

    @property
    def settles(self) -> bool:
        """Whether `start` is to be followed by `settle`."""
        return self._model.settles

    def settle(self, first_year: FirstYear) -> None:
        """Set the populations by the water that is to come."""
        self._model.settle(_ReorderedYear(first_year, self))

    def advance(self, step: Step, habitat: Exposure, random: np.random.Generator) -> None:
        """Take the populations through one step."""
        self._model.advance(step, self.reordered(habitat), random)

    def has_eggs(self) -> bool:
        """Say whether any bed is in use."""
        return self._model.has_eggs()

    def end_spin_up(self) -> None:
        """Reset whatever counts from the start of the run."""
        self._model.end_spin_up()

    def schedule(self, species: int, time: int, act: Callable[[], None]) -> None:
        """Have a species stocked or harvested at a time in the coming step."""
        self._model.schedule(species, time, act)

    def check_size(self, species: int, size: Size) -> None:
        """Refuse a size that the model does not know."""
        self._model.check_size(species, size)

    def stock(self, species: int, fish: Floats, size: Size) -> None:
        """Add `fish` to each patch."""
        self._model.stock(species, self._inward(fish), size)

    def harvest(self, species: int, fraction: Floats, min_size: Size) -> float:
        """Remove each patch's `fraction` of the fish that are large enough."""
        return self._model.harvest(species, self._inward(fraction), min_size)

    def adjust(
        self, species: int, fish: ArrayLike, eggs: ArrayLike = 1.0, capacity: ArrayLike = 1.0
    ) -> None:
        """Move a species towards a survey."""
        factors = (self._inward(np.asarray(each)) for each in (fish, eggs, capacity))
        self._model.adjust(species, *factors)

    def numbers(self) -> Floats:
        """Return the number of fish by (stage, patch)."""
        return self._outward(self._model.numbers())

    def report(self, name: str, spread: Spread) -> Floats:
        """Return one of `outputs`."""
        values = self._model.report(name, lambda amount: spread(self._outward(amount)))
        return self._outward(values) if "patch" in self.outputs[name].dims else values

    def coordinates(self) -> Mapping[str, ArrayLike]:
        """Return the labels along the model's own dimensions."""
        return self._model.coordinates()

    def state(self) -> State:
        """Return the model's arrays, in its own order."""
        return self._model.state()

    def restore(self, state: State) -> None:
        """Take over a `state`."""
        self._model.restore(state)

    def for_file(self, state: State) -> State:
        """Return a `state` in the file's order."""
        return {name: self._outward(values) for name, values in state.items()}

    def from_file(self, state: State) -> State:
        """Undo `for_file`."""
        return {name: self._inward(values) for name, values in state.items()}

    def reordered(self, habitat: Exposure) -> Exposure:
        """Return what the model reads of a `habitat`, in its order."""
        read, last = self._model.habitat_read, self._habitat
        fields: dict[str, Any] = {
            name: last[name](getattr(habitat, name)) if name in read else _UNREAD
            for name in _BY_PATCH
        }
        for group in ("water", "gauged"):
            arrays = getattr(habitat, group) if group in read else {}
            fields[group] = {name: last[f"{group}.{name}"](arrays[name]) for name in arrays}
        return replace(habitat, **fields)


@dataclass(frozen=True)
class _ReorderedYear:
    in_file: FirstYear
    model: Reordered

    def months(self) -> Iterator[tuple[Step, Exposure]]:
        return ((step, self.model.reordered(habitat)) for step, habitat in self.in_file.months())

    def repeats(self) -> bool:
        return self.in_file.repeats()

    def is_known(self, variable: str) -> bool:
        return self.in_file.is_known(variable)


def _taken(order: Ints, values: NDArray[Any], memory: Recycler | None = None) -> NDArray[Any]:
    """Put the last axis in an `order`, if it is the patches'. No other axis is as long."""
    if np.shape(values)[-1:] != order.shape:
        return values
    rows = (distinct_rows(values) if values.ndim == 2 else values).reshape(-1, order.size)
    taken = memory.empty(*rows.shape) if memory and rows.dtype == float else np.empty_like(rows)

    def take(start: int, stop: int, row: int) -> None:
        rows[row].take(order[start:stop], out=taken[row, start:stop], mode="wrap")

    for row in range(len(rows)):  # one at a time, which the cache can hold
        in_blocks(take, order.size, row, block=8 * BLOCK)
    if taken.size < values.size:
        return np.broadcast_to(taken, values.shape)
    return taken.reshape(values.shape)
