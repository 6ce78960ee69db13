"""The command among the user's own settings, file names and odd values."""

import datetime
import os
import subprocess
import sys

import openpyxl
import polars as pl
import pytest

import smallhydro_tables as sht
from smallhydro_tables.outputs import results

PEAK_MB = r"""
import re, numpy as np, smallhydro_tables as sht
rng = np.random.default_rng(0)
def sites(count):
    return {"head_m": rng.uniform(2, 90, count), "flow_m3s": rng.uniform(0.01, 2, count)}
units = sites(5000) | {"name": [f"u{n}" for n in range(5000)], "power_kw": [0.1] * 5000}
sht.screen(sites(100_000), catalog=units)
print(int(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1]) // 1000)
"""


def test_an_ending_that_cannot_be_written_is_refused(run, root, tmp_path):
    for command in (("site", root / "examples/site.toml"), ("map",)):
        refused = run(*command, "-o", tmp_path / "report.pdf")
        assert (refused.status, list(tmp_path.iterdir())) == (2, [])
        assert ".html" in refused.err
    run("site", root / "examples/site.toml", "-o", tmp_path / "site.json")
    assert (tmp_path / "site.json").read_text("utf-8").startswith("{")


def test_arguments_are_not_patterns_on_windows(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site1.toml").write_text("mine")
    monkeypatch.setattr("click.core.os", type("Windows", (), {**vars(os), "name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["smallhydro", "site", "--init", "-o", "site[1].toml"])
    with pytest.raises(SystemExit):
        sht.cli.main()
    assert (tmp_path / "site[1].toml").exists()


def test_the_users_matplotlib_settings_do_no_harm(root, tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\n")
    settings = {"MPLBACKEND": "a_notebooks_own", "MATPLOTLIBRC": str(tmp_path), "PATH": ""}
    command = [
        "-m",
        "smallhydro_tables",
        "read",
        root / "examples/gauge.csv",
        "--plot",
        tmp_path / "a.png",
    ]
    done = subprocess.run(
        [sys.executable, *command], env=os.environ | settings, capture_output=True
    )
    assert done.returncode == 0, done.stderr


def test_dates_that_python_lacks_come_back_as_text(run):
    shown = run(
        "sql --format csv",
        "select 'infinity'::date a, '-infinity'::timestamp b, date '2001-01-01' c",
    )
    assert shown.out == "a,b,c\ninfinity,'-infinity,2001-01-01\n"


def test_a_float_column_reaches_the_ends_of_a_range():
    found = sht.sql("select ordinate(99.9::FLOAT, 0.05::FLOAT, 2), settling_velocity(0.02::FLOAT)")
    assert found.row(0) == pytest.approx(
        (sht.ordinate(99.9, 0.05, 2), sht.settling_velocity(0.02)), rel=1e-5
    )


def test_a_macros_alias_in_the_same_select_gets_the_way_round():
    query = "select ordinate(50, cv, 2) k, k * 2 from (select 0.5 cv)"
    try:
        kp, twice = sht.sql(query).row(0)
    except sht.InputError as error:
        assert "Use a subquery" in str(error)
    else:
        # DuckDB 1.4 allows it.
        assert (kp, twice) == pytest.approx((sht.ordinate(50, 0.5, 2), 2 * kp))


def test_times_and_every_digit_pass_through_a_workbook(tmp_path):
    moment = datetime.datetime(2001, 5, 13, 6, 30)
    row = {"head_m": 9, "flow_m3s": 0.3, "lat": 42.123456789012, "tiny": 1.5e-12, "code": "007"}
    results.save(pl.DataFrame([row | {"at": moment, "time": moment.time()}]), tmp_path / "a.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]
    assert [cell.number_format for cell in cells[-2:]] == ["yyyy-mm-dd hh:mm:ss", "hh:mm:ss"]
    assert sht.screen(tmp_path / "a.xlsx")["lat", "tiny", "code"].row(0) == (
        "42.123456789012",
        "1.5e-12",
        "007",
    )


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's count of memory")
def test_screening_does_not_hold_rows_times_units():
    done = subprocess.run([sys.executable, "-c", PEAK_MB], capture_output=True, check=True)
    assert int(done.stdout) < 700
