"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fishbmi_adapters.errors import InputError

ConfigArgument = Annotated[
    str, typer.Argument(metavar="CONFIG", help="A YAML file, or the name of a built-in example.")
]
ScenarioOption = Annotated[
    str | None,
    typer.Option("--scenario", metavar="NAME", help="Lay this scenario over the config."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set a config key, as in time.step='1 month'."),
]


FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A model's result, a river network or a table.")
]
ReaderOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Give the reader an option, as in layer=bottom."
    ),
]


def parse_options(settings: list[str] | None) -> dict[str, Any]:
    """Read each ``--set key.path=value`` into one nested mapping."""
    from fishbmi.config.overlay import with_value

    options: dict[str, Any] = {}
    for path, value in parse_overrides(settings).items():
        options = with_value(options, path, value)
    return options


def parse_overrides(settings: list[str] | None) -> dict[str, Any]:
    """Read each ``--set key.path=value``, the value as YAML."""
    from fishbmi.basics.document import parse_yaml

    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not value.strip():
            raise InputError(f"--set {setting}: write it as key.path=value, or =null to remove.")
        if key.strip() in overrides:
            raise InputError(f"--set {key.strip()} is given twice. Keep one.")
        overrides[key.strip()] = parse_yaml(value, f"--set {key}").data
    return overrides
