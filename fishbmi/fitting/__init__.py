"""Fitting habitat models and the Stefan line to users' own observations."""
