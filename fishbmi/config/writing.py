"""Writing config keys as YAML that people can read and paste."""

from collections.abc import Mapping
from typing import Any

import yaml


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        """Write everything out, so that any part can be copied alone."""
        return True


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
