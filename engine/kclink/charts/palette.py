"""Colours (Okabe and Ito, then Tol) and shapes that work on light and dark, and in grey."""

from collections.abc import Iterable
from itertools import cycle

import altair as alt

from kclink.model.choices import NOT_STATED
from kclink.model.grouping import GROUPINGS, Merges, groups_of, participant_groups
from kclink.model.study import Study

BLUE, ORANGE, GREEN, PURPLE, SKY, RED = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
)
GREY = "#7f8694"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, "#999933", "#8866cc", "#aa4499", "#44aa99")
RMOS = ("COOMET", "EURAMET", "APMP", "GULFMET", "AFRIMETS", "SIM")

UNSCORED = "not scored"
CROSS = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z"
VERDICT_COLOURS = {
    "satisfactory": BLUE,
    "questionable": ORANGE,
    "unsatisfactory": RED,
    UNSCORED: GREY,
}
VERDICT_SHAPES = dict(zip(VERDICT_COLOURS, ("circle", "diamond", CROSS, "square"), strict=True))

Colours = tuple[tuple[str, str], ...]
"""Pairs of a name and its colour, hashable for a template."""

BY_VERDICT: Colours = tuple(VERDICT_COLOURS.items())


def colours_for(names: Iterable[str]) -> Colours:
    """An RMO has one colour everywhere; other names take the free ones in their order."""
    unique = list(dict.fromkeys(names))
    fixed = dict(zip(RMOS, COLOURS, strict=False)) | {NOT_STATED: GREY}
    taken = {fixed[name] for name in unique if name in fixed}
    free = cycle([colour for colour in COLOURS if colour not in taken])
    return tuple((name, fixed.get(name) or next(free)) for name in unique)


def group_colours(study: Study, by: str, merges: Merges | None = None) -> Colours:
    """The same for a group at every point and on every page. A merged one has its first part's."""
    groups = participant_groups if by in GROUPINGS else groups_of
    plain, merged = groups(study, by, {}), groups(study, by, merges)
    own = dict(colours_for(plain.unique(maintain_order=True)))
    first = merged.arg_unique()
    return tuple(
        zip(merged.gather(first), (own[name] for name in plain.gather(first)), strict=True)
    )


def colour_scale(colours: Colours) -> alt.Scale:
    return alt.Scale(domain=[name for name, _ in colours], range=[colour for _, colour in colours])


def verdict_shape(shown: Iterable[str] = (), field: str = "status") -> alt.Shape:
    """The verdict as a mark's shape, with a legend of those `shown`."""
    names = list(shown) or list(VERDICT_SHAPES)
    scale = alt.Scale(domain=names, range=[VERDICT_SHAPES[name] for name in names])
    legend = alt.Legend() if shown else None
    return alt.Shape(f"{field}:N", scale=scale, title=None, legend=legend)
