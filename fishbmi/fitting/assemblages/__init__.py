"""From fish surveys to biomass, assemblages and a config (Rashleigh et al. 2004, chapter 3)."""
