"""The life-cycle model: stages with a capacity, eggs, seasons and migration."""

from fishbmi.models.life_cycle.model import LifeCycle

__all__ = ["LifeCycle"]
