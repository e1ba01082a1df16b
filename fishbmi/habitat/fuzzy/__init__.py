"""Fuzzy habitat rules, by Mamdani inference."""

from fishbmi.habitat.fuzzy.method import Fuzzy

__all__ = ["Fuzzy"]
