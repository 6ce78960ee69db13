import re
import subprocess

import numpy as np
import openpyxl
import pytest

import smallhydro_tables as sht

EXCEL_2016 = """ABS ACOS AND ASINH COS EXP IF IFERROR INDEX ISNUMBER LN LOWER MATCH MAX MIN N
    NORMSINV SQRT SUBSTITUTE SUMPRODUCT"""


def named(book, name):
    sheet, address = next(book.defined_names[name].destinations)
    return book[sheet][address.replace("$", "")]


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    return sht.export(folder, tables=["rivers"], formats=["xlsx"]) / "tables.xlsx"


@pytest.fixture
def recalculated(workbook, libreoffice, tmp_path):
    """Type each case's inputs into a copy, and let LibreOffice compute."""

    def compute(*cases):
        paths = [tmp_path / f"{index}.xlsx" for index in range(len(cases))]
        for path, case in zip(paths, cases, strict=True):
            book = openpyxl.load_workbook(workbook)
            for name, value in case.items():
                named(book, f"in_{name}").value = value
            book.save(path)
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
        subprocess.run([libreoffice, profile, *convert, *paths], check=True, capture_output=True)
        return [
            openpyxl.load_workbook(tmp_path / "out" / path.name, data_only=True) for path in paths
        ]

    return compute


def test_the_calculator_agrees_with_python(recalculated):
    rng = np.random.default_rng(0)
    corners = [(0.1, 1), (0.1, 4), (1, 1), (1, 4), (0.5, 3.25), (0.1, 3.01), (0.97, 1.03)]
    cases = [
        {
            "cv": cv,
            "cs_cv": cs_cv,
            "kp": sht.ordinate(rng.uniform(1, 99), cv, cs_cv),
            "d_mm": rng.uniform(0.02, 3),
            "temp_c": rng.uniform(0, 35),
            "grain_density": rng.uniform(2000, 3000),
            "turbine": rng.choice(["Banki", "cross-flow", "FRANCIS", "Pelton"]).item(),
            "limit_head_m": rng.choice([5, 50, 120.5, 200]).item(),
            "head_m": rng.uniform(3, 20),
            "flow_m3s": rng.uniform(0.01, 1),
        }
        for cv, cs_cv in [*corners, *rng.uniform((0.1, 1), (1, 4), (8, 2)).tolist()]
    ]
    for case, book in zip(cases, recalculated(*cases), strict=True):
        river = case["cv"], case["cs_cv"]
        medium = {name: case[name] for name in ("temp_c", "grain_density")}
        units = sht.select_units(case["head_m"], case["flow_m3s"])
        expected = {
            "density": sht.density(case["kp"], *river),
            "velocity_mms": sht.settling_velocity(case["d_mm"], **medium),
            "limit_mm": sht.particle_limit(case["turbine"], case["limit_head_m"]),
            "unit_count": units.height,
        }
        for name, value in expected.items():
            assert named(book, f"out_{name}").value == pytest.approx(value, rel=1e-3), (name, case)
        for index in range(1, 11):
            kp, cell = (
                sht.ordinate(named(book, f"in_p_percent_{index}").value, *river),
                named(book, f"out_kp_{index}"),
            )
            row = [cell.offset(0, step).value for step in range(3)]
            assert row == pytest.approx([kp, 10 * kp, sht.density(kp, *river)], rel=1e-3), case
        listed = [named(book, "out_unit_count").offset(2 + rank, -1) for rank in range(19)]
        assert [cell.value for cell in listed if cell.value] == units["name"].to_list()
        flags = [not cell.offset(0, 4).value for cell in listed if cell.value]
        assert flags == units["plausible"].to_list()


def test_outside_its_range_a_cell_says_so(recalculated):
    wrong = {"cv": 1.5, "d_mm": 5, "limit_head_m": -1, "head_m": "nine"}
    odd = {"p_percent_1": 0.1, "kp": None, "temp_c": None, "turbine": "Kaplan"}
    first, second, third = recalculated(wrong, odd, {"cs_cv": "1,95", "limit_head_m": 800})
    for book, names in (
        (first, "density kp_5 velocity_mms limit_mm unit_count"),
        (second, "kp_1 density velocity_mms"),
        (third, "density kp_1"),
    ):
        assert {named(book, f"out_{name}").value for name in names.split()} == {"out of range"}
        assert not any(cell.data_type == "e" for row in book.worksheets[0] for cell in row)
    assert {named(book, "out_limit_mm").value for book in (second, third)} == {
        "the source gives no limit"
    }


def test_stored_values_are_the_computed_ones(workbook, recalculated):
    stored, (computed,) = openpyxl.load_workbook(workbook, data_only=True), recalculated({})
    assert named(stored, "out_density").value == pytest.approx(0.934647, abs=1e-6)
    for row in stored.worksheets[0]:
        for cell in row:
            fresh = computed.worksheets[0][cell.coordinate].value
            if isinstance(fresh, float):
                assert cell.value == pytest.approx(fresh, rel=1e-4)
            else:
                assert (cell.value or None) == (fresh or None)


def test_formulas_use_only_old_functions(workbook):
    cells = [cell for sheet in openpyxl.load_workbook(workbook) for row in sheet for cell in row]
    formulas = " ".join(cell.value for cell in cells if cell.data_type == "f")
    assert set(re.findall(r"([A-Z_.a-z]+)\(", formulas)) == set(EXCEL_2016.split())


def test_tables_are_laid_out_as_in_a_handbook(bundle):
    book = openpyxl.load_workbook(bundle / "tables.xlsx")
    assert book.sheetnames[:3] == ["Calculator", "Contents", "km_density"]
    assert not set(sht.tables().filter("internal")["name"]) & set(book.sheetnames)
    sheet = book["km_density"]
    rows = list(sheet.values)
    header = rows[sheet[sheet.freeze_panes].row - 2]
    block = next(
        i for i, row in enumerate(rows) if "Cs/Cv = 2;" in str(row[0]) and row[1] is None and i > 6
    )
    line = next(row for row in rows[block:] if row[0] == 1)
    assert line[header.index(1)] == pytest.approx(np.exp(-1))
    notes = " ".join(str(row[0]) for row in rows[:6])
    assert all(word in notes for word in ("1.1.0", "Ibragimova", "Range", "Table 3"))
