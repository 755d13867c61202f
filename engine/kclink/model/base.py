from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, ValidationError

from kclink.errors import KclinkError

# Beyond these, squares and their inverses leave the range of a float.
SMALLEST, LARGEST = 1e-100, 1e100

Name = Annotated[str, StringConstraints(min_length=1)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(gt=0, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]

PerPoint = Number | dict[str, Number]
"""One number for all points, or one for each named point."""
UncertaintyPerPoint = NonNegative | dict[str, NonNegative]


def at_point(numbers: float | Mapping[str, float] | None, point: str) -> float | None:
    return numbers.get(point) if isinstance(numbers, Mapping) else numbers


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def checked(cls, fields: Any, what: str) -> Self:
        """Validate users' input, with a KclinkError that starts with `what` if it is bad."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            problems = list(dict.fromkeys(_plainly(each) for each in error.errors()))
            if len(problems) == 1:
                raise KclinkError(f"{what}: {problems[0]}") from None
            raise KclinkError(f"{what}:", problems) from None

    def but(self, **changes: Any) -> Self:
        """A copy with some fields changed. The changes are not validated."""
        return self.model_copy(update=changes)


def _plainly(problem: Mapping[str, Any]) -> str:
    # A union's branches show up in the location under their type's name.
    steps = [
        f"no. {step + 1}" if isinstance(step, int) else step
        for step in problem["loc"]
        if isinstance(step, int) or not ("[" in step or step.startswith("constrained-"))
    ]
    where = ", ".join(steps)
    if problem["type"] == "missing":
        return f"{where} is missing."
    if problem["type"] == "extra_forbidden":
        return f"{where} is not a known key."
    if problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
        return f"{where}: {message}" if where else message
    message = problem["msg"].replace("Input should", "it should")
    found = problem["input"]
    shown = f" is {found!r}, but" if isinstance(found, str | int | float) else ":"
    return f"{where or 'the content'}{shown} {message}."
