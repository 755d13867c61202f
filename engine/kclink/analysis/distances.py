"""How far each lab is from its source, and which institutes that realise the unit are nearer."""

import math
from collections.abc import Iterable, Sequence

import polars as pl

from kclink.analysis.tables import Row, text_table
from kclink.analysis.traceability import source_text
from kclink.evaluation import Evaluation
from kclink.files.institutes import Institute, Registry, name_key
from kclink.model.choices import NOT_STATED
from kclink.model.study import Study
from kclink.notation import BLANK, counted, plus_minus, typed

EARTH_RADIUS_KM = 6371.0
MOST_WITHOUT_SOURCE = 3
ONLY_A_PROXY = (
    "Distance only stands in for cost: fees, customs, agreements and waiting time may weigh more, "
    "and so may the uncertainty that a source can give. Distances are great circles between "
    "cities, and approximate."
)

Position = tuple[float, float]
_NEARER: dict[str, pl.DataType] = {
    "name": pl.String(),
    "source": pl.String(),
    "km": pl.Float64(),
    "nearer": pl.List(pl.String),
    "nearer_km": pl.List(pl.Float64),
    "placed": pl.Boolean(),
}


def great_circle_km(start: Position, end: Position) -> float:
    """The haversine formula, for latitudes and longitudes in degrees."""
    (lat1, lon1), (lat2, lon2) = (map(math.radians, each) for each in (start, end))
    h = (
        math.sin((lat2 - lat1) / 2) ** 2
        + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(h)))


def located(nodes: pl.DataFrame, registry: Registry) -> pl.DataFrame:
    """`traceability.nodes` with their `place`, `latitude` and `longitude`.

    A source that took no part has no participation to state its RMO, and gets the registry's.
    """
    rows = []
    for name, coded in nodes.select("name", "coded").iter_rows():
        known = None if coded else registry.find(name)
        rows.append(
            (known.place, known.rmo, known.latitude, known.longitude) if known else (None,) * 4
        )
    schema = {
        **dict.fromkeys(("place", "usual_rmo"), pl.String),
        **dict.fromkeys(("latitude", "longitude"), pl.Float64),
    }
    rmo = pl.when("took_part").then("rmo").otherwise("usual_rmo").fill_null(NOT_STATED)
    places = pl.DataFrame(rows, schema=schema, orient="row")
    return nodes.hstack(places).with_columns(rmo=rmo).drop("usual_rmo")


def same_quantity(one: str, other: str) -> bool:
    return bool(one.strip()) and name_key(one) == name_key(other)


def realisers(
    study: Study, comparison: str, registry: Registry, others: Iterable[Study] = ()
) -> list[str]:
    """The institutes stated to realise the unit, here or in another study of the same quantity.

    What the comparison itself says of an institute holds against the others.
    """
    realises: dict[str, bool] = {}
    related = [each for each in others if same_quantity(study.info.quantity, each.info.quantity)]
    for each in (*related, study):
        for name in each.info.comparison_names:
            stated = each.sources(name).items()
            realises |= {registry.name_of(lab): True for lab, source in stated if lab == source}
    stated = study.sources(comparison).items()
    realises |= {registry.name_of(lab): lab == source for lab, source in stated}
    return [name for name, does in realises.items() if does]


def nearer_sources(
    places: pl.DataFrame, candidates: Sequence[str], registry: Registry
) -> pl.DataFrame:
    """For each participant of `located`, the candidates nearer than its source, nearest first.

    Where the distance to the source is not known, these are the nearest few.
    """
    positions = {
        name: (latitude, longitude)
        for name, latitude, longitude in places.select("name", "latitude", "longitude").iter_rows()
        if latitude is not None
    }
    offers = [each for each in map(registry.find, candidates) if each]
    rows = []
    for name, source in places.filter("took_part").select("name", "source").iter_rows():
        here, there = positions.get(name), positions.get(source)
        km = great_circle_km(here, there) if here and there and source != name else None
        nearer: list[tuple[float, str]] = []
        if here and source != name:
            itself = registry.name_of(name)
            away = sorted(
                (great_circle_km(here, each.position), each.name)
                for each in offers
                if each.position and each.name != itself
            )
            nearer += away[:MOST_WITHOUT_SOURCE] if km is None else [e for e in away if e[0] < km]
        names, kms = [each[1] for each in nearer], [each[0] for each in nearer]
        rows.append((name, source, km, names, kms, here is not None))
    return pl.DataFrame(rows, schema=_NEARER, orient="row")


def performance(
    institute: str,
    registry: Registry,
    evaluations: Sequence[Evaluation],
    comparison: str,
    point: str,
) -> tuple[str, str]:
    """An institute's DoE ± U, and where that is from. The first evaluation is the study at hand.

    The nearest match is taken: of the same quantity, at the same point, in the same comparison.
    """
    own = evaluations[0].study.info
    offers = []
    for position, evaluation in enumerate(evaluations):
        study = evaluation.study
        alike = not position or same_quantity(own.quantity, study.info.quantity)
        printed = study.participants["institute"].drop_nulls().unique()
        its = [name for name in printed if registry.name_of(name) == institute]
        results = evaluation.on().filter(pl.col("institute").is_in(its)).drop_nulls("doe")
        for row in results.iter_rows(named=True):
            if not alike and row["point"] != point:
                continue
            rank = (not alike, row["point"] != point, position > 0, row["comparison"] != comparison)
            doe = plus_minus(row["doe"], row["doe_U"], row["decimals"])
            where = f"{row['comparison']}, {row['point']}"
            if evaluation.scale() == "linked":
                where += f", on the scale of {study.info.root}"
            if not alike:
                where += f"; another quantity: {study.info.quantity or NOT_STATED}"
            if position and evaluation.scenario.edits:
                where += "; edited numbers"
            offers.append((rank, f"{doe} {study.unit(row['point'])}".rstrip(), where))
    if not offers:
        return BLANK, "no result"
    return min(offers, key=lambda offer: offer[0])[1:]


def km_text(km: float | None) -> str:
    """To the 10 km that a city's position is good for."""
    return BLANK if km is None else f"{round(km, -1):.0f}"


def nearer_sentence(found: pl.DataFrame) -> str:
    known = found.drop_nulls("km")
    if known.is_empty():
        return "No distance to a source is known: it needs the source, and both positions."
    better = known.with_columns(pl.col("nearer", "nearer_km").list.first()).drop_nulls("nearer")
    if better.is_empty():
        return "No institute that is known to realise the unit is nearer to a lab than its source."
    most = better.sort(pl.col("nearer_km") - pl.col("km"), maintain_order=True).row(0, named=True)
    return (
        f"For {better.height} of {counted(known.height, 'lab')} with a known distance, an "
        "institute that realises the unit is nearer than the source. The gap is widest for "
        f"{most['name']}: {km_text(most['km'])} km to {most['source']}, against "
        f"{km_text(most['nearer_km'])} km to {most['nearer']}."
    )


def nearer_table(found: pl.DataFrame) -> pl.DataFrame:
    """`found` are rows of `nearer_sources`."""

    def cells(row: Row) -> dict[str, str | None]:
        pairs = zip(row["nearer"], row["nearer_km"], strict=True)
        nearer = ", ".join(f"{name} ({km_text(km)} km)" for name, km in pairs)
        km = NOT_STATED if row["km"] is None else f"{km_text(row['km'])} km"
        if row["source"] == row["name"]:
            km = nearer = BLANK
        elif not row["placed"]:
            nearer = f"position {NOT_STATED}"
        elif nearer and row["km"] is None:
            nearer = f"nearest: {nearer}"
        return {
            "Lab": row["name"],
            "Source": source_text(row["name"], row["source"]),
            "Distance": km,
            "Nearer institutes that realise the unit": nearer or "none known",
        }

    return text_table(found, cells)


def realisers_table(
    names: Iterable[str],
    registry: Registry,
    evaluations: Sequence[Evaluation],
    comparison: str,
    point: str,
) -> pl.DataFrame:
    """The institutes that realise the unit, each with its `performance`."""

    def cells(name: str) -> dict[str, str]:
        known = registry.find(name)
        doe, where = performance(name, registry, evaluations, comparison, point)
        place = (known and known.place) or NOT_STATED
        return {"Realises the unit": name, "Place": place, "DoE ± U": doe, "From": where}

    return pl.DataFrame(map(cells, names))


def institutes_table(institutes: Iterable[Institute]) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "Name": each.name,
            "Other names": "; ".join(each.aliases),
            "RMO": each.rmo or NOT_STATED,
            "Place": each.place or NOT_STATED,
            "Position": ", ".join(f"{typed(angle)}°" for angle in each.position or ())
            or NOT_STATED,
        }
        for each in institutes
    )
