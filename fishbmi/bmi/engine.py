"""What a model has to offer for `Component` to put a BMI in front of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fishbmi.basics.arrays import Floats
from fishbmi.basics.clock import Clock
from fishbmi.bmi.grids import Grid
from fishbmi.forcing.fields import Hosted
from fishbmi.space.cells import Cells


@dataclass(frozen=True)
class Published:
    """An output of the BMI: its unit, and whether it is one number or one per cell."""

    units: str
    is_scalar: bool = False


class Engine:
    """An initialised model. Times are milliseconds since its start."""

    clock: Clock
    grid: Grid
    cells: Cells
    #: The coupled fields by variable, and the outputs by BMI name.
    inputs: Mapping[str, Hosted]
    outputs: Mapping[str, Published]
    #: Every warning so far, for a result to carry.
    warnings: list[str]

    @property
    def time(self) -> int:
        """The time that the model has reached."""
        raise NotImplementedError

    def step(self) -> tuple[int, int]:
        """Return the start and end of the step that the clock is in."""
        raise NotImplementedError

    def note_setting(self, name: str) -> None:
        """Take note that the host gives a variable now, whether or not its values are new."""

    def update(self, inputs: Mapping[str, Floats], time: int, then: Callable[[], None]) -> None:
        """Take the `inputs`, go on to `time`, and call `then`; if any of it fails, undo it all."""
        raise NotImplementedError

    def read(self, inputs: Mapping[str, Floats], name: str) -> Floats:
        """Return an output as it is now, with these `inputs`."""
        raise NotImplementedError

    def finalize(self, inputs: Mapping[str, Floats]) -> None:
        """Finish any result file and release the input files, or fail and change nothing."""
        raise NotImplementedError
