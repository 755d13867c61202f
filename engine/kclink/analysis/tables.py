"""Tables as people read them: text, rounded, under the field's own headers.

Pages, the terminal and reports all show these. Each takes rows of an evaluation's frames.
"""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from kclink.analysis.summary import SCORE_TITLES, chi2_texts, p_text, reference_digits, score_text
from kclink.evaluation import Evaluation
from kclink.evaluation.notes import LINKED
from kclink.model.choices import NOT_STATED
from kclink.model.study import Study
from kclink.notation import BLANK, rounded, significant

Row = Mapping[str, Any]


def text_table(
    frame: pl.DataFrame, cells: Callable[[Row], Mapping[str, str | None]]
) -> pl.DataFrame:
    """A table with `cells(row)` for each row. A column that is None throughout is left out."""
    rows = [cells(row) for row in frame.iter_rows(named=True)]
    headers = dict.fromkeys(name for row in rows for name in row)
    return pl.DataFrame(
        {
            name: [row.get(name) or "" for row in rows]
            for name in headers
            if any(row.get(name) is not None for row in rows)
        }
    )


def with_unit(header: str, unit: str | None) -> str:
    return f"{header} [{unit}]" if unit else header


class Places:
    """The cells that say where a row belongs: only those that differ between a frame's rows."""

    def __init__(self, study: Study, frame: pl.DataFrame) -> None:
        self._units = dict(
            study.points.join(frame.select("point"), on="point", how="semi").iter_rows()
        )
        distinct = set(self._units.values())
        self._mixed = len(distinct) > 1
        self._unit = None if self._mixed or not distinct else distinct.pop()
        self._comparisons = "comparison" in frame.columns and frame["comparison"].n_unique() > 1

    def cells(self, row: Row) -> dict[str, str | None]:
        return {
            "Comparison": row["comparison"] if self._comparisons else None,
            "Point": row["point"] if len(self._units) > 1 else None,
            "Unit": self._units[row["point"]] or "" if self._mixed else None,
        }

    def header(self, name: str) -> str:
        return with_unit(name, self._unit)


def doe_symbol(scale: str) -> str:
    return "d" if scale == "linked" else "D"


def verdict_text(row: Row) -> str:
    if row["verdict"] is None:
        return f"not scored: {row['unscored']}" if row["unscored"] else "not scored"
    causes = [
        SCORE_TITLES[name] for name in ("En", "z") if row[f"{name}_verdict"] == row["verdict"]
    ]
    words = str(row["verdict"]) + (
        "" if row["verdict"] == "satisfactory" else f" ({', '.join(causes)})"
    )
    return words if row["included"] else f"{words}; left out"


def results_table(
    evaluation: Evaluation,
    results: pl.DataFrame,
    scale: str | None = None,
    scores: tuple[str, ...] = ("En", "z"),
) -> pl.DataFrame:
    """`results` are rows of `evaluation.on(scale)`."""
    places = Places(evaluation.study, results)
    D = doe_symbol(evaluation.scale(scale))
    measured = {each.name for each in evaluation.study.info.comparisons if each.measured}

    def cells(row: Row) -> dict[str, str | None]:
        doe, doe_U = rounded(row["doe"], row["doe_U"], row["decimals"])
        if row["doe_U"] == 0:
            doe = rounded(row["doe"], row["reported_U"], row["decimals"])[0]
        value, value_U = None, None
        if row["comparison"] in measured or (row["value_text"] and row["doe"] is None):
            value = row["value_text"].replace("-", "−")
            value_U = row["value_U"] and rounded(None, row["value_U"], row["decimals"])[1]
        return {
            **places.cells(row),
            "Lab": row["lab"],
            "Date": row["date"],
            places.header("x"): value,
            "U(x)": value_U,
            places.header(D): doe,
            f"U({D})": doe_U,
            **{SCORE_TITLES[name]: score_text(name, row[name]) for name in scores},
            "Verdict": verdict_text(row),
        }

    return text_table(results, cells)


def references_table(evaluation: Evaluation, references: pl.DataFrame) -> pl.DataFrame:
    references = references.drop_nulls("value")
    places = Places(evaluation.study, references)

    def cells(row: Row) -> dict[str, str | None]:
        value, U = rounded(row["value"], row["U"], digits=reference_digits(row["value"], row["U"]))
        return {
            **places.cells(row),
            "Method": row["method"],
            places.header("Reference value"): value,
            "U": U,
            "τ": significant(row["tau"]) if row["tau"] else None,
        }

    return text_table(references, cells)


def links_table(evaluation: Evaluation, links: pl.DataFrame) -> pl.DataFrame:
    places = Places(evaluation.study, links)

    def cells(row: Row) -> dict[str, str | None]:
        correction, U = rounded(
            row["correction"], row["U"], digits=reference_digits(row["correction"], row["U"])
        )
        return {
            **places.cells(row),
            "Comparison": row["child"],
            "Linked to": row["parent"],
            "Through": row["labs"] or BLANK,
            "Rule": row["method"],
            places.header("Δ"): correction,
            "U(Δ)": U,
        }

    return text_table(links, cells)


def consistency_table(evaluation: Evaluation, tests: pl.DataFrame) -> pl.DataFrame:
    places = Places(evaluation.study, tests)
    outcomes = {True: "consistent", False: "not consistent", None: "not tested"}

    def cells(row: Row) -> dict[str, str | None]:
        chi2, critical = chi2_texts(row["chi2"], row["critical"])
        return {
            "Results of": "all, linked" if row["scope"] == LINKED else row["scope"],
            **places.cells(row),
            "χ²": chi2,
            "Critical (95 %)": critical,
            "ν": str(row["dof"] or BLANK),
            "p": p_text(row["p"]),
            "Birge ratio": significant(row["birge"]),
            places.header("σ"): significant(row["sigma"], 4),
            "Outcome": outcomes[row["consistent"]],
        }

    return text_table(tests, cells)


def participants_table(study: Study) -> pl.DataFrame:
    several = study.participants["comparison"].n_unique() > 1

    def cells(row: Row) -> dict[str, str | None]:
        itself = row["source"] is not None and row["source"] == row["institute"]
        return {
            "Comparison": row["comparison"] if several else None,
            "Lab": row["lab"],
            "Institute": row["institute"] if row["institute"] != row["lab"] else None,
            "RMO": row["rmo"] or NOT_STATED,
            "Traceable to": "realises the unit" if itself else row["source"] or NOT_STATED,
        }

    return text_table(study.participants, cells)


def is_numeric(column: pl.Series) -> bool:
    """Whether a column of text holds numbers, and so is set flush right."""
    return bool(column.str.contains(r"^(?:[-+−–±<>≠→.\de% ]| to )*$").all())


def attention_table(evaluation: Evaluation, results: pl.DataFrame) -> pl.DataFrame:
    def cells(row: Row) -> dict[str, str | None]:
        return {
            "Lab": row["label"],
            "Point": row["point"] if evaluation.study.points.height > 1 else None,
            **{SCORE_TITLES[name]: score_text(name, row[name]) for name in ("En", "z")},
            "Verdict": verdict_text(row),
        }

    return text_table(results, cells)


def linking_table(evaluation: Evaluation, results: pl.DataFrame) -> pl.DataFrame:
    """`results` are rows of `evaluation.on("linked")`; each gets its own DoE beside it."""
    own = evaluation.on("own")[results["row"]].select(own="doe", own_U="doe_U", own_En="En")
    places = Places(evaluation.study, results)

    def cells(row: Row) -> dict[str, str | None]:
        D, U_D = rounded(row["own"], row["own_U"], row["decimals"])
        d, U_d = rounded(row["doe"], row["doe_U"], row["decimals"])
        return {
            **places.cells(row),
            "Lab": row["lab"],
            "Date": row["date"],
            places.header("D"): D,
            "U(D)": U_D,
            "Own Eₙ": score_text("En", row["own_En"]),
            places.header("d"): d,
            "U(d)": U_d,
            "Linked Eₙ": score_text("En", row["En"]),
            "Verdict": verdict_text(row),
        }

    return text_table(results.hstack(own), cells)


def tone(cell: str) -> str:
    """Whether a cell is to catch the eye: 'bad', 'warn' or not at all."""
    if cell.startswith(("unsatisfactory", "not consistent", "differs")):
        return "bad"
    return "warn" if cell.startswith("questionable") or "≠" in cell else ""


def at_point(frame: pl.DataFrame, point: str | None) -> pl.DataFrame:
    return frame if point is None else frame.filter(point=point)
