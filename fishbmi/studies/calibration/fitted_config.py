"""Writing a config with its fitted values."""

from collections.abc import Mapping, Sequence

from fishbmi.config import Config
from fishbmi.config.writing import as_yaml
from fishbmi.config.written import as_written
from fishbmi.studies.calibration.sites import holds_capacities
from fishbmi.studies.members import Settings


def fitted_text(
    fitted: Settings,
    base: Config,
    scenarios: Mapping[str, Config],
    origin: str,
    notes: Sequence[str],
) -> str:
    """Return `fitted` in full, so that it runs from any folder, with the scenarios of `base`."""
    before = as_written(base)
    changes = {name: _difference(before, as_written(other)) for name, other in scenarios.items()}
    for scenario in changes.values():
        if "forcing" in scenario:  # which replaces the whole list
            own = [entry for entry in scenario["forcing"] if not holds_capacities(entry)]
            scenario["forcing"] = [*own, *filter(holds_capacities, fitted["forcing"])]
    settings = {key: value for key, value in (fitted | {"scenarios": changes}).items() if value}
    header = "".join(f"# {line}\n" for note in (origin, *notes) for line in note.splitlines())
    return header + as_yaml(settings)


def _difference(before: Settings, after: Settings) -> Settings:
    """Return the scenario that turns one config into the other."""
    changed: Settings = dict.fromkeys(key for key in before if key not in after)
    for key, value in after.items():
        if isinstance(value, dict) and isinstance(before.get(key), dict):
            changed |= {key: inner} if (inner := _difference(before[key], value)) else {}
        elif value != before.get(key):
            changed[key] = value
    return changed
