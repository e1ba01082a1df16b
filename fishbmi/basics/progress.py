"""Showing how far a run or a study has got, in a terminal or a notebook."""

import html
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any, TypeAlias

#: Is told the fraction of the work that is done.
Progress: TypeAlias = Callable[[float], None]

_REDRAW_SECONDS = 0.2


@contextmanager
def progress_bar(title: str) -> Iterator[Progress | None]:
    """Give a function that shows the fraction done, or None if nobody is watching.

    The bar goes away when the block ends.
    """
    if _is_notebook():
        yield from _in_notebook(title)
    elif sys.stderr is not None and sys.stderr.isatty():
        yield from _in_terminal(title)
    else:
        yield None


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _in_terminal(title: str) -> Iterator[Progress]:
    from rich import console, markup, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task(markup.escape(title), total=1)
        yield lambda done: bar.update(task, completed=done)


def _in_notebook(title: str) -> Iterator[Progress]:
    """Redraw one output of the cell. Unlike rich's bar, that needs no widgets installed."""
    drawn = monotonic()

    def picture(done: float) -> dict[str, str]:
        bar = f'{html.escape(title)} <progress value="{done:.3f}"></progress> {done:.0%}'
        return {"text/html": bar, "text/plain": f"{title} {done:.0%}"}

    def show(done: float) -> None:
        nonlocal drawn
        if monotonic() - drawn > _REDRAW_SECONDS or done == 1:
            output.update(picture(done), raw=True)
            drawn = monotonic()

    output: Any = sys.modules["IPython"].display.display(picture(0), raw=True, display_id=True)
    try:
        yield show
    finally:
        output.update({"text/html": "", "text/plain": ""}, raw=True)
