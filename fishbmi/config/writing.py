"""Writing config keys as YAML that people can read and paste."""

import re
from collections.abc import Mapping
from typing import Any

import yaml


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        """Write everything out, so that any part can be copied alone."""
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        """Quote what a config would read as a number, such as a reach named 1e3."""
        style = "'" if re.fullmatch(r"[-+.\d][-+.\deE]*", text) else None
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_multi_representer(str, lambda dumper, text: dumper.represent_text(str(text)))
# pymt's model_metadata makes PyYAML sort every mapping, and the order of species counts.
_Dumper.add_representer(dict, _Dumper.represent_dict)


def as_yaml(keys: Mapping[str, Any] | list[Any]) -> str:
    """Return plain data as YAML, with each innermost list or mapping on one line."""
    return yaml.dump(
        keys,
        Dumper=_Dumper,
        sort_keys=False,
        default_flow_style=None,
        width=100,
        allow_unicode=True,
    )
