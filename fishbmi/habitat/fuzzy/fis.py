"""Reading Mamdani rules in the ``.fis`` layout of MATLAB and Octave."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fishbmi.habitat.fuzzy.inference import FuzzyVariable, RuleBase
from fishbmi_adapters.errors import InputError, warn
from fishbmi_adapters.text import read_text

_SETTINGS = {
    "Type": "mamdani",
    "AndMethod": "min",
    "OrMethod": "max",
    "ImpMethod": "min",
    "AggMethod": "max",
    "DefuzzMethod": "centroid",
}
_CORNERS = {"trimf": [0, 1, 1, 2], "trapmf": [0, 1, 2, 3]}
_SET = re.compile(r".*:\s*'(\w+)'\s*,\s*\[(.*)\]")
_RULE = re.compile(r"([^,]+),([^(]+)\((.+)\)\s*:\s*([12])")


@dataclass
class _Section:
    """The lines under one heading, each with its place for messages."""

    place: str
    lines: list[tuple[str, str]] = field(default_factory=list)

    def get(self, key: str, default: str | None = None) -> tuple[str, str]:
        for place, line in self.lines:
            name, _, value = line.partition("=")
            if name.strip().casefold() == key.casefold():
                return place, value.strip()
        if default is None:
            raise InputError(f"{self.place} has no line {key}=... Add one.")
        return self.place, default

    def check_count(self, key: str, found: int) -> None:
        place, stated = self.get(key, str(found))
        if stated != str(found):
            warn(f"{place}: {key} is {stated}, but there are {found}. Check that none is lost.")


def read_fis(path: Path) -> RuleBase:
    """Return a file's rules. An input that no rule reads is left out."""
    sections = _sections(path)
    for heading in ("system", "input1", "output1", "rules"):
        if heading not in sections:
            raise InputError(f"{path} has no [{heading.title()}]. It must be a .fis file of rules.")
    if "output2" in sections:
        raise InputError(f"{path} has several outputs. Keep the one that is the suitability.")
    system = sections["system"]
    for key, known in _SETTINGS.items():
        place, stated = system.get(key, known)
        if stated.strip("'\"").casefold() != known:
            raise InputError(f"{place}: {key} is {stated}, and only '{known}' can be used.")
    inputs: list[FuzzyVariable] = []
    while (heading := f"input{len(inputs) + 1}") in sections:
        inputs.append(_variable(sections[heading]))
    output = _variable(sections["output1"])
    if output.low < 0 or output.high > 1:
        place, stated = sections["output1"].get("Range")
        raise InputError(f"{place}: a suitability is 0 to 1, not {stated}. Rescale the output.")
    if not sections["rules"].lines:
        raise InputError(f"{sections['rules'].place} is empty. Add the rules.")
    rules = np.array([_rule(*line, inputs, output) for line in sections["rules"].lines])
    system.check_count("NumInputs", len(inputs))
    system.check_count("NumRules", len(rules))

    conditions, (conclusions, is_or) = np.split(rules[:, :-1].astype(np.int64).T, [-2])
    is_read = conditions.any(axis=1)
    for unread in np.flatnonzero(~is_read):
        warn(f"{path}: no rule reads the input '{inputs[unread].name}', so it has no effect.")
    inputs = [inputs[n] for n in np.flatnonzero(is_read)]
    return RuleBase(inputs, output, conditions[is_read].T, is_or, conclusions, rules[:, -1])


def _sections(path: Path) -> dict[str, _Section]:
    sections, section = {}, _Section("")
    for number, line in enumerate(map(str.strip, read_text(path).splitlines()), 1):
        place = f"{path}, line {number}"
        if heading := re.fullmatch(r"\[(\w+)\]", line):
            if heading[1].casefold() in sections:
                raise InputError(f"{place}: there is a {line} already. Keep one.")
            section = sections[heading[1].casefold()] = _Section(f"{place}: {line}")
        elif line and line[0] not in "%#":
            section.lines.append((place, line))
    return sections


def _variable(section: _Section) -> FuzzyVariable:
    place, stated = section.get("Range")
    limits = _numbers(place, stated.strip("[]"))
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise InputError(f"{place}: a Range is [low high], with low below high.")
    count = max(sum(bool(re.match(r"(?i)mf\d", line)) for _, line in section.lines), 1)
    corners = [_set(*section.get(f"MF{number + 1}")) for number in range(count)]
    section.check_count("NumMFs", count)
    name = section.get("Name")[1].strip("'\"")
    return FuzzyVariable(name, limits[0], limits[1], np.array(corners))


def _set(place: str, text: str) -> list[float]:
    if (match := _SET.fullmatch(text)) is None:
        raise InputError(f"{place}: write a set as in MF1='slow':'trapmf',[0 0 0.1 0.4].")
    if match[1] not in _CORNERS:
        raise InputError(f"{place}: '{match[1]}' cannot be used. Use trimf or trapmf.")
    points, order = _numbers(place, match[2]), _CORNERS[match[1]]
    if len(points) != order[-1] + 1 or points != sorted(points) or points[0] == points[-1]:
        raise InputError(f"{place}: a {match[1]} needs {order[-1] + 1} corners, from low to high.")
    return [points[n] for n in order]


def _rule(place: str, text: str, inputs: list[FuzzyVariable], output: FuzzyVariable) -> list[float]:
    """Return the conditions, the output's set from 0, whether it is an OR, and the weight."""
    if (match := _RULE.fullmatch(text)) is None:
        raise InputError(f"{place}: write a rule as in '2 1 0, 3 (1) : 1'.")
    conditions, conclusion, weight = (_numbers(place, part) for part in match.groups()[:3])
    if len(conditions) > len(inputs) or not any(conditions):
        raise InputError(f"{place}: a rule needs a set, or 0, for each of {len(inputs)} inputs.")
    if len(conditions) < len(inputs):
        # Published files have an input more than their rules use.
        conditions += [0] * (len(inputs) - len(conditions))
        warn(f"{place.rpartition(',')[0]} has rules that stop before its last input.")
    for number, one in zip(conditions, inputs, strict=True):
        if abs(number) not in range(len(one.corners) + 1):
            raise InputError(f"{place}: '{one.name}' has no set {abs(number):g}.")
    if len(conclusion) != 1 or conclusion[0] not in range(1, len(output.corners) + 1):
        raise InputError(f"{place}: the output must be one set, from 1 to {len(output.corners)}.")
    if len(weight) != 1 or not 0 <= weight[0] <= 1:
        raise InputError(f"{place}: the weight must be from 0 to 1.")
    return [*conditions, conclusion[0] - 1, match[4] == "2", weight[0]]


def _numbers(place: str, text: str) -> list[float]:
    try:
        numbers = [float(word) for word in re.split(r"[,\s]+", text.strip())]
        if np.isfinite(numbers).all():
            return numbers
    except ValueError:
        pass
    raise InputError(f"{place}: '{text.strip()}' must be numbers, with spaces between.")
