"""The config's ``management``: stocking and harvest, for every model that counts fish."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from fishbmi.basics.arrays import HECTARE, Bools, Floats, State, ratio
from fishbmi.basics.clock import NEVER, Clock, DateText, Step
from fishbmi.basics.schema import (
    Fraction,
    NonNegative,
    PerHectare,
    Section,
    Several,
    choose,
    error_at,
    one_of,
    under,
    written_as,
)
from fishbmi.habitat.exposure import Exposure
from fishbmi.population.model import AnyModel, Output, Size
from fishbmi.population.places import PatchIds, ReachIds, chosen_patches
from fishbmi.space.patches import Patches
from fishbmi_adapters.errors import Everywhere, InputError, suggest, warn

OUTPUTS = {
    "stocked": Output(("species",), "count", "fish stocked since the start"),
    "harvested": Output(("species",), "count", "fish harvested since the start"),
}


class Action(Section):
    """Something done to `species` on `dates`, in some `reaches` or `patches`, or everywhere."""

    action: Literal["stock", "harvest"]
    species: str
    dates: Annotated[Several[DateText], Field(min_length=1)]
    #: Whether the dates return every year, up to `until` or the end of the run.
    yearly: bool = False
    until: DateText | None = None
    reaches: ReachIds | None = None
    patches: PatchIds | None = None

    @model_validator(mode="after")
    def _check_action(self) -> Self:
        if self.reaches is not None and self.patches is not None:
            raise error_at("patches", "give either 'reaches' or 'patches'.")
        if self.until is not None and not self.yearly:
            raise error_at("until", "only applies with 'yearly: true'.")
        return self

    def places(self, patches: Patches) -> Bools:
        """Say of each patch whether the action applies there."""
        return chosen_patches(patches, self.reaches, self.patches, prefix="")


class Stocking(Action):
    """Fish of one `size`: a `density` per wetted hectare, or a `number` shared by wetted area."""

    density: PerHectare | None = None
    number: NonNegative | None = None
    size: Size = Field(default_factory=Size)

    @model_validator(mode="after")
    def _check_amount(self) -> Self:
        one_of(self, "density", "number")
        return self


class Harvest(Action):
    """A `fraction` of the fish that are of `min_size` or larger."""

    fraction: Fraction
    min_size: Size = Field(default_factory=Size)


ACTIONS: dict[str, type[Action]] = {"stock": Stocking, "harvest": Harvest}

AnyAction = Annotated[
    SerializeAsAny[Action],
    BeforeValidator(
        lambda given: choose(ACTIONS, given, "action").model_validate(given),
        json_schema_input_type=written_as(ACTIONS.values()),
    ),
]


class Management:
    """Carries out `actions` on a model, each in the step that its date lies in."""

    def __init__(self, actions: Sequence[Action], model: AnyModel) -> None:
        self._model, self._species = model, list(model.species)
        self._plans: dict[int, tuple[Action, Bools, _Dates]] = {}
        for number, action in enumerate(actions):
            with under(f"management[{number}]"):
                self._check(action)
                dates = _Dates(action, model.clock)
                self._plans[number] = action, action.places(model.patches), dates
            if not dates.between(0, model.clock.end):
                warn(f"management[{number}] has no effect: none of its dates lies in the run.")
        self.restore({})

    def apply(self, step: Step, habitat: Exposure) -> None:
        """Stock and harvest for one step, by date and then in the config's order."""
        due = (
            (time, number)
            for number, (_, _, dates) in self._plans.items()
            for time in dates.between(step.start, step.end)
        )
        for time, number in sorted(due):
            species = self._species.index(self._plans[number][0].species)
            self._model.schedule(species, time, partial(self._act, number, species, habitat))

    def state(self) -> State:
        """Return the totals, as named in `OUTPUTS`. Later steps leave these arrays as they are."""
        return dict(self._totals)

    def restore(self, state: State) -> None:
        """Go back to a `state`; an empty one is the start."""
        self._totals = {name: state.get(name, np.zeros(len(self._species))) for name in OUTPUTS}

    def _act(self, number: int, species: int, habitat: Exposure) -> None:
        action, where, _ = self._plans[number]
        if isinstance(action, Stocking):
            fish = _stocked(action, habitat.wetted_area[species] * where, number)
            self._model.stock(species, fish, action.size)
            self._count("stocked", species, float(fish.sum()))
        elif isinstance(action, Harvest):
            fraction = np.where(where, action.fraction, 0.0)
            taken = self._model.harvest(species, fraction, action.min_size)
            self._count("harvested", species, taken)

    def _count(self, total: str, species: int, fish: float) -> None:
        self._totals[total] = self._totals[total].copy()
        self._totals[total][species] += fish

    def _check(self, action: Action) -> None:
        if not self._model.counts_fish:
            raise InputError(f"the {self._model.settings.kind} model counts no fish to manage.")
        if action.species not in self._species:
            hint = suggest(action.species, self._species)
            raise InputError(f".species: '{action.species}' is not a species. {hint}")
        key = "size" if isinstance(action, Stocking) else "min_size"
        with under(f".{key}"):
            self._model.check_size(self._species.index(action.species), getattr(action, key))


class _Dates:
    def __init__(self, action: Action, clock: Clock) -> None:
        self._clock, self._yearly = clock, action.yearly
        self._first = [clock.parse(date) for date in action.dates]
        self._until = NEVER if action.until is None else clock.parse(action.until)
        self._years = [clock.date(first).year for first in self._first]
        self._in_year = cache(self._list_year)
        times = self._in_year(max(self._years)) if self._yearly else self._first
        if len(set(times)) < len(times):
            same = "on the same day of the year, and all return yearly" if self._yearly else "equal"
            raise InputError(f".dates: two are {same}, which would act twice. Keep one.")

    def between(self, start: int, end: int) -> list[int]:
        """Return the occasions from `start` up to `end`."""
        times = self._first
        if self._yearly:
            years = range(self._clock.date(start).year, self._clock.date(end).year + 1)
            times = [time for year in years for time in self._in_year(year)]
        return [time for time in times if start <= time < end and time <= self._until]

    def _list_year(self, year: int) -> list[int]:
        return [
            self._clock.add_months(first, 12 * (year - its_year))
            for first, its_year in zip(self._first, self._years, strict=True)
            if year >= its_year
        ]


def _stocked(action: Stocking, wetted_area: Floats, number: int) -> Floats:
    if not wetted_area.any():
        when = "on a date when its water was dry"
        warn(Everywhere(f"management[{number}]: no fish were stocked {when}."))
    if action.density is not None:
        return action.density * wetted_area / HECTARE
    return (action.number or 0) * ratio(wetted_area, wetted_area.sum())
