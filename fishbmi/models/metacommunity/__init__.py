"""The age-structured metacommunity model of Rashleigh et al. (2012)."""

from fishbmi.models.metacommunity.model import Metacommunity

__all__ = ["Metacommunity"]
