"""How bad or doubtful input is reported."""

import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

_collected: ContextVar[tuple[list[str], bool] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """Input that cannot be used. The text names the place and the fix."""


class InputWarning(UserWarning):
    """Input that can be used, but whose result the user should read with care."""


class Everywhere(str):
    """A warning that speaks of all the water at once, and so may be true of one basin alone."""


def warn(message: str) -> None:
    """Issue an `InputWarning`; inside `collect_warnings`, only the first time."""
    collected, quietly = _collected.get() or ([], False)
    if message not in collected:
        collected.append(message)
        if not quietly:
            warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def collect_warnings(messages: list[str], *, quietly: bool = False) -> Iterator[None]:
    """Append each warning to `messages`, for a result to carry; if `quietly`, issue none."""
    token = _collected.set((messages, quietly))
    try:
        yield
    finally:
        _collected.reset(token)


def suggest(name: object, choices: Iterable[str]) -> str:
    """Return a sentence with the choice nearest to a wrong `name`, or with the choices."""
    known = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).casefold(), known, n=1, cutoff=0.7)
    if nearest:
        return f"Did you mean '{known[nearest[0]]}'?"
    return f"Choose from: {some(known.values(), 30)}." if known else "There is none to choose."


def some(items: Iterable[object], limit: int = 5) -> str:
    """List the first `limit` items, and count the rest."""
    listed = list(items)
    shown = ", ".join(str(item) for item in listed[:limit])
    return shown if len(listed) <= limit else f"{shown} and {len(listed) - limit} more"


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional `module`, or name the extra that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module}, which is not installed. Install fishbmi with its "
            f"'{extra}' extra: pip install \".[{extra}]\" in the source folder."
        ) from error
