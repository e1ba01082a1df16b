"""Putting a run together, and the one time loop that every front drives."""

from fishbmi.simulation.loop import Simulation

__all__ = ["Simulation"]
