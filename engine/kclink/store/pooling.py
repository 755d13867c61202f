"""Queries across the library: who is who, and which results two studies both hold."""

from collections.abc import Mapping, Sequence

import polars as pl

from kclink.errors import unknown
from kclink.model.choices import NOT_STATED
from kclink.model.names import is_code
from kclink.store.connection import Connection, frame
from kclink.store.institutes import registry_in
from kclink.store.studies import Store

FACETS = ("rmo", "source", "top_source", "country", "kind", "year")
"""What results can be grouped and filtered by."""

_KCDB_NAME = r"^(CC[A-Z]+|BIPM|AFRIMETS|APMP|COOMET|EUR[AO]MET|GULFMET|SIM)[A-Za-z.()]*-[KSP]\d"

# A name in the KCDB's form is one comparison the world over. Any other name, such as "Round 1",
# is the same comparison in two studies only if most of its results are. `home` is the study that
# stands for all that hold it.
_HOMES = f"""
    sizes AS (SELECT study, comparison, count(*) AS size FROM results GROUP BY ALL),
    namesakes AS (
        SELECT comparison, regexp_matches(comparison, '{_KCDB_NAME}') AS registered
        FROM comparisons GROUP BY comparison HAVING count(*) > 1
    ),
    candidates AS (
        SELECT * FROM results SEMI JOIN (FROM namesakes WHERE NOT registered) USING (comparison)
    ),
    in_common AS (
        SELECT a.study, b.study AS other, a.comparison, count(*) AS shared
        FROM candidates a JOIN candidates b
            ON a.study <> b.study AND a.comparison = b.comparison AND a.point = b.point
            AND a.lab = b.lab AND a.date IS NOT DISTINCT FROM b.date
            AND a.value IS NOT DISTINCT FROM b.value AND a.u IS NOT DISTINCT FROM b.u
        GROUP BY ALL
    ),
    twins AS (
        SELECT study, study AS other, comparison FROM comparisons
        UNION ALL
        SELECT a.study, b.study, comparison
        FROM comparisons a JOIN comparisons b USING (comparison) JOIN namesakes USING (comparison)
        WHERE registered
        UNION ALL
        SELECT c.study, other, c.comparison FROM in_common c
        JOIN sizes mine ON mine.study = c.study AND mine.comparison = c.comparison
        JOIN sizes theirs ON theirs.study = other AND theirs.comparison = c.comparison
        WHERE 2 * shared > least(mine.size, theirs.size)
    ),
    homes AS (
        SELECT study, comparison, min(other) AS home, bool_or(other <> study) AS has_twin
        FROM twins GROUP BY ALL
    )
"""

# `who` is a laboratory across the library. A code holds in its comparison, and an institute with
# a name like a code in its study.
_MEMBERS = f"""
    {_HOMES},
    described AS (
        SELECT study, comparison, home, has_twin, position,
            coalesce(kind, max(kind) OVER same) AS kind,
            coalesce(first_year, max(first_year) OVER same) AS first_year,
            coalesce(last_year, max(last_year) OVER same) AS last_year
        FROM comparisons JOIN homes USING (study, comparison)
        WINDOW same AS (PARTITION BY home, comparison)
    ),
    identified AS (
        SELECT d.* EXCLUDE (position), d.position AS comparison_position, p.position, lab, source,
            coalesce(institute, max(institute) OVER same) AS institute,
            coalesce(rmo, max(rmo) OVER same) AS rmo,
            coalesce(cmc_status, max(cmc_status) OVER same) AS cmc_status
        FROM participants p JOIN described d USING (study, comparison)
        WINDOW same AS (PARTITION BY home, comparison, lab)
    ),
    members AS (
        SELECT i.*, s.title, s.quantity, s.shipped, n.country,
            coalesce(NOT n.is_code, false) AS named,
            CASE
                WHEN institute IS NULL THEN concat(lab, ' (', comparison, ', ', home, ')')
                WHEN n.is_code THEN
                    concat(institute, ' (', min(home) OVER (PARTITION BY study, institute), ')')
                ELSE n.name
            END AS who
        FROM identified i JOIN studies s ON s.id = i.study
        LEFT JOIN names n ON n.printed = i.institute
    )
"""

# Of a result's copies, the one to count is scored, and from the study with most labs at that point.
_RESULTS = rf"""
    WITH {_MEMBERS},
    copies AS (
        SELECT scores.* EXCLUDE (source, top_source), unit, claimed_U,
            who, named, institute, home, has_twin, shipped, comparison_position,
            first_year, last_year, coalesce(nullif(quantity, ''), title) AS quantity,
            coalesce(m.rmo, $not_stated) AS rmo,
            coalesce(m.country, $not_stated) AS country,
            coalesce(m.kind, $not_stated) AS kind,
            coalesce(
                last_year::VARCHAR, nullif(regexp_extract(date, '\b(19|20)\d\d\b'), ''), $not_stated
            ) AS year,
            CASE WHEN direct.is_code THEN concat(scores.source, ' (', home, ')')
                ELSE coalesce(direct.name, $not_stated) END AS source,
            CASE WHEN top.is_code THEN concat(top_source, ' (', home, ')')
                ELSE coalesce(top.name, $not_stated) END AS top_source,
            peers
        FROM scores
        JOIN members m USING (study, comparison, lab)
        JOIN points USING (study, point)
        JOIN (SELECT study, comparison, point, count(*) AS peers FROM results GROUP BY ALL)
            USING (study, comparison, point)
        LEFT JOIN cmc_claims USING (study, comparison, point, lab)
        LEFT JOIN names direct ON direct.printed = scores.source
        LEFT JOIN names top ON top.printed = top_source
        WHERE $who IS NULL OR who = $who
    ),
    once AS (
        SELECT * EXCLUDE (peers), false AS held_twice FROM copies WHERE NOT has_twin
        UNION ALL
        SELECT * EXCLUDE (peers), min(study) OVER same <> max(study) OVER same AS held_twice
        FROM copies WHERE has_twin
        WINDOW same AS (PARTITION BY home, comparison, point, CASE WHEN named THEN who ELSE lab END)
        QUALIFY study = first_value(study)
            OVER (same ORDER BY verdict IS NULL, peers DESC, shipped DESC, study)
    )
    SELECT * EXCLUDE (has_twin, shipped, comparison_position) FROM once
    WHERE {" AND ".join(f"(${name} IS NULL OR list_contains(${name}, {name}))" for name in FACETS)}
    ORDER BY first_year NULLS LAST, last_year, home, comparison_position, comparison, study, "row"
"""


def _register_names(connection: Connection, sources: Sequence[str] = ()) -> None:
    """`names`: for each institute as a study prints it, the registry's name and country."""
    known = registry_in(connection)
    stored = frame(
        connection, "SELECT DISTINCT institute FROM participants WHERE institute NOTNULL"
    )
    rows = [
        (name, known.name_of(name), (found := known.find(name)) and found.country, is_code(name))
        for name in {*stored["institute"], *sources}
    ]
    schema = dict.fromkeys(("printed", "name", "country"), pl.String) | {"is_code": pl.Boolean}
    connection.register("names", pl.DataFrame(rows, schema=schema, orient="row"))


def memberships(store: Store) -> pl.DataFrame:
    """Every study's participants with `who` they are, in the order of the comparisons' years.

    Rows of one `home` and `comparison` are of one comparison, whichever study holds them.
    """
    with store.reading() as connection:
        _register_names(connection)
        return frame(
            connection,
            f"""WITH {_MEMBERS} SELECT * EXCLUDE (position, comparison_position) FROM members
            ORDER BY first_year NULLS LAST, last_year, home, comparison_position, comparison,
                shipped DESC, study, position""",
        )


def pooled_results(
    store: Store,
    scores: pl.DataFrame,
    who: str | None = None,
    only: Mapping[str, Sequence[str]] | None = None,
) -> pl.DataFrame:
    """`scores` with what the store knows about them, each result once.

    `scores` are evaluated results of some studies, with at least study, row, comparison, point,
    lab, date, source, top_source and verdict. `only` has the values to keep for some of FACETS.
    """
    only = only or {}
    for name in only.keys() - FACETS:
        raise unknown("filter", name, FACETS)
    parameters = {name: list(only.get(name, ())) or None for name in FACETS}
    sources = pl.concat([scores["source"], scores["top_source"]]).drop_nulls().unique()
    with store.reading() as connection:
        _register_names(connection, sources.to_list())
        connection.register("scores", scores)
        return frame(connection, _RESULTS, parameters | {"who": who, "not_stated": NOT_STATED})
