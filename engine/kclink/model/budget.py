from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from kclink.methods.budget import Combined, combine, from_half_width
from kclink.model.base import Frozen, Name, NonNegative, Number, Positive
from kclink.notation import last_digit

Distribution = Literal["normal", "rectangular", "triangular", "u-shaped"]


class Component(Frozen):
    """One input of a budget, given as u, as U and k, or as a distribution's half-width."""

    name: Name
    u: NonNegative | None = None
    U: NonNegative | None = None
    k: Positive = 2
    half_width: NonNegative | None = None
    distribution: Distribution = "normal"
    sensitivity: Number = 1
    dof: Annotated[float, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        if [self.u, self.U, self.half_width].count(None) != 2:
            raise ValueError(f"{self.name} needs exactly one of u, U and half_width.")
        if self.half_width is not None and self.distribution == "normal":
            raise ValueError(
                f"The half-width of {self.name} needs a rectangular, triangular or u-shaped "
                "distribution."
            )
        return self

    @property
    def standard(self) -> float:
        if self.half_width is not None:
            return from_half_width(self.half_width, self.distribution)
        return self.U / self.k if self.U is not None else self.u or 0.0


class Budget(Frozen):
    comparison: Name
    point: Name
    lab: Name
    components: Annotated[tuple[Component, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        if len({each.name for each in self.components}) < len(self.components):
            raise ValueError(f"Two components of {self.lab}'s budget have the same name.")
        return self

    def combined(self) -> Combined:
        return combine([(each.standard, each.sensitivity, each.dof) for each in self.components])

    def agrees_with(self, result: Mapping[str, Any]) -> bool:
        """Whether the budget gives a row's reported uncertainty, to the digits reported."""
        if result["u"] is None:
            return False
        rounding = last_digit(result["uncertainty_text"]) / 2 / (result["k"] or 1)
        return bool(abs(self.combined().u - result["u"]) <= rounding + 1e-9 * result["u"])
