"""The range of each recomputed number while its inputs move within their intervals.

The engine is taken as it is, so this holds for every estimator and link. Each input is moved to
either end of its interval, which shows the corner of all the intervals where a number is least
and the one where it is largest. Those corners are then evaluated.
"""

from collections import defaultdict

import numpy as np
import polars as pl
from numpy.typing import NDArray

from kclink.analysis.audit.trials import Trials, Variants
from kclink.methods.sample import Floats, Ints, Mask

Corners = NDArray[np.int8]
"""For each variant, each dial and each point: −1, 0 or 1."""

ROWS_TO_SPEND = 400_000
FEWEST_BLOCKS, MOST_BLOCKS = 20, 60
FEWEST_CORNERS, MOST_CORNERS = 80, 400
MARGIN = 0.05
"""For an extreme that lies inside an interval, and so at no corner."""
UNTRIED_MARGIN = 1.3
"""On the summed effects of single inputs, where the corner itself was not evaluated."""


class Dials:
    """The inputs that move as one: at each point, a value and a U for each block of results.

    A block is one result. Where there are too many, those of little weight that pull the same
    way share one. The stated numbers and the budgets follow, with one dial each.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        shape = trials.shape
        most = ROWS_TO_SPEND // (4 * max(trials.rows.size, 1))
        self._side = np.where(trials.nominal["doe"][0] < 0, -1, 1)
        self.block = _blocks(trials, self._side, int(np.clip(most, FEWEST_BLOCKS, MOST_BLOCKS)))
        self.blocks = int(self.block.max(initial=-1)) + 1
        self.size = 2 * self.blocks + len(trials.stated) + 1
        self.members = np.zeros((self.blocks, shape.points.size), dtype=np.intp)
        np.add.at(self.members, (self.block, shape.point), 1)

    def variants(self, corners: Corners) -> Variants:
        point, blocks = self._trials.shape.point, self.blocks
        return self._trials.tilted(
            corners[:, self.block, point].astype(float),
            corners[:, blocks + self.block, point].astype(float),
            corners[:, 2 * blocks :].astype(float),
        )

    def singly(self) -> Corners:
        """Each dial up, then each one down."""
        one = np.eye(self.size, dtype=np.int8)
        return np.repeat(np.vstack([one, -one])[:, :, None], self.members.shape[1], axis=2)

    def together(self) -> Corners:
        """All values up, down, apart and towards each other: what moves a median, despite ties."""
        apart = np.zeros((self.size, self.members.shape[1]), dtype=np.int8)
        apart[self.block, self._trials.shape.point] = self._side
        return np.stack([np.abs(apart), -np.abs(apart), apart, -apart])


def _blocks(trials: Trials, side: Ints, most: int) -> Ints:
    study, shape = trials.study, trials.shape
    in_order = pl.int_range(pl.len()).over("point")
    if np.bincount(shape.point, minlength=1).max() <= most:
        return pl.DataFrame({"point": shape.point}).select(in_order).to_series().to_numpy()
    institute = study.participants["institute"].gather(study.layout.participant[trials.rows])
    linking = [lab for link in study.info.links for lab in study.linking_labs(link)]
    weight = np.zeros(study.results.height)
    for own in trials.evaluation.own.values():
        weight[own.rows] = own.weight
    importance = weight[trials.rows] + institute.is_in(linking).fill_null(False).to_numpy()
    alone = most // 3
    kinds = 2 * shape.scope + (side > 0)
    each_kind = max(2, (most - alone) // np.unique(kinds).size)
    results = pl.DataFrame({"point": shape.point, "kind": kinds, "importance": importance})
    block = (
        pl.when(in_order < alone)
        .then(in_order)
        .otherwise(
            alone
            + (pl.col("kind").rank("dense") - 1) * each_kind
            + pl.int_range(pl.len()).over("point", "kind") % each_kind
        )
    )
    ranked = results.with_row_index().sort("importance", descending=True, maintain_order=True)
    return ranked.with_columns(block=block).sort("index")["block"].to_numpy().astype(np.intp)


def ranges(trials: Trials, wanted: Mask) -> tuple[Floats, Floats]:
    """The least and the largest signed value of each cell. Only the `wanted` are exact."""
    dials, base = Dials(trials), trials.recomputed
    moves = trials.values(dials.variants(np.vstack([dials.singly(), dials.together()]))) - base
    moves = np.nan_to_num(moves)
    up, down = moves[: dials.size], moves[dials.size : 2 * dials.size]
    gains = {way: np.maximum(np.maximum(way * up, way * down), 0) for way in (-1, 1)}
    summed = {way: each.sum(axis=0) for way, each in gains.items()}

    corners, tried = _corners(trials, dials, up, down, summed, wanted)
    if len(corners):
        moves = np.vstack([moves, np.nan_to_num(trials.values(dials.variants(corners)) - base)])

    def reach(way: int) -> Floats:
        found = (way * moves).max(axis=0, initial=0) + _from_block_mates(trials, dials, gains[way])
        untried = np.maximum(found, UNTRIED_MARGIN * summed[way])
        return np.asarray(np.where(tried[way], found * (1 + MARGIN), untried))

    return base - reach(-1), base + reach(1)


def _corners(
    trials: Trials, dials: Dials, up: Floats, down: Floats, summed: dict[int, Floats], wanted: Mask
) -> tuple[Corners, dict[int, Mask]]:
    """The corners that can be afforded, first those that decide a status, and whose they are."""
    most = int(np.clip(ROWS_TO_SPEND // max(trials.rows.size, 1), FEWEST_CORNERS, MOST_CORNERS))
    base = trials.recomputed
    gap = np.where(trials.absolute & (base < 0), -trials.printed, trials.printed) - base
    noise = 1e-9 * (summed[-1] + summed[1])
    idle = (np.abs(up) <= noise) & (np.abs(down) <= noise)
    cells = np.flatnonzero(wanted)
    signs: dict[int, Corners] = {}
    queue: list[tuple[float, int, int]] = []
    for way in (-1, 1):
        harms = (way * up < -noise) & (way * down < -noise)
        signs[way] = np.where(idle | harms, 0, way * np.sign(up - down)).astype(np.int8).T.copy()
        with np.errstate(divide="ignore", invalid="ignore"):
            edge = np.abs(np.log((np.abs(gap) - trials.half) / summed[way]))
        urgencies = np.where(way * gap > 0, np.nan_to_num(edge, nan=99, posinf=99), 100)
        queue += [(float(urgencies[cell]), way, cell) for cell in cells.tolist()]
    queue.sort()

    chosen: dict[int, dict[bytes, Corners]] = defaultdict(dict)
    tried = {way: np.zeros(base.size, dtype=bool) for way in (-1, 1)}

    def choose(point: int, corner: Corners) -> bool:
        if len(chosen[point]) < most:
            chosen[point][corner.tobytes()] = corner
        return corner.tobytes() in chosen[point]

    for _, way, cell in queue:
        tried[way][cell] = choose(trials.point[cell], signs[way][cell])
    # A value that does nothing alone can still move a median together with its equals.
    together = dials.together()
    by_order = any(
        e.comparison.measured and not e.weight.any() for e in trials.evaluation.own.values()
    )
    for urgency, way, cell in queue if by_order else ():
        point = trials.point[cell]
        if urgency < 100 and len(chosen[point]) < most:
            for filling in together[:, :, point]:
                choose(point, np.where(idle[:, cell], filling, signs[way][cell]))

    lines = max(map(len, chosen.values()), default=0)
    corners = np.zeros((lines, dials.size, trials.shape.points.size), dtype=np.int8)
    for point, found in chosen.items():
        corners[: len(found), :, point] = list(found.values())
    return corners, tried


def _from_block_mates(trials: Trials, dials: Dials, gains: Floats) -> Floats | float:
    """A lab's block moves with it, though its mates would do more by going the other way.

    They do no more than the strongest other block does, which is the second of all.
    """
    shared = dials.members[:, trials.point] > 1
    if not shared.any():
        return 0.0
    of_values, of_uncertainties = gains[: dials.blocks], gains[dials.blocks : 2 * dials.blocks]
    second = sum(np.sort(each * shared, axis=0)[-2] for each in (of_values, of_uncertainties))
    return np.asarray(2 * second * trials.of_a_result)
