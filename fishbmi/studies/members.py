"""A study's members: copies of a config that differ in some parameters and in their seed."""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.schema import split_quantity, under
from fishbmi.config import Config, load_config
from fishbmi.config.overlay import split_key
from fishbmi.config.uncertainty import Action
from fishbmi.config.written import as_written
from fishbmi.forcing.memory import InMemory
from fishbmi.studies.key_paths import Place, data_in, find_places, numbers_in, replaced_at, value_at
from fishbmi_adapters.errors import InputError, collect_warnings, warn

#: A config as plain data, from `as_written`.
Settings: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Parameter:
    """One number that sets, multiplies or is added to whatever `key` names in a config."""

    key: str
    action: Action = "set"

    @property
    def label(self) -> str:
        """The key, and what is done to it."""
        return self.key + {"set": "", "multiply": " (factor)", "add": " (added)"}[self.action]

    def places(self, settings: Settings) -> list[Place]:
        """Return the place of each number that the key names."""
        found = list(find_places(settings, split_key(self.key), ()))
        places = [
            place for start in found for place in numbers_in(value_at(settings, start), start)
        ]
        if not places:
            raise InputError("the config has no number there.")
        if self.action == "set" and len(places) > len(found):
            raise InputError(
                f"it holds {len(places)} numbers, which one value cannot replace. Multiply them, "
                f"or name one, as in {'.'.join(map(str, places[-1]))}."
            )
        return places

    def units(self, settings: Settings) -> list[str]:
        """Return the units that the value is in: those written at the key, or "" for the usual."""
        written = (split_quantity(value_at(settings, place))[1] for place in self.places(settings))
        return [""] if self.action == "multiply" else list(dict.fromkeys(written))

    def is_in(self, settings: Settings) -> bool:
        """Whether the config has any number at the key."""
        try:
            return bool(self.places(settings))
        except InputError:
            return False

    def applied(self, settings: Settings, value: float) -> Settings:
        """Return the config with `value` applied. What it leaves alone is shared, not copied."""
        for place in self.places(settings):
            number, unit = split_quantity(value_at(settings, place))
            new = {"set": value, "multiply": number * value, "add": number + value}[self.action]
            settings = replaced_at(
                settings, place, f"{float(new)!r} {unit}" if unit else float(new)
            )
        return settings

    def replaced(self, settings: Settings, value: float | str) -> Settings:
        """Return the config with this `value`, unit and all, in place of each number."""
        for place in self.places(settings):
            settings = replaced_at(settings, place, value)
        return settings


@dataclass(frozen=True)
class Member:
    """One run of a study: `settings`, with each parameter at its value."""

    name: str
    settings: Settings
    values: Mapping[Parameter, float] = field(default_factory=dict)
    #: The file with the basins that it runs, if not all.
    share: Path | None = None

    def __str__(self) -> str:
        if self.share is not None:
            return self.name
        stated = [f"{parameter.label} = {value:.6g}" for parameter, value in self.values.items()]
        return f"{self.name} ({', '.join([*stated, 'seed ' + str(self.settings['seed'])])})"

    def resolved(self) -> Settings:
        """Return the member's own config."""
        settings = self.settings
        for parameter, value in self.values.items():
            settings = parameter.applied(settings, value)
        return settings

    def data(self) -> Iterator[InMemory]:
        """Give the data in memory that its config holds, which JSON has only the names of."""
        return data_in(self.settings)

    def as_json(self) -> str:
        """Return all of the member's config that bears on its numbers."""
        return json.dumps({k: v for k, v in self.resolved().items() if k != "uncertainty"})


def uncertain_parameters(config: Config) -> list[Parameter]:
    """Return the parameters of the config's ``uncertainty``, in its order."""
    parameters = [Parameter(key, spread.apply) for key, spread in config.uncertainty.items()]
    medians = at_quantiles(config, np.full((1, len(parameters)), 0.5))[0]
    with config.origin.naming():
        check_parameters(config, dict(zip(parameters, medians, strict=True)), "uncertainty.")
    return parameters


def check_parameters(
    config: Config, trials: Mapping[Parameter, float], prefix: str, settings: Settings | None = None
) -> None:
    """Refuse parameters that the config lacks, that undo others, or that cannot take a value.

    `prefix` goes before a key in messages. `settings` stand in for the config's own.
    """
    settings = settings or as_written(config)
    owners: dict[Place, Parameter] = {}
    set_by_user = [key.split(".") for key in config.origin.overridden]
    for parameter, value in trials.items():
        with under(prefix + parameter.key):
            for place in parameter.places(settings):
                if parameter.action == "set" and place in owners:
                    raise InputError(f"it would undo {owners[place].key}. Keep one of them.")
                owners[place], keys = parameter, [str(key) for key in place]
                if parameter.action == "set" and (keys in set_by_user or keys[:-1] in set_by_user):
                    raise InputError("it would undo what --set gives this key. Keep one of them.")
            if len(units := parameter.units(settings)) > 1:
                named = " and ".join(unit or "the usual unit" for unit in units)
                warn(
                    f"{prefix}{parameter.key}: the config writes it in {named}, so one number "
                    "means a different amount in each place. Write them all in one unit."
                )
            try:
                with collect_warnings([], quietly=True):
                    load_config(parameter.applied(settings, value))
            except InputError as error:
                reason = str(error).removeprefix("config: ")
                raise InputError(f"it cannot take the value {value:.6g}. {reason}") from None


def check_scenario_counts(base: Config, scenario: Config) -> None:
    """Refuse a parameter that would overwrite what a scenario changes, or mean another amount."""
    before, after = base.resolved(), scenario.resolved()
    written = as_written(base), as_written(scenario)
    for parameter in (Parameter(key, spread.apply) for key, spread in scenario.uncertainty.items()):
        is_own = base.uncertainty.get(parameter.key) != scenario.uncertainty[parameter.key]
        if is_own or not (parameter.is_in(before) and parameter.is_in(after)):
            continue
        key, name = f"uncertainty.{parameter.key}", scenario.origin.scenario
        shared = set(parameter.places(before)) & set(parameter.places(after))
        if parameter.action == "set" and any(
            value_at(before, p) != value_at(after, p) for p in shared
        ):
            raise InputError(
                f"{key}: its draws would replace the value that the scenario '{name}' gives. "
                "Draw a factor or a difference, with 'apply: multiply' or 'apply: add'."
            )
        if set(parameter.units(written[1])) - set(parameter.units(written[0])):
            raise InputError(
                f"{key}: its draws are in the unit written there, and the scenario '{name}' "
                "writes another than the base. Write the same in both."
            )


def at_quantiles(config: Config, probabilities: Floats) -> Floats:
    """Turn probabilities by (member, parameter) into values of the config's distributions."""
    values = np.empty_like(probabilities)
    for column, distribution in enumerate(config.uncertainty.values()):
        values[:, column] = distribution.quantile(probabilities[:, column])
    return values


def draw_members(config: Config, count: int) -> list[Member]:
    """Draw parameters and a seed for each member.

    A draw depends only on the config's seed, the member's number and the parameter's key. So a
    larger ensemble begins with the smaller one, and scenarios that share a seed pair up.
    """
    parameters, settings = uncertain_parameters(config), as_written(config)
    probabilities = np.empty((count, len(parameters)))
    for column, parameter in enumerate(parameters):
        stream = [config.seed, 1, zlib.crc32(parameter.key.encode())]
        probabilities[:, column] = np.random.default_rng(stream).random(count)
    seeds = np.random.SeedSequence(config.seed).generate_state(count).tolist()
    return [
        Member(f"member {n}", settings | {"seed": seed}, dict(zip(parameters, row, strict=True)))
        for n, (seed, row) in enumerate(
            zip(seeds, at_quantiles(config, probabilities), strict=True)
        )
    ]


def paired(members: Sequence[Member], name: str, settings: Settings) -> list[Member]:
    """Return members with the same draws and seeds as `members`, for another config."""
    return [
        Member(
            f"{member.name} of {name}",
            settings | {"seed": member.settings["seed"]},
            {parameter: v for parameter, v in member.values.items() if parameter.is_in(settings)},
        )
        for member in members
    ]
