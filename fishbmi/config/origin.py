"""Where a config came from, so that a message can name the file and the line."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fishbmi_adapters.errors import InputError


@dataclass(frozen=True)
class Origin:
    """A config's file, its scenario, the keys that were set on top, and each key's line."""

    name: str = "config"
    scenario: str | None = None
    overridden: tuple[str, ...] = ()
    lines: Mapping[str, int] = field(default_factory=dict)
    #: Its comments that say what was assumed or fitted.
    remarks: Sequence[str] = ()
    #: What reading it warned of.
    warnings: list[str] = field(default_factory=list)
    #: The one record of all that it reads, under any of its scenarios: itself, and the files,
    #: folders and patterns that it names. No output may replace any of them.
    files: list[Path] = field(default_factory=list)
    #: Its keys before they were checked, with the scenario and any set values laid over them.
    written: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Put the file, and the line of the key that it starts with, before an `InputError`."""
        try:
            yield
        except InputError as error:
            if str(error).startswith((f"{self.name}: ", f"{self.name}, ")):
                raise
            raise InputError(f"{self._place(str(error))}: {error}") from None

    def _place(self, message: str) -> str:
        key = re.split(r": | \(", message, maxsplit=1)[0]
        prefixes = [key[: part.start()] for part in re.finditer(r"[.\[]|$", key)]
        if any(re.sub(r"\[(\d+)\]", r".\1", prefix) in self.overridden for prefix in prefixes):
            return f"{self.name}, with --set"
        for prefix in reversed(prefixes):
            for path in (f"scenarios.{self.scenario}.{prefix}", prefix):
                if path in self.lines:
                    return f"{self.name}, line {self.lines[path]}"
        return self.name
