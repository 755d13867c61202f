"""An evaluation's arrays as the frames that everything else reads."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from kclink.evaluation.chain import Step
from kclink.evaluation.linked import LinkedScale
from kclink.evaluation.notes import LINKED, NETWORK_FIT
from kclink.evaluation.own import OwnScale
from kclink.evaluation.scoring import UNSCORED_WORDS, Reasons, Scores
from kclink.methods import scores as limits
from kclink.methods.consistency import ChiSquared
from kclink.methods.sample import Floats, K, Mask
from kclink.model.study import Study
from kclink.model.tables import RESULT_KEY

VERDICT = pl.Enum(limits.VERDICTS)
SCORES = ("En", "z", "z_prime", "zeta")

_REASON = pl.Enum(UNSCORED_WORDS.values())


def tabulate(
    study: Study, own: Mapping[str, OwnScale], linking: LinkedScale | None
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """references, links, consistency and results."""
    tests = {name: (each.chi2, each.scores.sigma) for name, each in own.items()}
    if linking:
        tests[LINKED] = linking.chi2, linking.scores.sigma
        if fit := linking.fit:
            tests[NETWORK_FIT] = replace(fit, n=fit.n * (fit.n > 1)), study.per_point(None)
    return (
        _references(study, list(own.values())),
        _links(study, own, linking.steps if linking else ()),
        _consistency(study, tests),
        _results(study, own, linking),
    )


def _floats(values: Floats) -> pl.Series:
    return pl.Series(values, nan_to_null=True)


class _Grid:
    """The rows of a frame that has one for each of some parts at each point where it is present."""

    def __init__(self, study: Study, present: Sequence[Mask]) -> None:
        self._shape = len(present), study.points.height
        self._part, self._point = np.nonzero(np.reshape(present, self._shape))
        self.points = study.points["point"][self._point]

    def words(self, of_part: Iterable[str]) -> pl.Series:
        return pl.Series(list(of_part), dtype=pl.String)[self._part]

    def array(self, of_part: Iterable[NDArray[Any]]) -> NDArray[Any]:
        return np.reshape(list(of_part), self._shape)[self._part, self._point]

    def numbers(self, of_part: Iterable[Floats]) -> pl.Series:
        return _floats(self.array(of_part))


def _references(study: Study, own: Sequence[OwnScale]) -> pl.DataFrame:
    grid = _Grid(study, [(each.results.n > 0) | ~np.isnan(each.reference.value) for each in own])
    return pl.DataFrame(
        {
            "comparison": grid.words(each.comparison.name for each in own),
            "point": grid.points,
            "method": grid.words(each.method for each in own),
            "value": grid.numbers(each.reference.value for each in own),
            "U": grid.numbers(K * each.reference.u for each in own),
            "tau": grid.numbers(each.tau for each in own),
        }
    )


def _links(study: Study, own: Mapping[str, OwnScale], steps: Sequence[Step]) -> pl.DataFrame:
    present = [(own[e.link.child].results.n > 0) | ~np.isnan(e.correction.value) for e in steps]
    grid = _Grid(study, present)
    return pl.DataFrame(
        {
            "child": grid.words(step.link.child for step in steps),
            "parent": grid.words(step.link.parent for step in steps),
            "point": grid.points,
            "method": grid.words(step.method for step in steps),
            "labs": grid.words(", ".join(step.labs) for step in steps),
            "correction": grid.numbers(step.correction.value for step in steps),
            "U": grid.numbers(K * step.correction.u for step in steps),
        }
    )


def _consistency(study: Study, tests: Mapping[str, tuple[ChiSquared, Floats]]) -> pl.DataFrame:
    grid = _Grid(study, [(test.n > 0) | ~np.isnan(sigma) for test, sigma in tests.values()])
    chi2 = grid.array(test.chi2 for test, _ in tests.values())
    n = grid.array(test.n for test, _ in tests.values()) * ~np.isnan(chi2)
    test = ChiSquared(np.where(n > 1, chi2, np.nan), n)
    found, critical = _floats(test.chi2), _floats(test.critical)
    return pl.DataFrame(
        {
            "scope": grid.words(tests),
            "point": grid.points,
            "chi2": found,
            "dof": _floats(test.dof).cast(pl.Int64),
            "critical": critical,
            "p": _floats(test.p),
            "consistent": found <= critical,
            "birge": _floats(test.birge),
            "sigma": grid.numbers(sigma for _, sigma in tests.values()),
        }
    )


def _judged(
    doe: Floats, u: Floats, score: Callable[[str], Floats], unscored: Reasons
) -> dict[str, pl.Series]:
    columns = {"doe": _floats(doe), "doe_U": _floats(K * u)}
    verdicts = {}
    for name in SCORES:
        values = score(name)
        codes = (limits.en_verdict if name == "En" else limits.z_verdict)(values)
        columns[name] = _floats(values)
        verdicts[f"{name}_verdict"] = _enum(VERDICT, codes, ~np.isnan(values))
    return columns | verdicts | {"unscored": _enum(_REASON, unscored - np.uint8(1), unscored > 0)}


def _enum(kind: pl.Enum, positions: NDArray[np.uint8], present: Mask) -> pl.Series:
    if not present.any():
        return _nulls(kind, present.size)
    codes = pl.Series(positions)
    return (codes if present.all() else codes.set(pl.Series(~present), None)).cat.to(kind)


def _nulls(kind: pl.DataType, size: int) -> pl.Series:
    return pl.Series([None], dtype=kind).new_from_index(0, size)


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
        nulls = {kind: _nulls(kind, size) for kind in {each.dtype for each in on_own.values()}}
        on_linked = {name: nulls[column.dtype] for name, column in on_own.items()}
    value, u = study.results["value"], study.results["u"]
    if not all(each.comparison.measured for each in own.values()):
        published = gathered(lambda each: np.full(each.rows.size, not each.comparison.measured))
        value, u = (column.set(pl.Series(published), None) for column in (value, u))
    return pl.DataFrame(
        {name: study.results[name] for name in RESULT_KEY}
        | {"included": pl.Series(gathered(lambda each: each.included))}
        | {"value": value, "value_U": K * u}
        | on_own
        | {linked_name(name): each for name, each in on_linked.items()}
    )
