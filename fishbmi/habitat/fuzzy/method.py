"""The ``fuzzy`` habitat method, with its rules in a ``.fis`` file or in the config."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.blocks import bound
from fishbmi.basics.schema import FilePath, Fraction, Number, Section, error_at, one_of, under
from fishbmi.habitat.axes import axis_predictor, check_units_are_used, variable_in
from fishbmi.habitat.fuzzy.fis import read_fis
from fishbmi.habitat.fuzzy.inference import FuzzyVariable, RuleBase, slopes
from fishbmi.habitat.method import BlockScorer, HabitatMethod, Scorer, UnitsOf, Values, padded
from fishbmi_adapters.errors import InputError, suggest

_OUTPUT = "suitability"


def _rising(corners: list[float]) -> list[float]:
    if len(corners) not in (3, 4) or corners != sorted(corners) or corners[0] == corners[-1]:
        raise ValueError("needs the 3 corners of a triangle or 4 of a trapezoid, from low to high.")
    return corners


Sets = Annotated[dict[str, Annotated[list[Number], AfterValidator(_rising)]], Field(min_length=1)]
Conditions = Annotated[dict[str, str], Field(min_length=1)]


class Rule(Section):
    """If `all`, or `any`, of some variables are in a set (or ``not`` in it), `then` this one."""

    all: Conditions | None = None
    any: Conditions | None = None
    then: str
    weight: Fraction = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "all", "any")
        return self


class FuzzyRules(Section):
    """The `path` of a ``.fis`` file, or else `sets` and `rules`."""

    path: FilePath | None = None
    #: The corners of each variable's sets, and of those of ``suitability``.
    sets: dict[str, Sets] | None = None
    rules: Annotated[list[Rule], Field(min_length=1)] | None = None
    #: The unit that the sets of a variable are in, if not the variable's own.
    units: dict[str, str] = {}
    #: The file's name for a variable, where that is not plain.
    variables: dict[str, str] = {}
    #: The score where no rule fires. Without it that is 0, with a warning.
    no_rule: Fraction | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        one_of(self, "path", "sets")
        one_of(self, "path", "rules")
        if self.sets is not None:
            if not all(0 <= y <= 1 for one in self.sets.get(_OUTPUT, {}).values() for y in one):
                raise error_at(f"sets.{_OUTPUT}", "its corners must be from 0 to 1.")
            self.rule_base()
        return self

    def rule_base(self) -> RuleBase:
        """Return the rules as numbers."""
        if self.path is not None:
            return read_fis(self.path)
        sets, rules = dict(self.sets or {}), self.rules or []
        if (output := sets.pop(_OUTPUT, None)) is None:
            raise error_at("sets", f"needs those of '{_OUTPUT}' too.")
        conditions = np.zeros((len(rules), len(sets)), dtype=np.int64)
        for n, rule in enumerate(rules):
            for name, said in (rule.all or rule.any or {}).items():
                column, meant = _index(f"rules.{n}", name, sets), said.removeprefix("not ")
                number = _index(f"rules.{n}", meant, sets[name]) + 1
                conditions[n, column] = number if meant == said else -number
        for name, column_of_rules in zip(sets, conditions.T, strict=True):
            if not column_of_rules.any():
                raise error_at(f"sets.{name}", "no rule reads it. Add one, or remove it.")
        return RuleBase(
            [_variable(name, corners) for name, corners in sets.items()],
            _variable(_OUTPUT, output),
            conditions,
            np.array([rule.any is not None for rule in rules], dtype=np.int64),
            np.array([_index(f"rules.{n}.then", r.then, output) for n, r in enumerate(rules)]),
            np.array([rule.weight for rule in rules], dtype=np.float64),
        )


def _index(key: str, name: str, among: Mapping[str, object]) -> int:
    if name not in among:
        raise error_at(key, f"'{name}' is not in 'sets'. {suggest(name, among)}")
    return list(among).index(name)


def _variable(name: str, sets: Mapping[str, list[float]]) -> FuzzyVariable:
    corners = np.array([[*one[:2], *one[-2:]] for one in sets.values()], dtype=np.float64)
    return FuzzyVariable(name, corners.min(), corners.max(), corners)


class Fuzzy(HabitatMethod):
    """Rules such as "if it is deep and slow, then it is good", which may each hold in part."""

    fuzzy: FuzzyRules

    def scorer(self, units_of: UnitsOf) -> Scorer:
        """Read the rules, and tie them to the forcing."""
        return _FuzzyScorer(self, units_of)


class _FuzzyScorer(Scorer):
    def __init__(self, habitat: Fuzzy, units_of: UnitsOf) -> None:
        keys, predictors = habitat.fuzzy, {}
        with under(".fuzzy"):
            rules = keys.rule_base()
            names, ours = [one.name for one in rules.inputs], {}
            for variable, theirs in keys.variables.items():
                if theirs not in names:
                    raise InputError(
                        f".variables: no input is '{theirs}'. {suggest(theirs, names)}"
                    )
                ours[theirs] = variable
            if len(set(names)) < len(names):
                raise InputError(f"{keys.path} has two inputs of one name. Rename one.")
            for one in rules.inputs:
                variable, units = variable_in(one.name)
                variable = ours.get(one.name, variable)
                axis = axis_predictor(variable, one.corners, keys.units.get(variable), units)
                valid = axis.model_copy(update={"valid": (one.low, one.high)})
                predictors[f".fuzzy, input '{one.name}'"] = variable, valid
            check_units_are_used(keys.units, [variable for variable, _ in predictors.values()])
        super().__init__(habitat, predictors, units_of)
        self._rules = replace(rules, inputs=[_with_slack(one) for one in rules.inputs])
        self._no_rule, self._is_stated = keys.no_rule or 0.0, keys.no_rule is not None

    def score(self, values: Values) -> Floats:
        centroid, area = self._rules.infer(list(self.predictors(values)))
        self.undefined = None if self._is_stated else area == 0
        return np.where((area == 0) & ~np.isnan(centroid), self._no_rule, centroid)

    def kernel(self, values: Values, wetted: Floats, suitability: Floats) -> BlockScorer:
        from fishbmi.habitat.fuzzy.kernels import fuzzy

        x = padded([values[reading] for reading in self.readings]), np.array(self._conversions)
        unfired = np.empty(wetted.size, dtype=bool)
        self.undefined = None if self._is_stated else unfired
        return bound(fuzzy, *x, *self._tables, self._no_rule, wetted, into=(suitability, unfired))

    @cached_property
    def _tables(self) -> tuple[Any, ...]:
        """The rules as the kernel takes them."""
        rules = self._rules
        sets = [np.hstack([one.corners, slopes(one.corners)]) for one in rules.inputs]
        return (
            np.array([(one.low, one.high) for one in rules.inputs]),
            np.vstack(sets),
            np.cumsum([0, *map(len, sets)], dtype=np.int64),
            np.column_stack([rules.conditions, rules.is_or, rules.conclusions]),
            rules.weights,
            rules.strips,
            len(rules.output.corners),
        )


def _with_slack(variable: FuzzyVariable) -> FuzzyVariable:
    """Keep a value on an upright edge in its set, although a change of unit has rounded it."""
    corners = variable.corners
    upright = np.repeat(corners[:, ::2] == corners[:, 1::2], 2, axis=1)
    return replace(variable, corners=corners + upright * [-1, -1, 1, 1] * 1e-9 * np.abs(corners))
