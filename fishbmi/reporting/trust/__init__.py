"""How far to trust a result: where its values come from, how it was tested, and its warnings."""

from fishbmi.reporting.plots.labels import capital, counted
from fishbmi.reporting.summary import WHAT_RANGES_COVER, Findings, Section
from fishbmi.reporting.trust.origins import WEAK, aucs_of, library_species, origins_of, remarks_of
from fishbmi.reporting.trust.warnings import Group
from fishbmi.reporting.words import few, sentence
from fishbmi.results.reading import Result

_SKILL = "Held-out skill for "
_UNFITTED = {
    "connectivity": "rest on the passabilities that were given, and count river rather than fish",
    "priorities": "rest on the costs and passabilities that were given",
    "durations": "are of habitat, and not of fish",
}


def verdict_of(result: Result, findings: Findings, groups: list[Group]) -> str:
    """Say in one sentence how far the answer can be trusted."""
    attrs, serious = result.dataset.attrs, sum(len(g.warnings) for g in groups if g.is_serious)
    doubts = [f"{counted(serious, 'warning')} below could change them" * bool(serious)]
    if aucs_of(result).get(first := findings.foremost.get("species", ""), 1) < WEAK:
        doubts.insert(0, f"the habitat model for {first} is little better than chance")
    if failed := attrs.get("failed_members", 0):
        doubts[-1:] = [f"{failed} of {attrs['members']} runs failed, and are left out"]
    if result.study in ("calibration", "forecast"):
        text = "these figures hold for the sites surveyed, and for years like those fitted"
    elif "synthetic" in result.config.get("domain", {}):
        text = "the river is made up, so these figures only illustrate the method"
    elif result.study in _UNFITTED:
        text = f"these figures {_UNFITTED[result.study]}"
    elif fitted := remarks_of(result, "FITTED"):
        text = f"these figures come from a model that was fitted to surveys{_held_out(fitted)}"
    else:
        library = len(library_species(result)) == len(result.config["species"])
        basis = " for fish from a national library" * library
        text = f"these are a model's figures{basis}, not tested here against surveys of the river"
    return sentence(text, *doubts)


def _held_out(fitted: list[str]) -> str:
    """Sum up the skill that a fitted config's heading records."""
    lines = (
        line.removeprefix(_SKILL).rpartition(": ") for line in fitted if line.startswith(_SKILL)
    )
    poor = {who: skill.startswith("-") or not skill.strip("0.") for who, _, skill in lines}
    if not poor:
        return ", but not tested on other years"
    if names := [who for who, is_poor in poor.items() if is_poor]:
        return (
            f", but in held-out years did no better than each site's mean for {few(names, 'more')}"
        )
    return ", and in held-out years did better than each site's mean"


def trust_of(result: Result, findings: Findings) -> Section:
    """Gather the tests against surveys, and the origin of the species' values."""
    origins, trust = (
        origins_of(result),
        Section([*findings.skill.sentences], [*findings.skill.tables]),
    )
    trust.galleries = findings.skill.galleries
    if (fitted := remarks_of(result, "FITTED")) and result.study != "calibration":
        told = " ".join(capital(line.rstrip(".") + ".") for line in fitted[1:])
        trust.sentences.append(f"The config's heading says that it is {fitted[0]} {told}")
    trust.sentences += origins.sentences
    trust.tables += origins.tables
    if result.study in ("connectivity", "priorities"):
        trust.sentences.append(
            "Passabilities are seldom measured. If they are estimates, try other values before "
            "choosing between barriers that are close."
        )
    elif result.study in (None, "compare", "ensemble", "sweep", "barriers"):
        lack = "No range is given for these figures, which does not make them certain."
        trust.sentences.append(WHAT_RANGES_COVER if findings.has_ranges else lack)
    return trust
