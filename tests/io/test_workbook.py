import io
import sys

import pytest

import relpoly as rp

openpyxl = pytest.importorskip("openpyxl")

LINKS = [["From", "To", "Availability (%)", "km"], [1, 2, 99.5, 1.234], [2.0, 3, 0.9, "7,5"]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if cell.value == 0.9):
            cell.number_format = "0%"
    book.save(file)
    return io.BytesIO(file.getvalue())


def test_a_table_with_a_title_and_a_margin():
    rows = [[None, *row] for row in [["The northern ring"], [], *LINKS]]
    G = rp.read_graph(workbook(Sites=[["name", "x"], ["a", 1]], Links=rows))
    assert list(G.edges(data=True)) == [
        (1, 2, {"p": 0.995, "km": 1.234}),
        (2, 3, {"p": 0.9, "km": 7.5}),
    ]
    assert "'Links'" in G.graph["notes"][0]


def test_sheets():
    sheets = {"Old": LINKS[:2], "New": LINKS}
    assert rp.read_graph(workbook(**sheets), sheet="New").size() == 2
    with pytest.raises(rp.InputError, match=r"'Old', 'New'.*sheet="):
        rp.read_graph(workbook(**sheets))
    with pytest.raises(rp.InputError, match="no sheet 'Next'"):
        rp.read_graph(workbook(**sheets), sheet="Next")


def test_refusals(monkeypatch):
    with pytest.raises(rp.InputError, match=r"line 4.*#N/A"):
        rp.read_graph(workbook(Links=[*LINKS, [3, "#N/A", 1, 1]]))
    with pytest.raises(rp.InputError, match="no edges"):
        rp.read_graph(workbook())
    with pytest.raises(rp.InputError, match="not a sound xlsx"):
        rp.read_graph(io.BytesIO(workbook(Links=LINKS).getvalue()[:-30]))
    file = workbook(Links=LINKS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(rp.InputError, match=r"relpoly\[xlsx\]"):
        rp.read_graph(file)
