"""The adapters that a ``forcing`` entry can name."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from fishbmi.basics.schema import choose, written_as
from fishbmi.forcing.air2stream import Air2streamEntry
from fishbmi.forcing.chain import Entry
from fishbmi.forcing.constant import ConstantEntry
from fishbmi.forcing.coupled import CoupledEntry
from fishbmi.forcing.files import DataEntry, FileEntry
from fishbmi.forcing.flow_lookup import FlowLookupEntry
from fishbmi.forcing.hydro_tool import HydroToolEntry
from fishbmi.forcing.mohseni import MohseniEntry
from fishbmi.forcing.stefan import StefanEntry

ADAPTERS: dict[str, type[Entry]] = {
    "file": FileEntry,
    "data": DataEntry,
    "constant": ConstantEntry,
    "coupled": CoupledEntry,
    "hydro_tool": HydroToolEntry,
    "stefan": StefanEntry,
    "mohseni": MohseniEntry,
    "air2stream": Air2streamEntry,
    "flow_lookup": FlowLookupEntry,
}

AnyEntry = Annotated[
    SerializeAsAny[Entry],
    BeforeValidator(
        lambda given, info: choose(ADAPTERS, given, "adapter").model_validate(
            given, context=info.context
        ),
        json_schema_input_type=written_as(ADAPTERS.values()),
    ),
]
