"""Give the site the pages that docs/ lacks: the README as its home, and the Python API."""

import importlib
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("fishbmi", "fishbmi.plots", "fishbmi_adapters")


def api():
    """Return a page that asks for the docstring of each promised name."""
    lines, seen = ["# Python API"], {"__version__", "plots"}
    for package in PACKAGES:
        names = [name for name in importlib.import_module(package).__all__ if name not in seen]
        seen.update(names)
        lines.append(f"## `{package}`")
        lines += [f"::: {package}.{name}" for name in sorted(names, key=str.swapcase)]
    return "\n\n".join(lines)


def on_files(files, config):
    """Add the pages, and the file that the README links to."""
    added = {
        "index.md": (ROOT / "README.md").read_text("utf-8").replace("](docs/", "]("),
        "api.md": api(),
        "CITATION.cff": (ROOT / "CITATION.cff").read_text("utf-8"),
    }
    for name, text in added.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown, **_):
    """Send links to the README to the home page."""
    return markdown.replace("](../README.md", "](index.md")
