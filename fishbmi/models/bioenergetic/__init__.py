"""Cohort bioenergetics in a food web, after BASS (Rashleigh et al. 2004, chapter 5).

`model` holds the order of a day's events, and each process has a module of its own. Arrays are by
(cohort, patch), with the age classes of each species in turn. Mass is in grams, and dry unless it
is called wet; time is in days.
"""

from fishbmi.models.bioenergetic.model import Bioenergetic

__all__ = ["Bioenergetic"]
