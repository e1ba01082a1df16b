"""Grouping surveys into assemblages, and telling the assemblages apart by habitat."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishbmi.basics.arrays import Floats, Ints, ratio
from fishbmi.fitting.assemblages.table import Surveys
from fishbmi_adapters.errors import InputError, require, some, warn

_LEADING = 3  # species that stand for a survey
_FOLDS, _REPEATS = 5, 10


@dataclass(frozen=True)
class Assemblage:
    """A kind of fish community, found in some number of `streams`."""

    streams: int
    #: Each species' mean fraction of the biomass, the largest first.
    shares: pd.Series
    #: The mean of all species together (kg ha-1), or NaN.
    biomass: float = np.nan

    def __str__(self) -> str:
        named = self.shares[self.shares.round(2) >= min(0.1, round(self.shares.iloc[0], 2))]
        return ", ".join(f"{species} {share:.0%}" for species, share in named.items())


@dataclass(frozen=True)
class Ranking:
    """Assemblages by number, the likeliest first, with relative `scores` from 1 down to 0."""

    order: Ints
    scores: Floats

    @classmethod
    def of(cls, scores: Floats) -> "Ranking":
        """Rank by any scores of which the highest is best."""
        order = np.argsort(-scores, kind="stable")
        return cls(order, 1 - ratio(scores.max() - scores[order], np.ptp(scores)))


@dataclass(frozen=True)
class Accuracy:
    """How often a survey's assemblage is the first choice, and among the first three."""

    first: float
    first_three: float


def leading_shares(surveys: Surveys) -> Floats:
    """Return the percent of biomass by (survey, species), with 0 for all but the leading three."""
    shares = surveys.shares
    return np.asarray(
        100 * shares.where(shares.rank(axis=1, method="first", ascending=False) <= _LEADING, 0)
    )


class Clusters:
    """The assemblages among `surveys`: at most `count`, by default one per ten surveys up to 16.

    Those with under 2% of the surveys, or under five, are dissolved into the others.
    """

    def __init__(self, surveys: Surveys, count: int | None = None, seed: int = 0) -> None:
        self.surveys, self._seed = surveys, seed
        points = leading_shares(surveys)
        smallest = max(_FOLDS, round(0.02 * len(points)))
        count = min(count or max(2, min(len(points) // 10, 16)), len(np.unique(points, axis=0)))
        k_means = require("sklearn.cluster", "fit", "Clustering").KMeans
        found = k_means(count, n_init=30, random_state=seed).fit(points)
        while count > 1 and (sizes := np.bincount(found.labels_, minlength=count)).min() < smallest:
            centres, count = np.delete(found.cluster_centers_, sizes.argmin(), axis=0), count - 1
            found = k_means(count, init=centres, n_init=1).fit(points)
        if count < 2:
            raise InputError(
                f"the {len(points)} surveys do not fall into two assemblages of {smallest} or "
                "more. Use more surveys, or predict without a table."
            )
        by_size = np.argsort(-np.bincount(found.labels_), kind="stable")
        #: Each survey's assemblage, numbered from 0 by size.
        self.labels: Ints = np.argsort(by_size)[found.labels_]
        shares, biomass = surveys.shares, surveys.total_biomass
        self.assemblages = [
            Assemblage(
                int(own.sum()), shares[own].mean().sort_values(ascending=False), biomass[own].mean()
            )
            for own in (self.labels == number for number in range(count))
        ]

    def rank(self, stream: Mapping[str, float]) -> Ranking:
        """Rank the assemblages for a `stream` that has a value for each habitat column."""
        habitat, labels = self._described()
        for column, value in stream.items():
            if not (low := habitat[column].min()) <= value <= (high := habitat[column].max()):
                warn(
                    f"{column} is {value:g}, outside the {low:g} to {high:g} of the surveys, so "
                    "the prediction is extrapolated. Is it in the column's unit?"
                )
        values = [[stream[column] for column in habitat.columns]]
        return Ranking.of(self._scores(habitat.to_numpy(), labels, np.array(values))[0])

    def most_similar(self, stream: Mapping[str, float], assemblage: int) -> str:
        """Return the survey of an assemblage whose habitat is nearest, in standard deviations."""
        habitat, labels = self._described()
        distance = (((habitat - pd.Series(stream)) / habitat.std()) ** 2).sum(axis=1)
        return str(distance[labels == assemblage].idxmin())

    def accuracy(self) -> dict[str, Accuracy]:
        """Cross-validate the ranking, and set it beside two that know nothing of the habitat."""
        habitat, labels = self._described()
        values, count = habitat.to_numpy(), len(self.assemblages)
        site = pd.factorize(self.surveys.site[habitat.index])[0]
        random, places = np.random.default_rng(self._seed), []
        for _ in range(_REPEATS):
            # All visits to a site are held out together, or one would give the other away.
            fold = random.permutation(site.max() + 1)[site] % _FOLDS
            for held in (fold == number for number in np.unique(fold)):
                scores = self._scores(values[~held], labels[~held], values[held])
                places.append((np.argsort(-scores) == labels[held, None]).argmax(axis=1))
        place, sizes = np.concatenate(places), np.sort(np.bincount(labels))[::-1] / labels.size
        return {
            "by habitat, cross-validated": Accuracy((place < 1).mean(), (place < 3).mean()),
            "always the commonest": Accuracy(sizes[0], sizes[:3].sum()),
            "chance": Accuracy(1 / count, min(3 / count, 1)),
        }

    def _described(self) -> tuple[pd.DataFrame, Ints]:
        """Return the habitat and the labels of the surveys that have every value."""
        habitat = self.surveys.habitat
        whole = habitat.notna().all(axis=1).to_numpy()
        gappy = some(habitat.columns[habitat.isna().any()])
        if (np.bincount(self.labels[whole], minlength=len(self.assemblages)) < 2).any():
            raise InputError(f"too few surveys have a value for {gappy}. Leave a column out.")
        if not whole.all():
            warn(f"{(~whole).sum()} surveys are not used to predict, for gaps in {gappy}.")
        for column in habitat.columns[habitat[whole].nunique() < 2]:
            raise InputError(f"'{column}' is the same in every survey. Leave it out.")
        return habitat[whole], self.labels[whole]

    def _scores(self, known: Floats, labels: Ints, unknown: Floats) -> Floats:
        """Return linear discriminant scores by (stream, assemblage)."""
        scores = np.full((len(unknown), len(self.assemblages)), -np.inf)
        present = np.unique(labels)
        if present.size == 1 or labels.size <= present.size:
            scores[:, present] = 0
            return scores
        analysis: Any = require("sklearn.discriminant_analysis", "fit", "Prediction")
        found = analysis.LinearDiscriminantAnalysis().fit(known, labels).decision_function(unknown)
        scores[:, present] = found if present.size > 2 else np.column_stack([-found, found])
        return scores
