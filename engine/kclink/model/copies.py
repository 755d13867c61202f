"""Many variants of one point as one study, so that a single evaluation tries them all."""

import numpy as np
import polars as pl

from kclink.methods.sample import Ints
from kclink.model.per_point import map_per_point
from kclink.model.study import Study


def copies_of_point(study: Study, point: str, copies: int) -> tuple[Study, Ints]:
    """A study whose points are copies of `point`, and the rows of `study` that each one holds.

    With n such rows, result i of copy c is row c·n + i.
    """
    rows = np.flatnonzero(study.layout.point == study.point_index(point))
    names = pl.int_range(copies, eager=True).cast(pl.String)
    results = study.results[np.tile(rows, copies)].with_columns(
        point=names.gather(np.repeat(np.arange(copies), rows.size))
    )

    def for_each_copy(numbers: dict[str, float]) -> dict[str, float]:
        return dict.fromkeys(names, numbers[point]) if point in numbers else {}

    info = map_per_point(study.info, for_each_copy).but(budgets=(), notes=())
    points = pl.DataFrame({"point": names, "unit": study.unit(point)})
    return Study.assemble(info, points, study.participants, results, study.printed.clear()), rows
