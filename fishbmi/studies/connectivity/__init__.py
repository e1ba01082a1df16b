"""How well a river is connected, and which of its barriers to fix within a budget."""

from fishbmi.studies.connectivity.index import connectivity
from fishbmi.studies.connectivity.priorities import prioritize

__all__ = ["connectivity", "prioritize"]
