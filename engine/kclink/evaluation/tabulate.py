"""An evaluation's arrays as the frames that everything else reads."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from kclink.evaluation.linked import LinkedScale
from kclink.evaluation.notes import LINKED
from kclink.evaluation.own import OwnScale
from kclink.evaluation.scoring import UNSCORED_WORDS, Reasons, Scores
from kclink.methods import scores as limits
from kclink.methods.consistency import ChiSquared
from kclink.methods.sample import Floats, K, Mask
from kclink.model.study import Study
from kclink.model.tables import RESULT_KEY

VERDICT = pl.Enum(limits.VERDICTS)
SCORES = ("En", "z", "z_prime", "zeta")

_VERDICTS = pl.Series([*limits.VERDICTS, None], dtype=VERDICT)
_REASONS = pl.Series([None, *UNSCORED_WORDS.values()], dtype=pl.Enum(UNSCORED_WORDS.values()))

_LINKS = {
    "child": pl.String,
    "parent": pl.String,
    "point": pl.String,
    "method": pl.String,
    "labs": pl.String,
    "correction": pl.Float64,
    "U": pl.Float64,
}


def tabulate(
    study: Study, own: Mapping[str, OwnScale], linking: LinkedScale | None
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """references, links, consistency and results."""
    references = pl.concat(_references(study, each) for each in own.values())
    tests = [_consistency(study, name, e.chi2, e.scores.sigma) for name, e in own.items()]
    if linking:
        tests.append(_consistency(study, LINKED, linking.chi2, linking.scores.sigma))
    return references, _links(study, own, linking), pl.concat(tests), _results(study, own, linking)


def _floats(values: Floats) -> pl.Series:
    return pl.Series(values, nan_to_null=True)


def _by_point(study: Study, present: Mask, **columns: Floats | str) -> pl.DataFrame:
    return study.points.select(
        "point",
        **{
            name: pl.lit(each, pl.String) if isinstance(each, str) else _floats(each)
            for name, each in columns.items()
        },
    ).filter(present)


def _references(study: Study, own: OwnScale) -> pl.DataFrame:
    return _by_point(
        study,
        (own.results.n > 0) | ~np.isnan(own.reference.value),
        comparison=own.comparison.name,
        method=own.method,
        value=own.reference.value,
        U=K * own.reference.u,
        tau=own.tau,
    ).select("comparison", pl.exclude("comparison"))


def _links(study: Study, own: Mapping[str, OwnScale], linking: LinkedScale | None) -> pl.DataFrame:
    frames = [
        _by_point(
            study,
            (own[step.link.child].results.n > 0) | ~np.isnan(step.correction.value),
            child=step.link.child,
            parent=step.link.parent,
            method=step.method,
            labs=", ".join(step.labs),
            correction=step.correction.value,
            U=K * step.correction.u,
        ).select(list(_LINKS))
        for step in (linking.steps if linking else ())
    ]
    return pl.concat([pl.DataFrame(schema=_LINKS), *frames])


def _consistency(study: Study, scope: str, test: ChiSquared, sigma: Floats) -> pl.DataFrame:
    untested = (test.n < 2) | np.isnan(test.chi2)
    columns = {
        name: np.where(untested, np.nan, getattr(test, name))
        for name in ("chi2", "dof", "critical", "p", "birge")
    }
    present = (test.n > 0) | ~np.isnan(sigma)
    return _by_point(study, present, scope=scope, **columns, sigma=sigma).select(
        "scope",
        "point",
        "chi2",
        pl.col("dof").cast(pl.Int64),
        "critical",
        "p",
        (pl.col("chi2") <= pl.col("critical")).alias("consistent"),
        "birge",
        "sigma",
    )


def _judged(
    doe: Floats, u: Floats, score: Callable[[str], Floats], unscored: Reasons
) -> dict[str, pl.Series]:
    columns = {"doe": _floats(doe), "doe_U": _floats(K * u)}
    verdicts = {}
    for name in SCORES:
        values = score(name)
        codes = (limits.en_verdict if name == "En" else limits.z_verdict)(values)
        codes[np.isnan(values)] = len(limits.VERDICTS)
        columns[name], verdicts[f"{name}_verdict"] = _floats(values), _VERDICTS.gather(codes)
    return columns | verdicts | {"unscored": _REASONS.gather(unscored)}


def linked_name(column: str) -> str:
    """The name that a column of the own scale has on the linked scale."""
    return {"doe": "linked", "doe_U": "linked_U"}.get(column, f"linked_{column}")


def _results(
    study: Study, own: Mapping[str, OwnScale], linking: LinkedScale | None
) -> pl.DataFrame:
    size = study.results.height

    def gathered(pick: Callable[[OwnScale], NDArray[Any]]) -> NDArray[Any]:
        parts = [(each.rows, pick(each)) for each in own.values()]
        if len(parts) == 1:
            return parts[0][1]
        whole = np.empty(size, dtype=parts[0][1].dtype)
        for rows, part in parts:
            whole[rows] = part
        return whole

    def score_of(scores: Scores, name: str) -> Floats:
        return np.asarray(getattr(scores, name))

    on_own = _judged(
        gathered(lambda each: each.does.x),
        gathered(lambda each: each.does.u),
        lambda name: gathered(lambda each: score_of(each.scores, name)),
        gathered(lambda each: each.unscored),
    )
    if linking:
        does, scores = linking.does, linking.scores
        on_linked = _judged(does.x, does.u, lambda name: score_of(scores, name), linking.unscored)
    else:
        on_linked = {name: column.clear(size) for name, column in on_own.items()}
    measured = pl.Series(gathered(lambda each: np.full(each.rows.size, each.comparison.measured)))
    return study.results.select(
        *RESULT_KEY,
        included=pl.Series(gathered(lambda each: each.included)),
        value=pl.when(measured).then("value"),
        value_U=pl.when(measured).then(K * pl.col("u")),
    ).hstack(pl.DataFrame(on_own | {linked_name(name): each for name, each in on_linked.items()}))
