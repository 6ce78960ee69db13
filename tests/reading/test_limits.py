"""Small files that would fill the memory, each read in a process of its own with a cap on it."""

import datetime
import subprocess
import sys

import polars as pl
import pytest
import xlsxwriter

import smallhydro_tables as sht

resource = pytest.importorskip("resource")
READ = """
import resource, sys, smallhydro_tables as sht
resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
try:
    print("read", getattr(sht, sys.argv[1])(sys.argv[2]).values.height)
except sht.InputError as error:
    print(error)
"""
RECORD = "date,flow\n" + "".join(f"2001-05-{day},{day}\n" for day in range(10, 20))


def workbook(path, more):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate(RECORD.split()):
            sheet.write_row(row, 0, line.split(","))
        more(sheet)


CASES = {
    "far corner": (
        lambda path: workbook(path, lambda sheet: sheet.write("XFD1048576", "x")),
        "stray cells",
    ),
    "last row": (
        lambda path: workbook(path, lambda sheet: sheet.write("Z1048576", 1)),
        "row 1,048,576",
    ),
    "formatted blank": (
        lambda path: workbook(
            path, lambda sheet: sheet.write_blank("XFD1048576", None, sheet.default_url_format)
        ),
        "read 10",
    ),
    "shared text": (
        lambda path: workbook(
            path, lambda sheet: sheet.write_column("C1", ["x" * 32_000] * 200_000)
        ),
        "repeat long texts",
    ),
    "blank lines": (lambda path: path.write_text(RECORD + "\n" * 50_000_000), "read 10"),
    "blank lines first": (lambda path: path.write_text(" \r\n" * 15_000_000 + RECORD), "read 10"),
    "empty rows": (lambda path: path.write_text(RECORD + ",,\n" * 15_000_000), "read 10"),
    "one long line": (lambda path: path.write_text("1," * 25_000_000), "Line 1 has over"),
    "one wide line": (lambda path: path.write_text(RECORD + "1," * 2_000_000), "limits are"),
    "a long key": (lambda path: path.write_text(".".join("a" * 40_000) + " = 1"), "over 100 parts"),
}


@pytest.mark.parametrize("case", CASES)
def test_it_is_read_or_refused(case, tmp_path):
    make, expected = CASES[case]
    make(tmp_path / "file")
    function = "design_site" if case == "a long key" else "read_flows"
    done = subprocess.run(
        [sys.executable, "-c", READ, function, tmp_path / "file"], capture_output=True, text=True
    )
    assert expected in done.stdout, done.stderr[-500:]


@pytest.mark.parametrize("delimiter", [",", ";", " "])
def test_a_large_file_reads_across_its_pieces(delimiter, tmp_path):
    times = pl.datetime_range(
        datetime.date(2001, 1, 1), datetime.datetime(2003, 12, 31, 23, 45), "15m", eager=True
    )
    lines = times.dt.to_string(f"%Y-%m-%d %H:%M{delimiter}%d.5").to_list()
    lines[100_000] += "x"
    (tmp_path / "large").write_text("A title" + delimiter * 90 + "end\n\n" + "\n".join(lines))
    record = sht.read_flows(tmp_path / "large")
    assert record.values["flow_m3s"].to_list() == (record.values["date"].dt.day() + 0.5).to_list()
    assert record.values.height == 1095
    assert "line 100003" in " ".join(record.notes)
