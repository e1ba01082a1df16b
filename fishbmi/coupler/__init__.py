"""Stepping the fish beside any model that has a BMI, without a framework."""

from fishbmi.coupler.stepping import Coupler

__all__ = ["Coupler"]
