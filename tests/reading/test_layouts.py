import pytest

from tests.reading.tables import notes, refused, results, study
from tests.support.studies import FIXTURES, fixture_rows

EXPECTED = {("1 V", "A", 1, 1), ("1 V", "D", 3, 2), ("10 V", "A", 5, 3), ("10 V", "D", 7, 4)}


@pytest.mark.parametrize(
    "table",
    [
        "Point,Lab,Value,U|1 V,A,1,2|1 V,D,3,4|10 V,A,5,6|10 V,D,7,8",
        "Point,Lab,Value,U|1 V,A,1,2|,D,3,4|10 V,A,5,6|,D,7,8",
        "Lab,Nominal (V),Value,U|A,1,1,2|A,10,5,6|D,1,3,4|D,10,7,8",
        "Lab,Value,U|1 V|A,1,2|D,3,4|10 V|A,5,6|D,7,8",
        "1 V|Lab,Value,U|A,1,2|D,3,4||10 V|Lab,U,Value|A,6,5|D,8,7",
        ",1 V,,10 V,|Lab,Value,U,Value,U|A,1,2,5,6|D,3,4,7,8",
        "Lab,1 V,,10 V,|,x,U,x,U|,mV,µV,mV,mV|A,1,2000,5,6|D,3,4000,7,8",
        "Lab,Value,,U,|,1 V,10 V,1 V,10 V|A,1,5,2,6|D,3,7,4,8",
        "Lab,x 1 V,U 1 V,x 10 V,U 10 V|A,1,2,5,6|D,3,4,7,8",
        "Lab,1 V,U,10 V,U|A,1,2,5,6|D,3,4,7,8",
        "Lab,1 V,10 V|A,1(1),5(3)|D,3(2),7(4)",
        "1 V,,,10 V,,|Lab,x,U,Lab,x,U|A,1,2,D,7,8|D,3,4,A,5,6",
        "Point,A,,D,|,x,U,x,U|1 V,1,2,3,4|10 V,5,6,7,8",
        "Point,Quantity,A,D|1 V,x,1,3|,U,2,4|10 V,x,5,7|,U,6,8",
        "Lab,Quantity,1 V,10 V|A,x,1,5|,U,2,6|D,x,3,7|,U,4,8",
        "Lab,A,D,A,D|Point,1 V,1 V,10 V,10 V|Value,1,3,5,7|U,2,4,6,8",
    ],
)
def test_long_and_wide_tables_give_the_same_results(table):
    assert set(results(table.replace("|", "\n"), "point", "lab", "value", "u")) == EXPECTED


def test_unknown_headers_are_not_taken_for_points():
    table = "Lab,Low,High\nA,1,2\nD,3,4"
    assert "--column value=Low" in refused(table)
    assert len(results(table, across="points")) == 4
    assert results(table, columns={"value": "Low", "u": "High"}) == [("A", 1, 2), ("D", 3, 4)]
    assert "The choices are Lab, Low and High" in refused(table, columns={"value": "Mid"})


def test_table_2_of_paper_C_as_printed():
    published = fixture_rows("published/C-table2")
    points = list(dict.fromkeys(row["point"] for row in published))
    cells = {(row["point"], row["lab"]): [row["d"], row["U_d"]] for row in published}
    lines = [["Table 2"], ["NMI/DI", *["Di, µW/(VA)", "U(Di), µW/(VA)"] * 2]]
    for first, pair in zip(
        ("", "NMI/DI", "NMI/DI"), (points[:2], points[2:4], [points[4], "-"]), strict=True
    ):
        lines.append([first, pair[0], "", pair[1], ""])
        for lab in dict.fromkeys(row["lab"] for row in published):
            lines.append([lab, *(c for point in pair for c in cells.get((point, lab), "--"))])
    read = study("\n".join(map("\t".join, lines)))
    found = read.results.select("point", "lab", "value_text", "uncertainty_text").rows()
    assert {(point, lab): [d, U] for point, lab, d, U in found} == cells
    assert read.info.comparisons[0].reports == "doe"
    assert set(read.points["unit"]) == {"µW/(VA)"}


def test_table_2_of_paper_D_as_printed():
    published = fixture_rows("published/D-table2")
    lines = []
    for point, round_ in dict.fromkeys((row["point"], row["round"]) for row in published):
        rows = [row for row in published if (row["point"], row["round"]) == (point, round_)]
        block = [["", *(row["lab"] for row in rows)]]
        if round_ == "1":
            block.insert(1 if point == "1 Ω" else 0, [point] if point == "1 Ω" else ["", "", point])
        for stub, name in (("Rx", "x"), (f"Dlab{round_}", "D"), (f"U(xlab{round_})", "U_x")):
            block.append([stub, *(row[name] for row in rows)])
        lines += block
    read = study("\n".join(map("\t".join, lines)))
    assert read.results.select("point", "lab", "value_text", "uncertainty_text").rows() == [
        (row["point"], row["lab"], row["x"], row["U_x"]) for row in published
    ]
    assert read.printed["printed"].to_list() == [row["D"] for row in published]


def test_comparisons_link_to_the_first_through_shared_labs():
    read = study((FIXTURES / "cases/network.csv").read_bytes())
    assert [(link.child, link.parent) for link in read.info.links] == [
        ("RMO-1", "CC"),
        ("RMO-2", "CC"),
        ("ILC", "RMO-1"),
    ]


def test_a_shared_code_links_and_an_unshared_one_stays_a_code():
    table = "comparison,lab,x,u\nK,Lab 1,1,1\nK,Lab 2,1,1\nS,Lab 1,2,1\nS,Lab 3,2,1"
    assert study(table).participants["institute"].to_list() == ["Lab 1", None, "Lab 1", None]
    assert "taken as one lab: Lab 1" in notes(table)
    assert "T cannot be linked to K and S: they share no lab" in refused(table + "\nT,Lab 9,1,1")


def test_printed_results_keep_their_digits():
    read = study("Lab,x,U,D,U(D),En,z\nA,1,2,-0.50,1.40,0.36,-0.7\nB,2,2,0.50,1.40,0.36,-")
    assert read.results["u"].to_list() == [1, 1]
    assert read.printed.filter(lab="A").select("quantity", "printed", "flags").rows() == [
        ("doe", "-0.50", None),
        ("doe_U", "1.40", None),
        ("En", "0.36", "absolute"),
        ("z", "-0.7", None),
    ]
    marked = study("Lab,x,u,Score\nA,1,1,-0.10", columns={"printed-En": "Score"})
    assert marked.printed.select("quantity", "printed").rows() == [("En", "-0.10")]
