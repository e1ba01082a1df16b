"""The first year's water, looked at before the run for a model that starts settled."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from fishbmi.basics.arrays import State, nest, unnest
from fishbmi.basics.clock import Clock, Step
from fishbmi.forcing.changes import AnyChange
from fishbmi.forcing.fields import Monthly, Steady
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.survey import HabitatSurvey
from fishbmi_adapters.errors import InputError, some, warn

_DRY_SPELLS = "meter.lasting"


def usual_changes(changes: Sequence[AnyChange], clock: Clock) -> list[AnyChange]:
    """Leave out the changes that begin or end within the first year, as they will not return."""
    year = clock.anniversary(1)

    def is_inside(date: str | None) -> bool:
        return date is not None and 0 < clock.parse(date) < year

    return [change for change in changes if not (is_inside(change.start) or is_inside(change.end))]


class Rehearsal:
    """Surveys the first year by months.

    What a host will set is not known, so its first values hold. From a month whose forcing cannot
    be read, the water at the start stands in. The run itself refuses that month if it gets there.
    If fish `outlive_drying`, a dry spell at the end of the year goes on into its start.
    """

    def __init__(self, survey: HabitatSurvey, forcing: Forcing, outlive_drying: bool) -> None:
        self._survey, self._forcing, self._clock = survey, forcing, forcing.clock
        self._outlive_drying = outlive_drying
        self._stand_in: Exposure | None = None
        #: After `months`, the state in which the run's own survey is to start.
        self.carried: State = {}

    def months(self) -> Iterator[tuple[Step, Exposure]]:
        """Yield the twelve months, and the habitat in each."""
        clock, self._stand_in, steps = self._clock, None, []
        for month in range(12):
            start, end = clock.add_months(0, month), clock.add_months(0, month + 1)
            years = (end - start) / clock.anniversary(1)
            steps.append(Step(start, end, 0, years, month == 0, month == 11))
        if hosted := self._forcing.hosted:
            warn(
                f"the fish start settled as if the first {some(hosted)} that they are given held "
                "all year, as a host's seasons are not known ahead. Set typical values before the "
                "first step, or give an 'initial_density'."
            )
        survey, self.carried = self._survey, {}
        survey.restore({})
        # Eggs that are in the bed at the start lie where the end of such a year left them.
        with suppress(InputError):
            for step in steps:
                if self._outlive_drying or step.end > survey.fast_water.first_laying():
                    self._surveyed(step)
            self.carried = survey.redds()
            if self._outlive_drying:
                self.carried |= nest(_DRY_SPELLS, unnest(_DRY_SPELLS, survey.state()))
        survey.restore(self.carried)
        for step in steps:
            yield step, self._stand_in or self._habitat(step)
        survey.release()

    def repeats(self) -> bool:
        """Say whether every year's forcing is bound to be like the first's."""
        fields = (field for used in self._forcing.used.values() for field, _ in used.lineage())
        return all(field.inputs or isinstance(field, Steady | Monthly) for field in fields)

    def is_known(self, variable: str) -> bool:
        """Say, after `months`, whether a variable's whole year was known."""
        field = self._forcing.used.get(variable)
        return field is None or not (field.is_coupled or self._stand_in)

    def _surveyed(self, step: Step) -> Exposure:
        survey, start = self._survey, step.start
        for field in self._forcing.used.values():
            field.prepare(0, step.end)
        while start < step.end:
            if (stop := survey.add_stretch(start, step.end, step)) == start:
                stop = min(survey.next_change(start), step.end)
                survey.add(survey.sample((start + stop) // 2, step), start, stop, step)
            start = stop
        habitat = survey.finish(step)
        if habitat.harm:
            habitat.harm.forget_cells()
        return habitat

    def _habitat(self, step: Step) -> Exposure:
        try:
            return self._surveyed(step)
        except InputError as error:
            month = f"the month from {self._clock.text(step.start)}"
            is_in_run = step.end <= self._clock.end
            why = f"{month} cannot be used ({error})" if is_in_run else f"it does not cover {month}"
            warn(
                f"the fish start settled to the first year's forcing, but {why}. From there the "
                "water at the start stands in. Give a whole year, or an 'initial_density'."
            )
            self._stand_in = self._survey.starting_exposure()
            return self._stand_in
