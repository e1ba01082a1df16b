"""Write docs/reference.md and the config's JSON Schema from the code."""

import inspect
import json
import re
from pathlib import Path

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from fishbmi.config.sections import config_schema
from fishbmi.forcing.registry import ADAPTERS
from fishbmi.population import management
from fishbmi.population.registry import MODELS, model_class
from fishbmi.results.outputs import FISH_OUTPUTS, HABITAT_OUTPUTS
from fishbmi_adapters.variables import VARIABLES

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = ROOT / "docs" / "reference.md"
SCHEMA = ROOT / "fishbmi" / "config" / "schema.json"


def plain(text):
    """Turn a docstring's first paragraphs into one line of Markdown."""
    return " ".join(text.replace("``", "`").split())


def comments(section):
    """Return the ``#:`` comment above each key of a section, and of those that it extends."""
    found = {}
    for parent in reversed(section.__mro__):
        if parent.__module__.startswith("fishbmi"):
            for comment, key in re.findall(
                r"((?:    #: .*\n)+)    (\w+):", inspect.getsource(parent)
            ):
                found[key] = plain(comment.replace("#:", ""))
    return found


class Described(GenerateJsonSchema):
    """Adds the source's comments, and leaves out what only pydantic cares about."""

    def field_title_should_be_set(self, schema):
        """Give keys no titles: they would only repeat the key."""
        return False

    def encode_default(self, default):
        """Write durations and ranges as a config does."""
        is_own = type(default).__name__ in ("Duration", "Range")
        return str(default) if is_own else super().encode_default(default)

    def model_schema(self, schema):
        """Describe each key."""
        result = super().model_schema(schema)
        if schema["cls"].__name__ != "Config":
            for key, comment in comments(schema["cls"]).items():
                result["properties"][key]["description"] = comment
        return result


def for_editors(node):
    """Spell the limits that pydantic leaves in its own words as JSON Schema does."""
    words = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
    if isinstance(node, dict):
        return {words.get(key, key): for_editors(value) for key, value in node.items()}
    return [for_editors(item) for item in node] if isinstance(node, list) else node


def config_json_schema():
    """Return one schema for all kinds of model."""
    configs = [(config_schema(kind), "validation") for kind in MODELS]
    roots, found = models_json_schema(configs, schema_generator=Described)
    sections = for_editors(found["$defs"])
    root, *_ = [sections.pop(root["$ref"].split("/")[-1]) for root in roots.values()]
    # Any model's keys may stand in a config, and a preset may give any that a species needs.
    for name, schema in (("AnyModel", "settings_schema"), ("AnySpecies", "species_schema")):
        keys = {}
        for kind in MODELS:
            for key, value in sections[getattr(model_class(kind), schema).__name__][
                "properties"
            ].items():
                forms = keys.setdefault(key, [])
                forms += [value] if value not in forms else []
        properties = {
            k: forms[0] if len(forms) == 1 else {"anyOf": forms} for k, forms in keys.items()
        }
        sections[name] = {"type": "object", "properties": properties, "additionalProperties": False}
    sections["AnyModel"]["properties"]["kind"] = {"enum": list(MODELS), "default": "metacommunity"}
    sections["AnySpecies"]["properties"]["stages"] = {"type": ["object", "null"]}
    for name, entry in ADAPTERS.items():
        sections[entry.__name__]["properties"]["adapter"] = {"const": name}
    root["properties"]["model"] = {"$ref": "#/$defs/AnyModel"}
    root["properties"]["species"]["additionalProperties"] = {"$ref": "#/$defs/AnySpecies"}
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft, **root, "title": "fishbmi config", "$defs": sections}


def table(headers, rows):
    """Return the lines of a Markdown table."""
    lines = [" | ".join(str(cell).replace("|", "\\|") for cell in row) for row in [headers, *rows]]
    return [f"| {line} |" for line in (lines[0], " | ".join(["---"] * len(headers)), *lines[1:])]


class Keys:
    """Writes a table for each section of the config, in the order in which they are first met."""

    def __init__(self, schema):
        self.sections, self.pending = schema["$defs"], []
        self.lines = self.keys(schema)
        for name in self.pending:
            about = plain(self.sections[name].get("description", ""))
            self.lines += ["", f"### {name}", "", about, "", *self.keys(self.sections[name])]

    def keys(self, section):
        """Return the table of one section."""
        rows = []
        for key, value in section["properties"].items():
            default = value.get("default")
            shown = "" if default in (None, [], {}) else f"`{json.dumps(default)}`".replace('"', "")
            needed = "needed" if key in section.get("required", ()) else shown
            rows.append([f"`{key}`", self.kind(value), needed, value.get("description", "")])
        return table(["key", "value", "default", "note"], rows)

    def link(self, name):
        """Link to a section, and see that it is listed."""
        if name in ("AnyModel", "AnySpecies"):
            schema = "settings_schema" if name == "AnyModel" else "species_schema"
            names = {kind: getattr(model_class(kind), schema).__name__ for kind in MODELS}
            return ", ".join(f"{self.link(own)} (`{kind}`)" for kind, own in names.items())
        self.pending += [name] if name not in self.pending else []
        return f"[{name}](#{name.lower()})"

    def kind(self, value):
        """Say what a key takes."""
        if "$ref" in value:
            return self.link(value["$ref"].split("/")[-1])
        if "anyOf" in value:
            forms = [form for form in value["anyOf"] if form.get("type") != "null"]
            if len(forms) == 2 and forms[0].get("items") == forms[1]:
                return f"one or a list: {self.kind(forms[1])}"
            return " or ".join(dict.fromkeys(map(self.kind, forms)))
        if "enum" in value or "const" in value:
            return ", ".join(f"`{choice}`" for choice in value.get("enum", [value.get("const")]))
        if "unit" in value:
            return f"quantity ({value['unit']})"
        if "prefixItems" in value:
            return f"a list of {len(value['prefixItems'])}: {self.kind(value['prefixItems'][0])}"
        if value.get("items"):
            return f"a list: {self.kind(value['items'])}"
        if isinstance(value.get("additionalProperties"), dict):
            return f"by name: {self.kind(value['additionalProperties'])}"
        words = {"string": "text", "integer": "whole number", "boolean": "true or false"}
        words |= {"number": "number", "object": "a mapping", "array": "a list"}
        return words.get(value.get("type"), "any")


def output_rows(outputs):
    """Return the rows for some result variables."""
    return [
        [
            f"`{name}`" + ("" if output.default else " (on request)"),
            ", ".join(output.dims),
            output.units,
            output.long_name,
            f"`{output.bmi_name.format('NAME')}`" if output.bmi_name else "",
        ]
        for name, output in outputs.items()
    ]


def reference(schema):
    """Return the text of the reference page."""
    forcing = [
        [f"`{name}`", v.units, f"{v.low:g} to {v.high:g}", ", ".join(f"`{n}`" for n in v.bmi_names)]
        for name, v in VARIABLES.items()
    ]
    groups = {"Every model": HABITAT_OUTPUTS, "Models that count fish": FISH_OUTPUTS}
    groups["With `management`"] = management.OUTPUTS
    groups |= {
        f"`{kind}`": model_class(kind).outputs for kind in MODELS if model_class(kind).outputs
    }
    lines = [
        "# Reference\n",
        "`python docs/make_reference.py` makes this page from the code, and also the config's JSON",
        "Schema, `fishbmi/config/schema.json`, which is installed with the package. An editor",
        "with the YAML language server completes and checks keys from it, given a first line of",
        "`# yaml-language-server: $schema=PATH/schema.json` in the config.\n",
        "## Forcing variables\n",
        "A value outside the limits is refused in a wet cell. A second BMI name is an older one.\n",
        *table(["name", "unit", "limits", "BMI input"], forcing),
        "\n## Result variables\n",
        "Each has the dimension `time` first. In a BMI name, `NAME` is the species in lower-case",
        "ASCII with hyphens (`Brown Trout` is `brown-trout`). The BMI gives a patch's value for",
        "each of its cells.",
    ]
    for title, outputs in groups.items():
        headers = ["name", "dimensions", "unit", "meaning", "BMI output"]
        lines += [f"\n### {title}\n", *table(headers, output_rows(outputs))]
    lines += ["\n## Config keys\n", "A species' needed keys may come from a preset.\n"]
    return "\n".join([*lines, *Keys(schema).lines, ""])


def contents():
    """Return what each file should hold."""
    schema = config_json_schema()
    return {REFERENCE: reference(schema), SCHEMA: json.dumps(schema, indent=1) + "\n"}


if __name__ == "__main__":
    for path, text in contents().items():
        path.write_text(text, encoding="utf-8")
