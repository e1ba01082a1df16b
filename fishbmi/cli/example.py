"""``fishbmi example``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from fishbmi.basics.examples import copy_example, describe, examples
from fishbmi.cli.terminal import print_table, say


def example(
    name: Annotated[str | None, typer.Argument(help="The example to copy.")] = None,
    folder: Annotated[Path | None, typer.Argument(help="Where to.", show_default="./NAME")] = None,
) -> None:
    """List the built-in examples, or copy one out to edit."""
    if name is None:
        print_table(["example", "shows"], [(n, describe(f)) for n, f in examples().items()])
        return
    folder = folder or Path(name)
    files = [file.name for file in copy_example(name, folder)]
    say(f"Copied {', '.join(files)} to {folder}. Run it with:")
    program, file = ("python", "run.py") if "run.py" in files else ("fishbmi run", "config.yaml")
    say(f"  {program} {shlex.quote(str(folder / file))}")
