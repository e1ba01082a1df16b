"""The fish assemblage model of Baker and White (2005)."""

from fishbmi.models.assemblage.model import Assemblage

__all__ = ["Assemblage"]
