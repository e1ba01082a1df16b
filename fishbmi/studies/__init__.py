"""Studies: many runs of one config, which are its members, and what they show together."""
