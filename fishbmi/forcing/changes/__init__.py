"""The config's ``changes``: edits, flow rules and management practices, by date and reach."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from fishbmi.forcing.changes.change import Change, without_changes
from fishbmi.forcing.changes.downstream import dilute_by
from fishbmi.forcing.changes.edits import Edit
from fishbmi.forcing.changes.practice import Practice, practices
from fishbmi.forcing.changes.ramping import Ramp

__all__ = ["AnyChange", "Change", "dilute_by", "practices", "without_changes"]


def _change(given: Any, info: ValidationInfo) -> Change:
    keys = set(map(str, given)) if isinstance(given, Mapping) else set()
    kind: type[Change] = Edit
    if keys & {"practice", "percent"} and "variable" not in keys:
        kind = Practice
    elif any(key.startswith("ramp") for key in keys):
        kind = Ramp
    return kind.model_validate(given, context=info.context)


AnyChange = Annotated[
    SerializeAsAny[Change], BeforeValidator(_change, json_schema_input_type=Edit | Ramp | Practice)
]
