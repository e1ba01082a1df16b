"""Life history, lethal heat and dispersal, each with its source."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from survey import Survey

CHOSEN = yaml.safe_load((Path(__file__).parent / "chosen.yaml").read_text("utf-8"))
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
NUMBERS = {"length": "MAXTL", "maturity": "MATUAGE", "longevity": "LONGEVITY", "eggs": "FECUNDITY"}
#: The flags of FishTraits that say where a species lives.
HAUNTS = [
    "SLOWCURR",
    "MODCURR",
    "FASTCURR",
    "PREFLOT",
    "PREFLEN",
    "CREEK",
    "SMALLRIV",
    "LARGERIV",
    "LACUSTRINE",
    "LOWLAND",
    "UPLAND",
    "MONTANE",
    "MUCK",
    "CLAYSILT",
    "SAND",
    "GRAVEL",
    "COBBLE",
    "BOULDER",
    "VEGETAT",
    "PELAGIC",
]
GUILDS = {"CD": "cold", "CL": "cool", "WM": "warm"}
#: What kills half the fish over days is this much (degC) below the CTmax.
BELOW_CTMAX = 3.6
#: A cool or warm species survives at least this (degC) above its warmest site's summer mean.
ABOVE_WARMEST = 4
#: The best summer mean is at least this far (degC) below what kills, and no more than the guild's.
BELOW_LETHAL, WARMEST_OPTIMUM = 4, {"cold": 16, "cool": 28, "warm": 28}
LONGEST_SEASON = 4  # months
SPRING = np.isin(np.arange(24) // 2, (2, 3, 4, 5))  # by half month
DEGREE_DAYS = 250
#: The typical adult's share of the record length, and the aspect ratio of its tail.
ADULT_LENGTH, ASPECT_RATIO = 0.5, 1.5


class Traits:
    """The tables of traits in a folder."""

    def __init__(self, folder: Path):
        self._fish = pd.read_csv(folder / "fishtraits.csv").set_index("species")
        self._heat = pd.read_csv(folder / "thermofresh_species.csv").set_index("species")
        self._moves = pd.read_csv(folder / "fishmove.csv").set_index("component")
        synonyms = pd.read_csv(folder / "synonyms.csv").dropna(subset="fishtraits_species")
        self._listed_as = dict(zip(synonyms.species, synonyms.fishtraits_species, strict=True))
        self._listed_as |= CHOSEN["listed_as"]

    def is_stream_fish(self, name):
        """Whether FishTraits has its genus, and the whole of its life can be modelled."""
        return name not in CHOSEN["left_out"] and len(self._genus(name)) > 0

    def _genus(self, name):
        genus = self._listed_as.get(name, name).split()[0]
        return self._fish[self._fish.index.str.startswith(f"{genus} ")]

    def _own(self, names):
        return self._fish.reindex([self._listed_as.get(name, name) for name in names])

    def likeness(self, taxa):
        """Return how alike each two species are, as products of their traits and kinship."""
        own = self._own(taxa.index)
        numbers = own[HAUNTS].assign(length=np.log(own.MAXTL), climate=own.MAXTEMP / 3)
        kin = taxa.current_guild, taxa.family, taxa.index.str.split().str[0]
        columns = [(numbers - numbers.mean()).fillna(0), 1.5 * pd.get_dummies(taxa.thermal_guild)]
        table = np.hstack([part.to_numpy(float) for part in (*columns, *map(pd.get_dummies, kin))])
        return table @ table.T

    def table(self, survey: Survey):
        """Return the columns of the library that do not come from a fit."""
        rows = pd.DataFrame(map(self._life, survey.taxa.index), survey.taxa.index)
        orders = [np.median(survey.sites.stream_order[at]) for at in survey.present.T]
        rows["dispersal"] = self._dispersal(rows.pop("length"), np.array(orders))
        guild = survey.taxa.thermal_guild.map(GUILDS).fillna("warm")
        rows = rows.assign(guild=guild).join(self._lethal(survey, guild))
        optimum = np.minimum(rows.lethal - BELOW_LETHAL, guild.map(WARMEST_OPTIMUM))
        return rows.assign(warmest_optimum=optimum, too_warm=(rows.lethal - 1)[guild == "cold"])

    def _life(self, name):
        own, genus = self._own([name]).iloc[0], self._genus(name)
        source = "published: FishTraits"
        if own.name != name:
            source += f", as {own.name}"
        borrowed = "derived: the median of its genus in FishTraits"
        row = {"degree_days": DEGREE_DAYS, "degree_days_source": "assumed"}
        for key, column in NUMBERS.items():
            row[key] = genus[column].median() if np.isnan(own[column]) else own[column]
            row[f"{key}_source"] = borrowed if np.isnan(own[column]) else source
        months = own[MONTHS].to_numpy(float)
        row["season_source"] = source if months.sum() > 0 else borrowed
        row["season"] = season(months if months.sum() > 0 else genus[MONTHS].median().to_numpy())
        del row["length_source"]
        row["dies"] = int(name.split()[0] in CHOSEN["spawn_once"])
        for key, (value, source) in CHOSEN["salmonids"].get(name, {}).items():
            row |= {key: value} | ({f"{key}_source": source} if key != "length" else {})
        return row

    def _dispersal(self, record_length, order):
        """Return the root mean square (m) of a year's moves; two thirds stay and a third roam."""
        stay, roam = (
            np.exp(
                fit.intercept
                + fit.ln_length_mm * np.log(10 * ADULT_LENGTH * record_length)
                + fit.aspect_ratio * ASPECT_RATIO
                + fit.sqrt_stream_order * np.sqrt(order)
                + fit.ln_days * np.log(365)
            )
            for fit in (self._moves.loc["sigma_stat"], self._moves.loc["sigma_mob"])
        )
        return np.sqrt(2 / 3 * stay**2 + 1 / 3 * roam**2)

    def _lethal(self, survey, guild):
        tests = self._heat.reindex(guild.index)
        own = tests.ctmax_15_25_median.fillna(tests.ctmax_median)
        genus = own.groupby([guild.index.str.split().str[0], guild]).transform("median")
        lethal = own.fillna(genus).fillna(own.groupby(guild).transform("median")) - BELOW_CTMAX
        whose = np.select([own.notna(), genus.notna()], ["its", "its genus's"], "its guild's")
        source = pd.Series([f"derived: {w} CTmax less {BELOW_CTMAX}" for w in whose], own.index)
        warmest = np.array([survey.sites.temperature[at].max() for at in survey.present.T])
        # Tests of fish kept cool understate what they bear. Cold fish in hot places are in springs.
        raised = (lethal < warmest + ABOVE_WARMEST) & (guild != "cold")
        source[raised] = f"derived: its warmest site's summer mean plus {ABOVE_WARMEST}"
        lethal = lethal.mask(raised, warmest + ABOVE_WARMEST)
        return pd.DataFrame({"lethal": lethal, "lethal_source": source})


def season(months):
    """Return the first day and the day after the last, from each month's share of the season."""
    halves = np.zeros(24, bool)
    for month, share in enumerate(months):
        halves[2 * month] = share >= 0.75 or (share > 0 and months[month - 1] > 0)
        halves[2 * month + 1] = share >= 0.75 or (share > 0 and not halves[2 * month])
    if halves.all():  # all year in the south, so take the summer
        halves[:8] = halves[16:] = False
    # Of two seasons in a year, take the one with more of the spring.
    runs = [(np.roll(halves, -start).argmin(), start) for start in range(24)]
    length, start = max(runs, key=lambda run: (np.roll(SPRING, -run[1])[: run[0]].sum(), run[0]))
    cut = max(length - 2 * LONGEST_SEASON, 0)
    ends = (start + cut // 2) % 24, (start + cut // 2 + length - cut) % 24
    return " ".join(f"{half // 2 + 1:02}-{15 * (half % 2) + 1:02}" for half in ends)
