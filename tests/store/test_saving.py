import pytest

from kclink import KclinkError
from kclink.model.scenario import Scenario
from kclink.store import Store
from tests.store.making import made, revision


def test_a_study_is_not_overwritten_unasked(home):
    store = Store.open()
    store.save(made(1), scenarios=[Scenario(name="kept")])
    with pytest.raises(KclinkError, match="Choose another id, or replace it"):
        store.save(made(2))
    assert store.load("made-up").results["value"][0] == 1
    store.save(made(2), replace=True, scenarios=[Scenario(), Scenario()])
    assert store.load("made-up").results["value"][0] == 2
    assert [each.name for each in store.scenarios("made-up")] == [
        "Scenario",
        "Scenario (2)",
        "kept",
    ]


@pytest.mark.parametrize("study_id", ["power-ilc", "Power-ILC"])
def test_a_shipped_study_cannot_be_replaced(home, study_id):
    with pytest.raises(KclinkError, match="shipped"):
        Store.open().save(made(1, study_id), replace=True)


def test_the_later_of_two_editors_is_told(home):
    store = Store.open()
    store.save(made(1))
    opened = revision(store)
    store.save(made(2), revision=opened)
    with pytest.raises(KclinkError, match="Someone else has changed"):
        store.save(made(3), replace=True, revision=opened)
    assert store.load("made-up").results["value"][0] == 2
