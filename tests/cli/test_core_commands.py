import json
import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "smallhydro_tables"]


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("density --kp 1 --cv 0,42 --cs-cv 1.95", "0.934647"),
        ("ordinate --p-percent 1 --p-percent 95 --cv 0.42 --cs-cv 1.95", "0.420143"),
        ("exceedance --kp 1 --cv 1 --cs-cv 2", "36.7879"),
        ("sql select(density(1,1,4))", "0.439409"),
        ("settling --d-mm 0.2", " 23.2\n"),
        ("particle-limit --turbine Francis --head-m 120", "0.25"),
        ("list", "km_ordinates"),
        ("show year_classes --format csv", "Дуже маловодний,33,97.0"),
        ("errata", "Cs/Cv = 2.5"),
    ],
)
def test_published_answers(run, line, shown):
    result = run(line)
    assert result.status == 0
    assert shown in result.out


def test_units_are_flagged_and_the_reason_goes_to_standard_error(run):
    result = run("units --head-m 9 --flow-m3s 0.296 --format json")
    assert [unit["plausible"] for unit in json.loads(result.out)].count(False) == 3
    assert "2.83 times the power of the water" in result.err


def test_stokes_warns_outside_its_validity(run):
    assert "Reynolds" in run("settling --d-mm 0.8 --method stokes").err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("density --kp 1 --cv 1.5 --cs-cv 1", "from 1.12 to 12"),
        ("density --kp nan --cv 1 --cs-cv 2", "not a number"),
        ("show unit", "It has: km_density"),
        ("sql selec", "syntax error"),
        ("settling", "one of --d-mm"),
        ("verify nowhere", "not a folder"),
    ],
)
def test_bad_input_gives_status_2(run, line, message):
    result = run(line)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_csv_keeps_text_as_text_and_json_has_no_nan(run):
    assert run("sql --format csv", "select '=1+1' a, -1.5 b").out == "a,b\n'=1+1,-1.5\n"
    assert json.loads(run("sql --format json", "select 'nan'::double a").out) == [{"a": None}]


def test_output_survives_a_legacy_code_page():
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    shown = subprocess.check_output([*COMMAND, "show", "year_classes"], env=environment)
    assert "Дуже" in shown.decode()


def test_output_survives_a_closed_pipe():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "show", "km_density"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
        assert process.wait() == 0
