"""A name stays text in every format."""

import json
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest

from kclink.reports.listings import defused
from kclink.reports.text import file_stem
from tests.reports.reading import as_folder, document_text, every_string, exported, squeezed
from tests.support.studies import study_of

LABS = [
    "=1+1",
    "#set text(red)",
    "<b>",
    "<r>A&B</r>",
    "$x$ *y* @z",
    '\\u{41} "]',
    "{=A1}",
    "_x0041_",
]
POINT = "-10 V #panic()"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    rows = [
        {"comparison": "</w:t>", "point": POINT, "lab": lab, "value": i, "U": 2}
        for i, lab in enumerate([*LABS, "bell\x07\x0b"])
    ]
    study = study_of(rows, title="= #title & <i>\x01", notes=[{"text": "http://a.b/* \x02"}])
    folder = as_folder(study, tmp_path_factory.mktemp("text"))
    (folder / "points.csv").write_text(f'point,unit\n{POINT},"\'""\\ <u>\x03"\n')
    return folder


@pytest.mark.parametrize("suffix", [".pdf", ".docx"])
def test_in_a_report(folder, tmp_path, suffix):
    text = document_text(exported(folder, tmp_path / f"o{suffix}", "--set", "=1+1.U=3"))
    for words in (*LABS, POINT, "= #title & <i>", "http://a.b/*", "Change =1+1's U", "bell"):
        assert squeezed(words) in text


def test_in_a_chart(folder, tmp_path):
    root = ElementTree.parse(exported(folder, tmp_path / "o.svg")).getroot()
    assert {*LABS, "D ['\"\\ <u> ]"} <= set(root.itertext())


def test_in_a_workbook(folder, tmp_path):
    out = exported(folder, tmp_path / "o.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(out) for row in sheet for cell in row]
    assert {*LABS[:-1], POINT} <= {cell.value for cell in cells if cell.data_type == "s"}
    assert "<f>" not in every_string(out)
    assert "_x005F_x0041_" in every_string(out)


def test_in_json(folder, tmp_path):
    results = json.loads(exported(folder, tmp_path / "o.json").read_bytes())["results"]
    assert [row["lab"] for row in results] == [*LABS, "bell\x07\x0b"]


def test_in_csv(folder, tmp_path):
    table = pl.read_csv(exported(folder, tmp_path / "o.csv"))
    assert table["lab"].to_list()[:3] == ["'=1+1", "#set text(red)", "<b>"]
    assert table["point"][0] == f"'{POINT}"
    assert table["doe"].min() < 0


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("+A1", "'+A1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        (" =1", "' =1"),
        ("\t=1", "\t'=1"),
        ("a;=1+1", "a;'=1+1"),
        ("-10", "-10"),
        ("Lab 1-1", "Lab 1-1"),
    ],
)
def test_only_what_a_spreadsheet_would_run_gets_an_apostrophe(cell, written):
    assert pl.select(defused(pl.lit(cell))).item() == written


@pytest.mark.parametrize(
    ("name", "stem"),
    [("../../x", "x"), ("DoE −10 V", "doe-minus-10-v"), ("Лаб 1", "лаб-1"), ("<>", "unnamed")],
)
def test_a_name_makes_a_safe_file_name(name, stem):
    assert file_stem(name) == stem
