"""The built-in examples."""

import os
import shutil
from pathlib import Path

from fishbmi_adapters.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]


def bundled(name: str) -> Path:
    """Return a folder that a wheel carries inside the package, and a checkout beside it."""
    inside = _PACKAGE / f"_{name}"
    return inside if inside.is_dir() else _PACKAGE.parent / name


def examples() -> dict[str, Path]:
    """Return each example's folder by name."""
    folders = sorted(bundled("examples").iterdir())
    return {folder.name: folder for folder in folders if _main_file(folder)}


def describe(folder: Path) -> str:
    """Return the first line of an example's config or script."""
    main = _main_file(folder)
    return main.read_text("utf-8").splitlines()[0].strip('#" ') if main else ""


def find_config(source: str | os.PathLike[str]) -> Path:
    """Return the config file that a path, or the name of an example, stands for."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (never raises)
    runnable = {
        name: f / "config.yaml" for name, f in examples().items() if (f / "config.yaml").exists()
    }
    # A copied-out example is a folder of the same name, and the user's edits are what count.
    for candidate in (path, path / "config.yaml", runnable.get(os.fspath(source))):
        if candidate is not None and os.path.isfile(candidate):  # noqa: PTH113 (never raises)
            return candidate
    nearby = [file.name for file in path.parent.glob("*.y*ml")]
    hint = suggest(path.name, [*nearby, *runnable])
    raise InputError(f"{source} is neither a config file nor an example. {hint}")


def copy_example(name: str, destination: Path) -> list[Path]:
    """Copy an example's files into a folder, overwriting none, and return the copies."""
    if name not in examples():
        raise InputError(f"'{name}' is not an example. {suggest(name, examples())}")
    files = [file for file in sorted(examples()[name].iterdir()) if file.is_file()]
    for file in files:
        if (destination / file.name).exists():
            raise InputError(f"{destination / file.name} exists already. Name another folder.")
    destination.mkdir(parents=True, exist_ok=True)
    return [Path(shutil.copyfile(file, destination / file.name)) for file in files]


def _main_file(folder: Path) -> Path | None:
    return next((f for f in (folder / "run.py", folder / "config.yaml") if f.is_file()), None)
