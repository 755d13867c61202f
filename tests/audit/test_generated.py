"""A small, seeded part of benchmarks/audit_rates.py."""

import random

import pytest

from kclink.analysis.audit import compare
from kclink.evaluation import evaluate
from tests.audit.drafts import draft
from tests.audit.planting import SLIPS, beyond_rounding, outcome


@pytest.mark.parametrize("seed", range(20))
def test_correct_tables_raise_no_alarm(seed):
    each = draft(seed)
    found = compare(evaluate(each.study(each.tables())))
    assert found.unchecked.is_empty()
    assert found.counts["differs"] == 0 < found.counts["agrees"]


def test_correct_tables_of_many_labs_raise_no_alarm():
    each = draft(1, labs=150, points=2, method="weighted-mean")
    counts = compare(evaluate(each.study(each.tables()))).counts
    assert counts["differs"] == 0 < counts["within-rounding"]


@pytest.mark.parametrize("name", SLIPS)
def test_a_planted_slip_is_found_and_named(name):
    planted = ((each := draft(seed), SLIPS[name](each, random.Random(seed))) for seed in range(50))
    found = outcome(*next(pair for pair in planted if beyond_rounding(*pair)), name)
    assert (found.found, found.named) == (True, True)
