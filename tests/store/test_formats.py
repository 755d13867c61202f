"""Files of format 1 stay readable."""

import lzma

import pytest
from pytest import approx

from kclink.evaluation import evaluate
from kclink.files.folder import read_folder, read_scenarios, write_folder
from kclink.store import Store, backup, changes
from kclink.store.institutes import added_institutes
from tests.store.making import contents
from tests.support.studies import FIXTURES, only

BACKUP = FIXTURES / "format-1" / "backup"
FOLDER = BACKUP / "studies" / "every-feature"


@pytest.fixture
def old_store(tmp_path):
    packed = (FIXTURES / "format-1" / "kclink.duckdb.xz").read_bytes()
    (tmp_path / "kclink.duckdb").write_bytes(lzma.decompress(packed))
    return Store.open(tmp_path)


def test_the_study_folder_gives_its_numbers():
    study, (scenario,) = read_folder(FOLDER), read_scenarios(FOLDER)
    results = evaluate(study).results.filter(point="1 V")
    # D = 6 − 1 and U(D) = √(4² + 3²); the stated σ is 2.
    found = only(results, comparison="Key", lab="PTB")
    assert (found["En"], found["z"]) == approx((1, 2.5))
    assert only(results, lab="NA")["linked_U"] == approx(0.5)
    # PTB gives Δ = 5 − 2, UMTS then lies at 1 + 3, and Lab 2 lies 1 below UMTS.
    assert only(results, comparison="Round 2", lab="Lab 2")["linked"] == approx(3)
    edited = only(evaluate(study, scenario).study.results, comparison="Key", point="1 V", lab="PTB")
    assert (edited["value"], edited["u"]) == approx((7, (1.2**2 + 1.6**2 + 0.5**2) ** 0.5))


def test_the_store_holds_the_same(old_store):
    assert old_store.load("every-feature").fingerprint == read_folder(FOLDER).fingerprint
    attached = changes.attached_to(old_store, "every-feature")
    assert list(attached.scenarios) == read_scenarios(FOLDER)
    assert attached.claims == {("Key", "1 V", "PTB", 4.5)}
    assert [each.names for each in added_institutes(old_store)] == [("Absent", "ABS")]


def test_the_backup_gives_the_same_store(old_store, home):
    backup.restore(Store.open(), BACKUP)
    assert contents(Store.open()) == contents(old_store)


def test_every_feature_survives_an_export(tmp_path):
    write_folder(read_folder(FOLDER), tmp_path, read_scenarios(FOLDER))
    assert read_folder(tmp_path).fingerprint == read_folder(FOLDER).fingerprint
    assert read_scenarios(tmp_path) == read_scenarios(FOLDER)
