"""Reading YAML as people type it, and remembering which line each key is on."""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from fishbmi_adapters.errors import InputError

MOST_CHARACTERS = 2_000_000
MOST_VALUES = 500_000  # with aliases written out
DEEPEST = 30

# YAML 1.2's rules. Under PyYAML's older ones 1e-5 is text, 010 is 8, and a species "no" is False.
_INTEGER = re.compile(r"[-+]?(0|[1-9]\d{0,30})")
_FLOAT = re.compile(r"[-+]?((\d+\.\d*|\.\d+)([eE][-+]?\d+)?|\d+[eE][-+]?\d+)")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
# An assumption goes on over the comments below it, up to the next one or to keys that are left out.
_ASSUMED = re.compile(r"# (ASSUMED:.*(?:\n *# (?!ASSUMED:|[ -]|\w+: [\[{]).*)*)")
_FITTED = re.compile(r"# .* by fishbmi calibrate\.\s(#.*\n)*")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Document:
    """YAML as plain dicts and lists, with the line of each key path such as ``forcing[0].path``."""

    data: Any
    lines: dict[str, int] = field(default_factory=dict)
    #: The first line of each comment that marks an assumption, as ``fishbmi init`` writes them.
    assumed: list[int] = field(default_factory=list)
    #: Those comments, each as one line, and the lines of the heading that ``calibrate`` writes.
    remarks: list[str] = field(default_factory=list)


def parse_yaml(text: str, source: str) -> Document:
    """Parse `text`, which is called `source` in messages."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"{source} has over {MOST_CHARACTERS} characters, too many for a config. "
            "Keep data in files that the config names."
        )
    try:
        _check_depth(text, source)
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, source) from None
    builder = _Builder(source)
    data = None if root is None else builder.build(root, "", 0)
    assumed = [n for n, line in enumerate(text.split("\n"), start=1) if "# ASSUMED:" in line]
    remarks = [re.sub(r"\s*\n\s*#\s*", " ", found).strip() for found in _ASSUMED.findall(text)]
    if heading := _FITTED.match(text):
        remarks += [f"FITTED: {line.lstrip('# ')}" for line in heading[0].splitlines()]
    return Document(data, builder.lines, assumed, remarks)


def _check_depth(text: str, source: str) -> None:
    """Refuse deep nesting before the composer, which recurses, can run out of stack."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > DEEPEST and event.start_mark:
            line = event.start_mark.line + 1
            raise InputError(f"{source}, line {line}: nested over {DEEPEST} deep. Flatten it.")


def _syntax_error(error: yaml.YAMLError, text: str, source: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return InputError(f"{source} is not a YAML config: {str(error).splitlines()[0]}.")
    line = [*text.split("\n"), ""][mark.line]
    fix = "Check the indentation, colons and brackets on this line and the one above."
    if "\t" in line:
        fix = "Indent with spaces, not tabs."
    elif re.search(r'"[^"]*\\', line):
        fix = "Put a Windows path in single quotes, or write it with forward slashes."
    return InputError(f"{source}, line {mark.line + 1}: {getattr(error, 'problem', '')}. {fix}")


class _Builder:
    def __init__(self, source: str) -> None:
        self.lines: dict[str, int] = {}
        self._source, self._values = source, 0

    def build(self, node: yaml.Node, path: str, depth: int) -> Any:
        self._values += 1
        if self._values > MOST_VALUES or depth > DEEPEST:
            raise self._error(node, "with its aliases written out it is too large. Use fewer.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        if isinstance(node, yaml.SequenceNode):
            for number, item in enumerate(node.value):
                if not isinstance(item, yaml.ScalarNode):
                    self.lines[f"{path}[{number}]"] = item.start_mark.line + 1
            return [
                self.build(item, f"{path}[{n}]", depth + 1) for n, item in enumerate(node.value)
            ]
        return node.value if getattr(node, "style", None) else _scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, path: str, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a plain name. Check the brackets.")
            key = key_node.value
            if key == "<<":
                others = self.build(value, path, depth + 1)
                for other in others if isinstance(others, list) else [others]:
                    if not isinstance(other, dict):
                        raise self._error(key_node, "'<<' needs a mapping to merge in.")
                    merged = other | merged
                continue
            where = f"{path}.{key}" if path else key
            if key in own:
                first = self.lines[where]
                raise self._error(key_node, f"{where} is repeated from line {first}. Keep one.")
            self.lines[where] = key_node.start_mark.line + 1
            own[key] = self.build(value, where, depth + 1)
        return merged | own

    def _error(self, node: yaml.Node, message: str) -> InputError:
        return InputError(f"{self._source}, line {node.start_mark.line + 1}: {message}")


def _scalar(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)
