"""The CMC uncertainties that users claim for results."""

from kclink.errors import KclinkError
from kclink.model.base import LARGEST, SMALLEST
from kclink.store.studies import Store

_OF_RESULT = "study = $study AND comparison = $comparison AND point = $point AND lab = $lab"


def set_claim(
    store: Store, study: str, comparison: str, point: str, lab: str, U: float | None
) -> None:
    """`U` is expanded with k = 2, in the point's unit. None removes the claim."""
    if U is not None and not SMALLEST <= U <= LARGEST:
        raise KclinkError("A claimed CMC uncertainty must be a finite number above zero.")
    key = {"study": study, "comparison": comparison, "point": point, "lab": lab}
    with store.writing() as connection:
        connection.execute(f"DELETE FROM cmc_claims WHERE {_OF_RESULT}", key)
        if U is None:
            return
        if not connection.execute(f"SELECT 1 FROM results WHERE {_OF_RESULT}", key).fetchall():
            raise KclinkError(f"{lab} has no result in {comparison} of {study} at {point}.")
        connection.execute(
            "INSERT INTO cmc_claims VALUES ($study, $comparison, $point, $lab, $U)", key | {"U": U}
        )
