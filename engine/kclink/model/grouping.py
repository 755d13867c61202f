"""The group that each result belongs to."""

from collections.abc import Mapping, Sequence

import polars as pl

from kclink.errors import KclinkError, unknown
from kclink.model.choices import NOT_STATED
from kclink.model.names import traceability_chain
from kclink.model.study import Study
from kclink.model.tables import EXTRA

Merges = Mapping[str, Sequence[str]]
"""A merged group's name, and the groups that go into it."""

GROUPINGS = {
    "rmo": "RMO",
    "traceability": "traceability source",
    "top-source": "top of the traceability chain",
    "comparison": "comparison",
}
BY_SOURCE = {"traceability": 0, "top-source": -1}
"""Which step of the chain above a lab names its group."""


def groupings(study: Study) -> list[str]:
    return list(dict.fromkeys([*GROUPINGS, *study.extra_columns]))


def grouping_title(by: str) -> str:
    return GROUPINGS.get(by, by)


def grouping_named(study: Study, typed: str) -> str:
    """The grouping that a user means, whatever the case that it is typed in."""
    choices = groupings(study)
    alike = [each for each in choices if each.casefold() == typed.casefold()]
    if typed not in choices and len(alike) != 1:
        raise unknown("grouping", typed, choices)
    return typed if typed in choices else alike[0]


def participant_groups(study: Study, by: str, merges: Merges | None = None) -> pl.Series:
    """Each participant's group, for one of GROUPINGS. `merges` defaults to the study's own."""
    if by not in BY_SOURCE:
        return _merged(study, by, study.participants[by], merges)
    sources = {name: study.sources(name) for name in study.info.comparison_names}
    # `Study.sources` has one source an institute, but two of its labs may each state their own.
    name = pl.coalesce("institute", "lab")
    own = pl.when(pl.struct("comparison", name).is_duplicated()).then("source")
    who = study.participants.select("comparison", name, own)
    names = [
        traceability_chain(source, sources[comparison])[BY_SOURCE[by]]
        if (source := stated or sources[comparison].get(lab))
        else None
        for comparison, lab, stated in who.iter_rows()
    ]
    return _merged(study, by, pl.Series(names, dtype=pl.String), merges)


def groups_of(study: Study, by: str, merges: Merges | None = None) -> pl.Series:
    """Each result's group."""
    by = grouping_named(study, by)
    if by in GROUPINGS:
        return participant_groups(study, by, merges).gather(study.layout.participant)
    return _merged(study, by, study.results.get_column(EXTRA + by), merges)


def _merged(study: Study, by: str, names: pl.Series, merges: Merges | None) -> pl.Series:
    names = names.fill_null(NOT_STATED).alias("group")
    chosen = study.info.settings.merged_groups.get(by, {}) if merges is None else merges
    into: dict[str, str] = {}
    for merged, parts in chosen.items():
        for part in parts:
            if merges is not None and part not in names:
                raise unknown("group", part, names.unique(maintain_order=True))
            if into.setdefault(part, merged) != merged:
                raise KclinkError(f"{part} cannot go into both {into[part]} and {merged}.")
    return names.replace(into) if into else names
