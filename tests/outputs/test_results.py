"""Nothing is lost or changed on the way out."""

import datetime
import os

import openpyxl
import polars as pl
import pytest

import smallhydro_tables as sht
from smallhydro_tables.core.files import replacing

SECTION = {"head_m": [9.0], "flow_m3s": [0.296]}


def screened(run, tmp_path, columns, name, *options):
    pl.DataFrame(SECTION | columns).write_parquet(tmp_path / "in.parquet")
    return run("screen", tmp_path / "in.parquet", "-o", tmp_path / name, *options)


def test_a_cell_too_long_for_a_sheet_is_refused_and_kept_in_csv(run, tmp_path):
    geometry = {"geometry": ["LINESTRING(" + "1 2," * 50_000 + ")"]}
    result = screened(run, tmp_path, geometry, "out.xlsx")
    assert result.status == 2 and "C2" in result.err and ".csv" in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["in.parquet"]
    screened(run, tmp_path, geometry, "out.csv")
    assert sht.screen(tmp_path / "out.csv")["geometry"].to_list() == geometry["geometry"]


def test_odd_columns_reach_a_spreadsheet_as_text(run, tmp_path):
    columns = {
        "shape": [b"\x01\xff"],
        "kind": pl.Series(["=2+2"], dtype=pl.Categorical),
        "listed": pl.Series(["@a"], dtype=pl.Enum(["@a"])),
        "key": [2**60 + 1],
        "surveyed": [datetime.date(1895, 1, 1)],
        "took": [datetime.timedelta(hours=1)],
    }
    screened(run, tmp_path, columns, "out.csv")
    assert f"01ff,'=2+2,'@a,{2**60 + 1},1895-01-01,PT1H" in (tmp_path / "out.csv").read_text()
    screened(run, tmp_path, columns, "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2][2:8]
    assert [cell.value for cell in cells] == [
        "01ff",
        "=2+2",
        "@a",
        str(2**60 + 1),
        "1895-01-01",
        "PT1H",
    ]
    assert {cell.data_type for cell in cells} == {"s"}


def test_one_decimal_mark_throughout(run, tmp_path):
    (tmp_path / "in.csv").write_text("name,latitude,version,head,flow\n1.10,41.5,1.2.3,9,0.296\n")
    run("screen --csv-style excel-eu", tmp_path / "in.csv", "-o", tmp_path / "out.csv")
    assert "1.10;41,5;1.2.3;9,0;0,296;" in (tmp_path / "out.csv").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions")
def test_outputs_get_ordinary_permissions_and_a_replaced_file_keeps_its_own(run, tmp_path):
    (tmp_path / "plain").mkdir()
    with replacing(tmp_path / "new") as fresh:
        assert fresh.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode
        fresh.touch()
    screened(run, tmp_path, {}, "out.csv")
    (tmp_path / "out.csv").chmod(0o664)
    screened(run, tmp_path, {}, "out.csv")
    bundle = sht.export(tmp_path / "bundle", tables="units", formats="csv")
    (bundle / "csv/units.csv").chmod(0o664)
    for litter in (".DS_Store", "csv/Thumbs.db"):
        (bundle / litter).write_text("x")
    sht.export(bundle, tables="units", formats="csv")
    assert {
        path.stat().st_mode & 0o777 for path in (tmp_path / "out.csv", bundle / "csv/units.csv")
    } == {0o664}
    assert sht.verify(bundle).ok


def test_a_screened_workbook_prints_one_page_wide_with_its_header_on_each(run, tmp_path):
    screened(run, tmp_path, {}, "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    setup = sheet.page_setup
    assert (setup.paperSize, setup.orientation) == (int(sheet.PAPERSIZE_A4), "landscape")
    # The file leaves out a width of one page, which is the default. A height of 0 is unlimited.
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (setup.fitToWidth or 1, setup.fitToHeight) == (1, 0)
    assert sheet.print_title_rows == "$1:$1"
