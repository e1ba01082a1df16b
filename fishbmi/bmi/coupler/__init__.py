"""Stepping the fish beside any model that has a BMI, without a framework."""

from fishbmi.bmi.coupler.stepping import Coupler

__all__ = ["Coupler"]
