"""Finding and replacing what a key path names in a config that is plain data."""

import copy
from collections.abc import Iterator
from typing import Any, TypeAlias

from fishbmi.basics.schema import split_quantity
from fishbmi.forcing.memory import InMemory
from fishbmi_adapters.errors import InputError, suggest

Place: TypeAlias = tuple[str | int, ...]


def data_in(section: Any) -> Iterator[InMemory]:
    """Give the data in memory that a section holds."""
    if isinstance(section, InMemory):
        yield section
    elif isinstance(section, dict) or (
        isinstance(section, list) and dict in map(type, section[:1])
    ):
        for entry in _entries(section).values():
            yield from data_in(entry)


def _entries(section: Any) -> dict[str | int, Any]:
    if isinstance(section, list):
        return dict(enumerate(section))
    return section if isinstance(section, dict) else {}


def find_places(
    section: Any, keys: list[str], place: Place, needed: bool = True
) -> Iterator[Place]:
    """Follow `keys`. Below a ``*``, an entry that lacks the rest of them is passed over."""
    if not keys:
        yield place
        return
    entries = _entries(section)
    if keys[0] == "*":
        for key, entry in entries.items():
            yield from find_places(entry, keys[1:], (*place, key), needed=False)
        return
    named = {str(key): key for key in entries}
    for length in range(len(keys), 0, -1):  # a name such as "S. trutta" has been split
        if (name := ".".join(keys[:length])) in named:
            yield from find_places(
                entries[named[name]], keys[length:], (*place, named[name]), needed
            )
            return
    if needed:
        within = ".".join(map(str, place)) or "the config"
        raise InputError(f"{within} has no '{keys[0]}'. {suggest(keys[0], named)}")


def numbers_in(section: Any, place: Place) -> Iterator[Place]:
    """Give the place of each number or quantity in the section at `place`."""
    if isinstance(section, dict | list):
        for key, entry in _entries(section).items():
            yield from numbers_in(entry, (*place, key))
        return
    try:
        split_quantity(section)
    except InputError:
        return
    yield place


def value_at(section: Any, place: Place) -> Any:
    """Return what is at a place."""
    for key in place:
        section = section[key]
    return section


def replaced_at(section: Any, place: Place, value: object) -> Any:
    """Return a copy with `value` at a place. What is left alone is shared."""
    if not place:
        return value
    changed = copy.copy(section)
    changed[place[0]] = replaced_at(section[place[0]], place[1:], value)
    return changed
