"""The ``fishbmi`` command. Each command imports the model only when it runs, to keep help quick."""

import sys
import warnings
from typing import Annotated

import typer

from fishbmi.cli.assemblages import assemblages
from fishbmi.cli.calibrate import calibrate
from fishbmi.cli.check import check
from fishbmi.cli.compare import compare
from fishbmi.cli.connectivity import connectivity, prioritize
from fishbmi.cli.ensemble import ensemble
from fishbmi.cli.example import example
from fishbmi.cli.export import export
from fishbmi.cli.fit import fit
from fishbmi.cli.forecast import forecast
from fishbmi.cli.habitat_duration import habitat_duration
from fishbmi.cli.init import init
from fishbmi.cli.inspect import inspect
from fishbmi.cli.presets import presets
from fishbmi.cli.report import report
from fishbmi.cli.run import run
from fishbmi.cli.sensitivity import sensitivity
from fishbmi.cli.terminal import complain, show_warning
from fishbmi.cli.usable_area import usable_area
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, InputWarning

COMMANDS = (
    run,
    check,
    example,
    init,
    inspect,
    presets,
    usable_area,
    habitat_duration,
    fit,
    assemblages,
    compare,
    connectivity,
    prioritize,
    ensemble,
    sensitivity,
    calibrate,
    forecast,
    report,
    export,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in COMMANDS:
    if isinstance(command, typer.Typer):
        app.add_typer(command)
    else:
        app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fishbmi {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Fish populations on river networks, meshes and rasters. Try: fishbmi run hyco-creek."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and report bad input in one message."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show_warning()
        try:
            app(arguments, prog_name="fishbmi")
        except InputError as error:
            complain("Error", str(error))
            sys.exit(1)
        except MemoryError:
            complain(
                "Error", "memory ran out. Use fewer cells, patches or species, or a shorter range."
            )
            sys.exit(1)
        except OSError as error:
            complain("Error", f"{error.filename or 'a file'}: {error.strerror or error}.")
            sys.exit(1)
