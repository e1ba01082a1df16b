"""Habitat: how well the water in each cell suits each species and life stage, from 0 to 1."""
