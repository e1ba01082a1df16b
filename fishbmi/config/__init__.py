"""The config: reading it, laying scenarios and presets over it, and checking it."""

from fishbmi.config.loading import ConfigSource, load_config
from fishbmi.config.sections import Config

__all__ = ["Config", "ConfigSource", "load_config"]
