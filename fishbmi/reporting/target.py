"""Keeping a report or an export from taking the place of what it was made from."""

from pathlib import Path
from typing import Any

from fishbmi.results.reading import Result
from fishbmi.results.storage import check_target


def check_not_an_input(path: Path, result: Result) -> None:
    """Refuse to write over the result, or over a file that its run read."""
    inputs = [Path(result.name)]
    pending: list[Any] = [value for key, value in result.config.items() if key != "output"]
    for item in pending:
        if isinstance(item, dict | list):
            pending += item.values() if isinstance(item, dict) else item
        elif isinstance(item, str) and Path(item).is_absolute():
            inputs.append(Path(item))
    check_target(path, inputs)
