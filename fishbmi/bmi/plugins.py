"""The components as pymt plugins. Nothing here imports pymt."""

from pathlib import Path
from typing import Any, ClassVar

import yaml

from fishbmi.basics.examples import bundled
from fishbmi.bmi.component import Component
from fishbmi.bmi.engine import Engine
from fishbmi.bmi.fish import FishBmi
from fishbmi.bmi.grids import with_faces
from fishbmi.bmi.water import Air2streamBmi, FileBmi, HydroToolBmi, MohseniBmi, StefanBmi
from fishbmi.bmi.water_config import read_keys
from fishbmi_adapters.errors import InputError

#: The config that pymt's ``setup()`` writes, from the template of that name in the metadata.
STAGED = "pymt_setup.yaml"


class _Plugin(Component):
    """Follows a staged config to the user's own, and shows only grids that pymt can take."""

    #: The folder of CSDMS metadata.
    METADATA: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if cls.__module__ == __name__:
            cls.METADATA = str(bundled("meta") / cls.__name__)

    def __init__(self) -> None:
        super().__init__()
        # pymt changes to the staged folder around each call, so this is the user's own.
        self._home = Path.cwd()

    def _start(self, config_file: Any) -> Engine:
        if not config_file:
            raise InputError("No config is named. Call model.initialize(*model.setup()).")
        is_staged = isinstance(config_file, str | Path) and Path(config_file).name == STAGED
        engine = self._start_staged(config_file) if is_staged else super()._start(config_file)
        engine.grid = with_faces(engine.grid, engine.cells)
        return engine

    def _start_staged(self, config_file: str | Path) -> Engine:
        _, folder, keys = read_keys(config_file)
        if "setup" in keys:
            return super()._start(self._users_config(keys["setup"]))
        try:
            if "path" in keys and not (folder / keys["path"]).exists():
                return super()._start(keys | {"path": self._home / Path(keys["path"]).expanduser()})
            return super()._start(config_file)
        except InputError as error:
            raise InputError(f"{error} setup() wrote this config from its parameters.") from None

    def _users_config(self, given: dict[str, Any]) -> Path:
        listed = yaml.safe_load(Path(self.METADATA, "parameters.yaml").read_text("utf-8"))
        for name, value in given.items():
            if name != "config" and value != str(listed[name]["value"]["default"]):
                raise InputError(
                    f"setup() was given both config and {name}, which would be ignored. Put "
                    f"{name} in {given['config']}, and make a new model: pymt keeps its parameters."
                )
        own = self._home / Path(given["config"]).expanduser()
        return own if own.exists() else Path(given["config"])  # which may name an example


class FishMetacommunity(_Plugin, FishBmi):
    """`FishBmi` for pymt."""


class ForcingFile(_Plugin, FileBmi):
    """`FileBmi` for pymt."""


class HydroTool(_Plugin, HydroToolBmi):
    """`HydroToolBmi` for pymt."""


class StefanTemperature(_Plugin, StefanBmi):
    """`StefanBmi` for pymt."""


class MohseniTemperature(_Plugin, MohseniBmi):
    """`MohseniBmi` for pymt."""


class Air2streamTemperature(_Plugin, Air2streamBmi):
    """`Air2streamBmi` for pymt."""
