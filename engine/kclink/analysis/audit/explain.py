"""The causes of what differs: usual slips, alone and in pairs."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import polars as pl

from kclink.analysis.audit.arithmetic import Working
from kclink.analysis.audit.statuses import compare, in_parts
from kclink.analysis.audit.evidence import Candidate, Fit, Judge
from kclink.analysis.audit.predictions import RowSearch, Start, sampled, with_methods
from kclink.analysis.audit.quantities import DIFFERS, UNEXPLAINED
from kclink.analysis.audit.result import Audit
from kclink.analysis.audit.slip import OfCells, OfFormula, Slip, in_order
from kclink.analysis.audit.slips import catalogue
from kclink.analysis.audit.trials import Trials
from kclink.evaluation import Evaluation
from kclink.methods.sample import Ints, Mask

AS_GOOD = 2.0
"""A rival that falls short of the best cause by less than this log-likelihood is named too."""
MOST_RIVALS = 2


@dataclass(frozen=True)
class Finding:
    cells: Ints
    causes: tuple[Candidate, ...]
    """The likeliest, then those that give the same numbers."""


def audit(evaluation: Evaluation, compared: Audit | None = None) -> Audit:
    """The comparison of all printed numbers, with a cause for each that differs."""
    compared = compared or compare(evaluation)
    explained: list[tuple[int, str, str | None, str]] = []
    for part in in_parts(evaluation, compared.cells):
        differs = (part["status"] == DIFFERS).to_numpy()
        if differs.any():
            with np.errstate(all="ignore"):
                explained += _explained(Trials(evaluation, part), differs)
    schema = {"cell": pl.UInt32} | dict.fromkeys(("cause", "slips", "arithmetic"), pl.String)
    causes = pl.DataFrame(explained, schema=schema, orient="row")
    return replace(compared, cells=compared.cells.update(causes, on="cell"))


def _explained(trials: Trials, differs: Mask) -> Iterator[tuple[int, str, str | None, str]]:
    numbers = trials.cells["cell"].to_list()
    right, left = Working(trials, trials.nominal), differs.copy()
    for finding in _findings(trials, differs):
        told = [in_order(each.slips) for each in finding.causes]
        words = "; or ".join(", together with ".join(s.words for s in each) for each in told)
        names = " or ".join(" + ".join(slip.name for slip in each) for each in told)
        wrong = Working(trials, finding.causes[0].start.numbers, told[0])
        left[finding.cells] = False
        for cell in finding.cells.tolist():
            yield numbers[cell], words, names, f"{right.of(cell)}; with the slip, {wrong.of(cell)}"
    for cell in np.flatnonzero(left).tolist():
        yield numbers[cell], UNEXPLAINED, None, right.of(cell)


def _findings(trials: Trials, differs: Mask) -> list[Finding]:
    slips = list(catalogue(trials, differs))
    right = Start(trials.numbers(sampled(trials)))
    judge = Judge(trials, differs, right)
    rows = RowSearch(trials, slips, differs, judge.sd)
    methods = list(with_methods(trials, slips))
    later = {s: judge.fit(right, [s]) for s in slips if isinstance(s, OfFormula | OfCells)}

    candidates = [c for slip, fit in later.items() for c in judge.candidates(right, (slip,), fit)]
    for start in (*methods, *rows.starts()):
        candidates += judge.candidates(start, (), judge.fit(start))
    findings = _chosen(candidates, differs)

    wanting = differs.copy()
    for each in findings:
        wanting[each.cells] = not each.causes[0].throughout
    if not wanting.any():
        return findings
    later = {slip: fit for slip, fit in later.items() if judge.moves(fit)[wanting].any()}
    starts = (*methods, *rows.starts([each for each in later if each.rarity <= 1]))
    return _chosen([*candidates, *_pairs(judge, right, starts, later)], differs)


def _pairs(
    judge: Judge, right: Start, starts: Sequence[Start], later: dict[Slip, Fit]
) -> Iterator[Candidate]:
    for pair in combinations(later, 2):
        if pair[0].name != pair[1].name:
            fit = judge.fit(right, pair)
            yield from judge.candidates(right, pair, fit, [later[each] for each in pair])
    for start in starts:
        alone = judge.fit(start)
        for slip, its in later.items():
            yield from judge.candidates(start, (slip,), judge.fit(start, [slip]), [alone, its])


def _chosen(candidates: Sequence[Candidate], differs: Mask) -> list[Finding]:
    """Again and again, the cause that explains the most of what is left."""
    left, findings = differs.copy(), []

    def merit(each: Candidate, among: Mask) -> float:
        return float(each.worth[among[each.cells]].sum()) + each.support

    # A merit only falls as cells are taken, so the top of the heap is all that needs a new look.
    heap = [(each.rarity - merit(each, left), i) for i, each in enumerate(candidates)]
    heapq.heapify(heap)
    of_cell: dict[int, list[Candidate]] = {}
    for each in candidates:
        for cell in each.cells.tolist():
            of_cell.setdefault(cell, []).append(each)
    while heap and left.any():
        _, i = heapq.heappop(heap)
        best = candidates[i]
        cells = best.cells[left[best.cells]]
        if not cells.size:
            continue
        if heap and (now := (best.rarity - merit(best, left), i)) > heap[0]:
            heapq.heappush(heap, now)
            continue
        taken = np.zeros_like(left)
        taken[cells] = True
        rivals = [
            each
            for each in of_cell[int(cells[0])]
            if len(each.slips) <= len(best.slips)
            and taken[each.cells].sum() == cells.size
            and merit(each, taken) > merit(best, taken) - AS_GOOD
        ]
        rivals.sort(key=lambda each: each.rarity - merit(each, taken))
        distinct: dict[frozenset[str], Candidate] = {}
        for each in (best, *rivals):
            distinct.setdefault(frozenset(slip.name for slip in each.slips), each)
        findings.append(Finding(cells, tuple(distinct.values())[: 1 + MOST_RIVALS]))
        left &= ~taken
    return findings
