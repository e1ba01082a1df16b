"""The parts that the page is made of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

WHAT_RANGES_COVER = (
    "A likely range holds nine in ten of the runs. It comes from the uncertain values listed under "
    "the assumptions and from the model's own chance, and does not cover errors in the model or "
    "its other inputs."
)
_MOST_COLUMNS = 7  # that fit on a printed page


@dataclass(frozen=True)
class Table:
    """Rows of text. The columns after the first `text_columns` hold numbers."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1

    def parts(self) -> Iterator["Table"]:
        """Cut a wide table into even parts, each with the columns of text."""
        own, numbers = self.text_columns, len(self.headings) - self.text_columns
        count = -(-numbers // max(_MOST_COLUMNS - own, 3)) or 1
        for n in range(count):
            kept = slice(own + n * numbers // count, own + (n + 1) * numbers // count)
            headings, *rows = ([*row[:own], *row[kept]] for row in (self.headings, *self.rows))
            title, note = "" if n else self.title, self.note if n == count - 1 else ""
            yield replace(self, title=title, headings=headings, rows=rows, note=note)


@dataclass(frozen=True)
class Gallery:
    """Charts under one heading, each as its description and its SVG in base64."""

    title: str
    pictures: list[tuple[str, str]]
    note: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Shares:
    """Bars that each divide a whole into parts: fractions by group, by bar and by part."""

    title: str
    groups: dict[str, dict[str, dict[str, float]]]
    #: The colour of each part.
    colours: dict[str, str]
    note: str = ""


@dataclass
class Section:
    """Sentences, and what bears them out."""

    sentences: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    galleries: list[Gallery] = field(default_factory=list)
    shares: Shares | None = None

    def __bool__(self) -> bool:
        return bool(self.sentences or self.tables or self.galleries or self.shares)


@dataclass
class Findings:
    """All that one kind of result has to say."""

    #: The page opens with the first four sentences, and adds one on how far to trust them.
    answer: Section
    why: Section = field(default_factory=Section)
    #: Tests against surveys.
    skill: Section = field(default_factory=Section)
    details: Section = field(default_factory=Section)
    #: A few large figures, each with its meaning.
    figures: list[tuple[str, str]] = field(default_factory=list)
    has_ranges: bool = False
    #: The species and the scenario that the answer is most about.
    foremost: dict[str, str] = field(default_factory=dict)
