"""Habitat through time: duration curves, and continuous-under-threshold curves."""
