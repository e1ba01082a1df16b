"""Maps and charts. `fishbmi.plots` offers the public ones."""
