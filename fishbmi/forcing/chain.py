"""The chain of forcing entries, in which each may use or replace what earlier ones give."""

import difflib
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from typing import Annotated

import numpy as np
from pydantic import Field as Limits

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.basics.schema import Quantity, Section, Several, magnitude, split_quantity, under
from fishbmi.forcing.changes import Change, dilute_by
from fishbmi.forcing.fields import Derived, Field, Steady
from fishbmi.forcing.possible import check_possible
from fishbmi.forcing.source import Source
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, some, suggest
from fishbmi_adapters.variables import VARIABLES

#: The largest grain (m) of substrate classes 3 to 7. Classes 1 and 2, detritus and mud, cannot be
#: told from a grain size.
_LARGEST_GRAIN = np.array([0.061999e-3, 2e-3, 64e-3, 0.25, 4.0])


class Entry(Section):
    """One entry of the config's ``forcing``. Each adapter is a subclass."""

    adapter: str
    #: Take only these of the variables that the entry offers.
    use: Annotated[Several[str], Limits(min_length=1)] | None = None
    #: What a yearly statistic of a variable is taken to be until a whole year has passed.
    initial: dict[str, Several[Quantity]] = {}

    def give(self, chain: "Chain") -> None:
        """Add this entry's variables to the chain."""
        raise NotImplementedError


class Chain:
    """Collects the fields that the entries give, with the config's ``changes`` laid over them."""

    def __init__(self, cells: Cells, clock: Clock, changes: Sequence[Change]) -> None:
        self.cells, self.clock = cells, clock
        self.fields: dict[str, Field] = {}
        #: The fields as their entries gave them, before any change.
        self.unchanged: dict[str, Field] = {}
        #: Every field that an entry gave, even if a later one replaced it.
        self.given: list[Field] = []
        #: The stated stand-in for a field in the first year of its statistics.
        self._stand_ins: dict[Field, Field] = {}
        #: What to write in the config to get a variable that a file holds under another name.
        self.hints: dict[str, str] = {}
        self.files = ExitStack()
        #: The open file of each entry that has one, by its key.
        self.sources: dict[str, Source] = {}
        self._changes = changes
        self._changed_fields: list[Field] = []
        #: The config key of the entry that is being added.
        self.key = ""
        self._entry = Entry(adapter="")
        self._offered: list[str] = []

    def add(self, key: str, entry: Entry) -> None:
        """Let the entry at config key `key` give its variables."""
        self.key, self._entry, self._offered = key, entry, []
        with under(key):
            entry.give(self)
        given = [name for name in self._offered if entry.use is None or name in entry.use]
        for option, names, known in (
            ("use", entry.use or (), self._offered),
            ("initial", entry.initial, given),
        ):
            for name in names:
                if name not in known:
                    raise InputError(
                        f"{key}.{option}: it gives no '{name}'. {suggest(name, known)}"
                    )
        for name, values in entry.initial.items():
            with under(f"{key}.initial.{name}"):
                stated = Steady(self.per_cell(values, self.fields[name].units))
                for extreme in (stated.values.min(), stated.values.max()):
                    check_possible(name, extreme)
            self._stand_ins[self.unchanged[name]] = stated
        if {"velocity_x", "velocity_y"} & set(given) and "velocity" not in given:
            self._derive_speed()

    def put(self, name: str, field: Field, origin: str, units: str | None = None) -> Field:
        """Make `field` the variable `name` from here on, and return it with any changes."""
        self._offered.append(name)
        self._label(field, name, units, f"{self.key} ({origin})")
        if self._entry.use is not None and name not in self._entry.use:
            return field
        return self._set(field)

    def get(self, name: str, fix: str = "Give it in an earlier forcing entry.") -> Field:
        """Return the variable `name`, or say that it is missing and how to `fix` that."""
        if name == "substrate_class" and name not in self.fields and "grain_size" in self.fields:
            classes = Derived(substrate_class, self.fields["grain_size"])
            self._set(self._label(classes, name, None, "the grain size"))
        if name not in self.fields:
            # Two names from the table, such as temperature and air_temperature, are no misspelling.
            others = [other for other in self.fields if not {name, other} <= VARIABLES.keys()]
            if near := difflib.get_close_matches(name, others, n=1, cutoff=0.8):
                fix = f"Did you mean '{near[0]}', which {self.fields[near[0]].origin} gives? {fix}"
            raise InputError(
                f"nothing gives '{name}'. {self.hints.get(name, fix)} "
                f"The forcing has: {some(self.fields, 12) or 'nothing'}."
            )
        return self.fields[name]

    def in_first_year(self, name: str, initial: float | None) -> Field:
        """Return a variable with this `initial` value, or else those stated for its sources."""
        if initial is None:
            return self.fields[name].rewired(self._stand_ins.get)
        check_possible(name, initial)
        return self.fields[name].rewired({self.unchanged[name]: Steady(initial)}.get)

    def per_cell(self, values: Sequence[float | str], units: str | None) -> Floats:
        """Convert one quantity, or one per cell, to `units`."""
        if len(values) not in (1, self.cells.count):
            raise InputError(
                f"has {len(values)} values. Give one, or one for each of {self.cells.count} cells."
            )
        return np.array([v if isinstance(v, float) else magnitude(v, units) for v in values])

    def _derive_speed(self) -> None:
        with under(self.key):
            fix = "Velocity as components needs both velocity_x and velocity_y."
            speed = Derived(np.hypot, self.get("velocity_x", fix), self.get("velocity_y", fix))
        self._set(self._label(speed, "velocity", None, "its x and y components"))

    def _set(self, field: Field) -> Field:
        self.given.append(field)
        self.unchanged[field.name] = field
        self.fields[field.name] = self._changed(field)
        if "discharge" in self.fields:  # which may come before or after what it dilutes
            dilute_by(self.fields["discharge"], self._changed_fields)
        return self.fields[field.name]

    def _changed(self, field: Field) -> Field:
        for number, change in enumerate(self._changes):
            if field.name in change.variables:
                key = f"changes[{number}]"
                with under(key):
                    changed = change.apply(field, self.cells, self.clock)
                field = self._label(changed, field.name, field.units, f"{field.origin} with {key}")
                self._changed_fields.append(field)
        return field

    @staticmethod
    def _label(field: Field, name: str, units: str | None, origin: str) -> Field:
        field.name, field.origin, field.units = name, origin, units_of(name, units)
        return field


def units_of(name: str, stated: str | None = None) -> str | None:
    """Return the unit of a variable in the table, or else the `stated` one."""
    return VARIABLES[name].units if name in VARIABLES else stated


def unit_in(quantities: Iterable[float | str]) -> str | None:
    """Return the unit that the first of some quantities is written with, if any."""
    return next((split_quantity(q)[1] for q in quantities if isinstance(q, str)), None)


def substrate_class(grain_size: Floats) -> Floats:
    """Return the substrate class, 3 (silt) to 8 (bedrock), of a median grain size (m)."""
    # Rounding keeps a limit in its class although "64 mm" or float32 does not give it exactly.
    classes = 3.0 + np.searchsorted(_LARGEST_GRAIN, np.round(grain_size, 8))
    return np.where(np.isnan(grain_size), np.nan, classes)
