"""``fishbmi init``."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.cli.options import FileArgument, ReaderOption, parse_options
from fishbmi.cli.terminal import say
from fishbmi_adapters.errors import InputError


def init(
    file: FileArgument,
    output: Annotated[Path, typer.Option("--output", "-o", help="The config to write.")] = Path(
        "fishbmi.yaml"
    ),
    settings: ReaderOption = None,
) -> None:
    """Write a working, commented config for a network, mesh or raster."""
    from fishbmi.cli.starter.contents import open_file
    from fishbmi.cli.starter.draft import Draft

    if output.exists():
        raise InputError(f"{output} exists already. Name another file with -o.")
    options = {"path": str(file)} | parse_options(settings)
    with open_file(file, {k: v for k, v in options.items() if k != "path"}) as dataset:
        for key in options.keys() & {"path", "geometry", "segments"}:
            options[key] = _as_seen_from(output.parent, Path(options[key]))
        draft = Draft(dataset, options)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(draft.text, encoding="utf-8")
    say(f"Wrote {output}. It marks what had to be assumed:")
    for assumption in draft.assumptions:
        say(f"  - {assumption}")
    say(f"\nRun it with: fishbmi run {shlex.quote(str(output))}")


def _as_seen_from(folder: Path, file: Path) -> str:
    """Return a path relative to `folder` if the file is nearby, and else in full."""
    file = file.parent.resolve() / file.name
    if not file.is_relative_to(folder.resolve().parent):
        return file.as_posix()
    return Path(os.path.relpath(file, folder.resolve())).as_posix()
