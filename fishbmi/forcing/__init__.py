"""Forcing: the water on the cells through time, from files, regressions or a host model."""
