"""Keeping a report or an export from taking the place of what it was made from."""

from pathlib import Path

from fishbmi.config.loading import named_files
from fishbmi.results.guard import Output, check_output
from fishbmi.results.reading import Result


def check_not_an_input(path: Output, result: Result) -> Path:
    """Refuse to write over the result, or over a file that its run or study read."""
    dataset = result.dataset
    reads = [dataset.encoding.get("source", ""), *dataset.attrs.get("inputs", "").splitlines()]
    named = named_files(result.config, Path.cwd())  # all that a result of release 0.1.0 records
    return check_output(path, [*map(Path, filter(None, reads)), *named])
