"""First steps with a user's own file: what is in it, and a config that runs on it."""
