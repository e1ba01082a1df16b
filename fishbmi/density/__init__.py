"""Density: bringing the patches' fish back down to the cells."""
