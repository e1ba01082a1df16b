"""Ready-made species, with their data and where each value comes from."""
