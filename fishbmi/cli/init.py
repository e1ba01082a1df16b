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
    species: Annotated[
        str | None,
        typer.Option(
            help="Fish of the United States, in the life-cycle model: 'local' for those most "
            "likely in the river, or names such as 'brook trout, Cottus bairdi'."
        ),
    ] = None,
    place: Annotated[
        str | None,
        typer.Option(
            help="With --species: where the river is, if its file does not say. "
            "LONGITUDE,LATITUDE, or a USGS hydrologic unit code."
        ),
    ] = None,
    curves: Annotated[
        Path | None,
        typer.Option(help="With --species, on a mesh or raster: a table of suitability curves."),
    ] = None,
) -> None:
    """Write a working, commented config for a network, mesh or raster."""
    from fishbmi.cli.starter.contents import open_file
    from fishbmi.cli.starter.draft import Draft
    from fishbmi.cli.starter.library_draft import LibraryDraft
    from fishbmi.results.guard import check_new_output

    check_new_output(output, (".yaml", ".yml"))
    if species is None and (place or curves):
        raise InputError("--place and --curves go with --species. Add it, or leave them out.")
    if curves is not None and not curves.is_file():
        raise InputError(f"--curves: there is no file {curves}.")
    options = {"path": str(file)} | parse_options(settings)
    with open_file(file, {k: v for k, v in options.items() if k != "path"}) as dataset:
        for key in options.keys() & {"path", "geometry", "segments"}:
            options[key] = _as_seen_from(output.parent, Path(options[key]))
        if species is None:
            draft = Draft(dataset, options)
        else:
            table = None if curves is None else _as_seen_from(output.parent, curves)
            draft = LibraryDraft(dataset, options, species, place, table)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(draft.text, encoding="utf-8")
    say(f"Wrote {output}. It marks what had to be assumed:")
    for assumption in draft.assumptions:
        say(f"  - {assumption}")
    if species is None:
        say("\nFor a network in the United States, --species local gives it its own fish.")
    say(f"\nRun it with: fishbmi run {shlex.quote(str(output))}")


def _as_seen_from(folder: Path, file: Path) -> str:
    """Return a path relative to `folder` if the file is nearby, and else in full."""
    file = file.parent.resolve() / file.name
    if not file.is_relative_to(folder.resolve().parent):
        return file.as_posix()
    return Path(os.path.relpath(file, folder.resolve())).as_posix()
