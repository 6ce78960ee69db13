import math

import numpy as np
import pytest
from fluids.friction import Colebrook

import smallhydro_tables as sht
from smallhydro_tables.subjects.pipes.formulas import friction_factor

GUSAR, BALAKEN = (40.53, 1.17, 577), (63.4, 1.0, 1960)


def test_gusar_holds_and_balaken_fails():
    gusar = sht.penstock(*GUSAR, method="paper", surge_ratio=0.4)
    assert 4.24 <= gusar.loss_m <= 4.26
    assert (gusar.max_pressure_m, gusar.allowed_pressure_m) == pytest.approx((56.742, 75.264))
    assert gusar.ok is True
    balaken = sht.penstock(*BALAKEN, method="paper", surge_ratio=0.5)
    assert 10.5 <= balaken.loss_m <= 10.6
    assert balaken.ok is False
    assert "95.10 m, exceeds the 75.26 m" in balaken.reason


def test_balaken_gets_a_heavier_class():
    pipes = sht.select_pipes(*BALAKEN, method="paper", surge_ratio=0.5, max_loss_percent=25)
    assert pipes["sdr"].max() == 11
    assert pipes["mass_kg_per_m"].is_sorted()
    assert pipes["loss_m"].max() <= 0.25 * 63.4


@pytest.mark.parametrize(
    ("site", "cause"),
    [((300, 1, 100), "the pressure reaches 375.0 m"), ((20, 30, 5000), "least loss")],
)
def test_when_no_pipe_will_do_the_cause_is_named(site, cause):
    with pytest.warns(sht.SmallHydroWarning, match=f"{cause}.*Steel"):
        assert sht.select_pipes(*site).is_empty()


def test_friction_against_the_fluids_library():
    for reynolds in np.geomspace(2300, 1e8, 20):
        for roughness in (0, 1e-5, 1e-2):
            expected = Colebrook(float(reynolds), roughness)
            assert friction_factor(reynolds, roughness) == pytest.approx(expected, rel=1e-9)
    assert friction_factor(1000, 0) == 0.064


def test_the_default_loss_computed_independently():
    velocity = 1.17 / (math.pi * 0.7052**2 / 4)
    factor = Colebrook(velocity * 0.7052 / 1.3063e-6, 0.007 / 705.2)
    expected_m = 1.15 * factor * 577 / 0.7052 * velocity**2 / 19.62
    pipe = sht.penstock(*GUSAR)
    assert pipe.loss_m == pytest.approx(expected_m, rel=1e-4)
    assert pipe.power_kw == pytest.approx(9.81 * 1.17 * (40.53 - expected_m) * 0.8, rel=1e-4)


def test_walls_match_makers_tables():
    """Least walls from page 3 of VESBO's HDPE brochure, and the paper's 800 mm size."""
    walls = {row[:2]: row[2] for row in sht.table("pe_pipes")["outer_mm", "sdr", "wall_mm"].rows()}
    brochure = {
        90: [5.4, 6.7, 8.2, 10.1, 12.3],
        110: [6.6, 8.1, 10.0, 12.3, 15.1],
        125: [7.4, 9.2, 11.4, 14.0, 17.1],
        140: [8.3, 10.3, 12.7, 15.7, 19.2],
        160: [9.5, 11.8, 14.6, 17.9, 21.9],
        180: [10.7, 13.3, 16.4, 20.1, 24.6],
        200: [11.9, 14.7, 18.2, 22.4, 27.4],
        225: [13.4, 16.6, 20.5, 25.2, 30.8],
        250: [14.8, 18.4, 22.7, 27.9, 34.2],
    }
    for outer_mm, listed in brochure.items():
        assert [walls[outer_mm, sdr] for sdr in (17, 13.6, 11, 9, 7.4)] == listed
    assert (walls[800, 17], walls[800, 11]) == (47.4, 72.6)
    assert (1600, 7.4) not in walls


def test_surge_from_the_closure_time():
    """A sudden stop at Gusar-1 adds nearly 80 m, and Z = 0.4 takes about 22 s."""
    sudden, slow = (sht.penstock(*GUSAR, closure_s=seconds) for seconds in (0.1, 22))
    assert 77 < sudden.max_pressure_m - 40.53 < 80
    assert slow.surge_ratio == pytest.approx(0.4, abs=0.01)
    around = slow.min_closure_s * np.array([0.999, 1])
    assert sht.penstock(*GUSAR, closure_s=around).ok.tolist() == [False, True]
    assert sht.penstock(80, 1, 100).min_closure_s == math.inf
    assert sht.penstock(20, 0.1, 100).min_closure_s == 0


def test_bands_and_the_highest_static_head():
    assert sht.penstock([20, 70, 400], 1, 1).surge_ratio == pytest.approx([0.6, 0.4, 0.25])
    highest_m = sht.penstock(*GUSAR).max_static_head_m
    assert sht.penstock(highest_m, 1, 1).max_pressure_m == pytest.approx(75.264)


def test_factors_can_be_changed_and_warm_water_derates():
    factors = {"working_factor": 1, "temperature_factor": 1, "class_factor": 0.5}
    assert sht.penstock(*GUSAR, **factors).allowed_pressure_m == 50
    assert sht.penstock(*GUSAR, temp_c=40).allowed_pressure_m == pytest.approx(96 * 0.74 * 0.98)


def test_a_loss_above_the_head_fails():
    pipe = sht.penstock(10, 1, 1000, outer_mm=90)
    assert (pipe.ok, pipe.power_kw) == (False, 0)
    assert "loss exceeds the head" in pipe.reason


def test_sql_gives_the_same_loss(in_sql):
    pipes = sht.table("pe_pipes")
    sizes = {"outer_mm": pipes["outer_mm"], "sdr": pipes["sdr"]}
    flow_m3s = np.geomspace(1e-5, 10, pipes.height)
    expected = sht.penstock(50, flow_m3s, 100, **sizes).loss_m
    found = in_sql("penstock(50, q, 100, outer_mm, sdr)", q=flow_m3s, **sizes)
    assert found == pytest.approx(expected, rel=1e-9)
    assert 4.24 <= sht.sql("select penstock(40.53, 1.17, 577, method := 'paper')").item() <= 4.26


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outer_mm": 801}, "Use outer_mm 90, 110"),
        ({"outer_mm": 1600, "sdr": 9}, "Use sdr 17, 21"),
        ({"outer_mm": 900, "method": "paper"}, "only"),
        ({"closure_s": 0}, "closure_s=0"),
        ({"closure_s": 5, "surge_ratio": 0.3}, "not both"),
        ({"local_share": 15}, "not per cent"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(sht.InputError, match=message):
        sht.penstock(*GUSAR, **options)


def test_a_batch_goes_on():
    batch = sht.penstock([40, -1], 1, 100, out_of_range="nan")
    assert batch.ok.tolist() == [True, False]
    assert np.isnan(batch.loss_m).tolist() == [False, True]
