"""Comparisons and the links between them. `_U` is expanded with k = 2, `_u` is standard."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from kclink.model.base import Frozen, Name, PerPoint, Positive, UncertaintyPerPoint
from kclink.model.choices import Kind, LinkMethod, ReferenceMethod


class Reference(Frozen):
    method: ReferenceMethod | None = None
    """Unset, it is `weighted-mean`, or `algorithm-a` for values with no uncertainties."""
    lab: Name | None = None
    value: PerPoint | None = None
    U: UncertaintyPerPoint | None = None
    k: Positive = 2
    stability_U: UncertaintyPerPoint | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.method == "reference-lab" and self.lab is None:
            raise ValueError("The method reference-lab needs the name of the reference lab.")
        if self.method == "stated" and self.value is None:
            raise ValueError("The method stated needs the reference value.")
        return self


class Comparison(Frozen):
    name: Name
    kind: Kind | None = None
    pilot: Name | None = None
    years: Annotated[tuple[int, ...], Field(max_length=2)] = ()
    reports: Literal["values", "doe", "linked-doe"] = "values"
    """Measured values, published DoEs, or DoEs published on the parent's scale."""
    reference: Reference = Reference()
    transfer_U: UncertaintyPerPoint | None = None
    derived: str | None = None
    """How the inputs were derived, where the source does not print them."""
    resolution: Positive | None = None
    """The last digit of the printed numbers that derived inputs come from."""

    @property
    def measured(self) -> bool:
        return self.reports == "values"

    @property
    def period(self) -> str:
        return "–".join(str(year) for year in dict.fromkeys(self.years))


class Link(Frozen):
    child: Name
    parent: Name
    method: LinkMethod | None = None
    labs: tuple[Name, ...] = ()
    """The linking institutes. Unset, they are all that the two comparisons share."""
    dropped: tuple[Name, ...] = ()
    """Shared institutes that are not to link."""

    correction: PerPoint | None = None
    U: UncertaintyPerPoint | None = None
    derived: str | None = None

    rounds: bool = False
    """Two rounds, joined through their common reference lab."""
    drift: PerPoint | None = None
    """The travelling standard's stated drift over both rounds."""

    reproducibility_u: dict[str, UncertaintyPerPoint] = Field(default_factory=dict)
    parent_transfer_u: UncertaintyPerPoint | None = None
    child_transfer_u: UncertaintyPerPoint | None = None
    reference_u: UncertaintyPerPoint | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.correction is None) != (self.U is None) or (
            self.method == "stated" and self.correction is None and not self.rounds
        ):
            raise ValueError(f"A stated link of {self.child} needs both its correction and its U.")
        return self
