"""Published regressions that give one variable of the water from others."""
