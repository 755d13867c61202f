"""Correcting, adding and removing results."""

import re

import polars as pl

from kclink.errors import KclinkError, listed
from kclink.library.building import cells
from kclink.library.building.cells import ROW
from kclink.library.building.change import NOT_SAVED, Change, rebuilt
from kclink.model import tables
from kclink.model.study import Study
from kclink.notation import plain_number

NUMBERS = ("value", "U", "k", "u")
_LIMIT_SIGN = re.compile(r"[<>≤≥]=?\s*")


def result_grid(study: Study, comparison: str, point: str) -> pl.DataFrame:
    rows = study.layout.rows[comparison]
    rows = rows[study.layout.point[rows] == study.point_index(point)]
    return tables.as_entered(study.results[rows]).select(
        pl.Series(ROW, rows, pl.Int64), "lab", "date", *NUMBERS, pl.col("included") == "yes"
    )


def correct(
    study: Study, comparison: str, point: str, shown: pl.DataFrame, edited: pl.DataFrame
) -> Change:
    """`shown` has rows of `result_grid`, and `edited` what the user has made of them."""
    filled = pl.any_horizontal(pl.col("lab", "date", *NUMBERS).is_not_null())
    edited = _in_plain_notation(cells.tidied(edited).filter(filled)).with_columns(
        comparison=pl.lit(comparison),
        point=pl.lit(point),
        included=pl.col("included").fill_null(True).cast(pl.String),
    )
    # Alone first, so that a message counts the rows as the grid does.
    tables.parse_results(edited.drop(ROW).with_row_index(tables.ROW, offset=1))

    everything = tables.as_entered(study.results).with_columns(pl.int_range(pl.len()).alias(ROW))
    extras = everything.select(ROW, pl.selectors.starts_with(tables.EXTRA))
    place = pl.col(ROW).fill_null(shown[ROW].max() if shown.height else everything.height)
    entered = pl.concat(
        [
            everything.join(shown, on=ROW, how="anti"),
            edited.join(extras, on=ROW, how="left", maintain_order="left").with_columns(place),
        ],
        how="diagonal",
    ).sort(ROW, maintain_order=True)

    gone = set(shown["lab"]).difference(entered.filter(comparison=comparison, point=point)["lab"])
    absent = gone.difference(entered.filter(comparison=comparison)["lab"])
    of_gone = (pl.col("comparison") == comparison) & pl.col("lab").is_in(list(gone))
    budgets = tuple(
        each
        for each in study.info.budgets
        if not ((each.comparison, each.point) == (comparison, point) and each.lab in gone)
    )
    changed = rebuilt(
        study,
        study.info.but(budgets=budgets),
        entered=entered.drop(ROW),
        participants=study.participants.remove(of_gone, pl.col("lab").is_in(list(absent))),
        printed=study.printed.remove(of_gone, point=point),
    )
    cautions = []
    if removed := listed(shown.join(edited, on=ROW, how="anti")["lab"]):
        cautions.append(f"You deleted the row of {removed} at {point}.")
    if absent:
        cautions.append(f"{listed(sorted(absent))} will no longer take part in {comparison}.")
    return Change(changed, cautions=tuple(cautions))


def _in_plain_notation(grid: pl.DataFrame) -> pl.DataFrame:
    problems: list[tuple[int, str]] = []

    def plain(row: int, column: str, text: str) -> str:
        sign = found[0] if column == "value" and (found := _LIMIT_SIGN.match(text)) else ""
        try:
            return sign + plain_number(text.removeprefix(sign))
        except KclinkError as error:
            problems.append((row, f"Row {row + 1} ({grid['lab'][row]}), {column}: {error}"))
            return text

    columns = [
        pl.Series(
            name, [text and plain(i, name, text) for i, text in enumerate(grid[name])], pl.String
        )
        for name in NUMBERS
    ]
    if problems:
        raise KclinkError(f"{NOT_SAVED}:", [words for _, words in sorted(problems)])
    return grid.with_columns(columns)
