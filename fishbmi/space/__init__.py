"""Space: the cells where the water is known, the patches where fish live, and their links."""
