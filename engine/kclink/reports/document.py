"""A report's content, apart from the format that it is written in. All text is plain text."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import polars as pl

from kclink.charts.plot import Plot
from kclink.evaluation import Evaluation


@dataclass(frozen=True)
class Subheading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    """Set in bold before the text."""


@dataclass(frozen=True)
class Table:
    caption: str
    cells: pl.DataFrame
    """Text, as `analysis.tables` makes it."""


@dataclass(frozen=True)
class Figure:
    name: str
    """Says which chart it is, for a file of its own: 'DoE 1 kHz'."""
    plot: Plot


Block = Subheading | Paragraph | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    order: int
    blocks: Callable[[Evaluation], Iterable[Block]]
    """A section with no blocks is left out."""
