"""The answer first; then who took part, and the method."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from kclink.analysis import summary, tables
from kclink.analysis.method import method_paragraphs
from kclink.charts.scores import overview_plot
from kclink.evaluation import Evaluation
from kclink.model.choices import NOT_STATED
from kclink.reports.document import Block, Figure, Paragraph, Section, Table
from kclink.reports.record import EDITED
from kclink.reports.scope import MOST_RESULTS, first_rows, narrowed
from kclink.reports.text import sentences

MOST_NAMED = 25
REPORTS = {"values": "measured values", "doe": "DoEs", "linked-doe": "linked DoEs"}


def _summary(evaluation: Evaluation, point: str | None = None) -> Iterator[Block]:
    yield Paragraph(evaluation.study.info.summary)
    if evaluation.scenario.edits:
        yield Paragraph(
            "The numbers in this report follow from the edits in the next section. "
            "They are not those of the study as stored.",
            lead=f"{EDITED}.",
        )
    results = evaluation.on(point=point)
    scale = f"Results are judged on {summary.scale_words(evaluation)}." if results.height else ""
    yield Paragraph(
        sentences(summary.z_sentence(evaluation, point=point), scale),
        lead=summary.headline(evaluation, point=point),
    )
    yield from first_rows(
        "Results that are not satisfactory, the worst first",
        narrowed(summary.needing_attention(evaluation), point),
        lambda rows: tables.attention_table(evaluation, rows),
        MOST_NAMED,
    )
    if results["point"].n_unique() > 1:
        yield Figure("Overview", overview_plot(results, summary.main_score(results)))


def _participants(evaluation: Evaluation) -> Iterator[Block]:
    study = evaluation.study
    comparisons = pl.DataFrame(
        {
            "Comparison": each.name,
            "Kind": each.kind or NOT_STATED,
            "Pilot": each.pilot or NOT_STATED,
            "Years": each.period or NOT_STATED,
            "Labs": str(study.members(each.name).height or "–"),
            "Inputs": REPORTS[each.reports] if study.layout.rows[each.name].size else "none here",
        }
        for each in study.info.comparisons
    )
    yield Table("The comparisons" if comparisons.height > 1 else "The comparison", comparisons)
    stated = [each for each in ("institute", "rmo", "source") if study.participants[each].count()]
    if study.participants.height > MOST_RESULTS / 10 and not {"rmo", "source"} & {*stated}:
        yield Paragraph(
            f"No RMO or traceability source is stated for the {study.participants.height:,} "
            "participants. The workbook lists them."
        )
        return
    yield from first_rows(
        "The participants",
        study.participants,
        lambda rows: tables.participants_table(replace(study, participants=rows)),
    )


def method(evaluation: Evaluation) -> Iterator[Paragraph]:
    if evaluation.results.is_empty():
        return
    yield Paragraph(
        "u is a standard uncertainty and U an expanded one, with the coverage factor k = 2. "
        "D is a degree of equivalence (DoE) on its comparison's own scale"
        + (", and d one on the linked scale." if evaluation.linking else ".")
    )
    for title, words in method_paragraphs(evaluation):
        yield Paragraph(words, lead=f"{title}.", formulas=True)


SECTIONS = [
    Section("Summary", 10, _summary, _summary),
    Section("Participants", 15, _participants),
    Section("Method", 20, method),
]
