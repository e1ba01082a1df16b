"""Draw the guides' pictures, by following each guide on its practice files.

    python docs/images/make_guides.py [GUIDE ...] [--river FILE]

With --river, the watershed guide runs on that network, and its picture becomes new-hope.png.
"""

import argparse
import contextlib
import re
import runpy
import shlex
import shutil
import tempfile
from pathlib import Path

import yaml

from fishbmi.cli import main

DOCS = Path(__file__).resolve().parents[1]
WRITE_FILES = runpy.run_path(str(DOCS / "guides/make_files.py"))["GUIDES"]


def follow(text):
    """Do what a guide's text says in the working folder, and yield after each block of code.

    A block of YAML names its file in its first line, and replaces those keys of that file.
    """
    names = {"__name__": "guide"}
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if language == "python":
            exec(block, names)
        elif language == "yaml":
            path = Path(re.match(r"# (\S+\.yaml)", block)[1])
            config = yaml.safe_load(path.read_text("utf-8")) if path.exists() else {}
            config |= yaml.safe_load(block)
            path.write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")
        elif language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                try:
                    main(shlex.split(line, comments=True)[1:])
                except SystemExit as stop:
                    if stop.code:
                        raise RuntimeError(f"Failed: {line}") from None
        yield


def draw(guide, river=None):
    """Follow a guide as far as its figure, and keep that."""
    text = (DOCS / "guides" / f"{guide}.md").read_text("utf-8")
    if river:
        text = text.replace("river.geojson", shlex.quote(str(river.resolve())))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        WRITE_FILES[guide](Path())
        figure = Path(f"{guide}.png")
        next(None for _ in follow(text) if figure.exists())
        shutil.copy(figure, DOCS / "images" / ("new-hope.png" if river else figure))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("guides", nargs="*", default=list(WRITE_FILES))
    parser.add_argument("--river", type=Path)
    given = parser.parse_args()
    for name in ["watershed"] if given.river else given.guides:
        draw(name, given.river)
