"""Canals, against Manning's formula solved by SciPy."""

import math

import pytest
from scipy.optimize import brentq

import smallhydro_tables as sht


def test_three_cubic_metres_in_concrete_computed_independently():
    found = sht.canal(3, slope=0.001)
    assert (
        found.width_m / 2,
        found.depth_m,
        found.velocity_ms,
        found.lining_m3_per_m,
        found.digging_m3_per_m,
    ) == pytest.approx((1.020, 1.020, 1.442, 1.016, 5.229), abs=6e-4)


def test_an_earth_canal_is_a_trapezoid_that_carries_its_flow():
    found, side = sht.canal(2, slope=0.0004, lining="earth"), 4 / 3

    def area_m2(depth_m):
        return (found.bed_width_m + side * depth_m) * depth_m

    def flow_m3s(depth_m):
        radius_m = area_m2(depth_m) / (found.bed_width_m + 2 * depth_m * math.hypot(1, side))
        return area_m2(depth_m) * radius_m ** (2 / 3) * 0.02 / 0.025

    depth_m = brentq(lambda depth_m: flow_m3s(depth_m) - 2, 0.1, 9)
    freeboard_m = 0.3048 * math.sqrt(2 * depth_m / 0.3048)
    assert (found.depth_m, found.lining_m3_per_m) == pytest.approx((depth_m, 0))
    assert found.digging_m3_per_m == pytest.approx(area_m2(depth_m + freeboard_m), rel=1e-3)


@pytest.mark.parametrize(
    ("flow_m3s", "lining", "velocity_ms"),
    [(3, "earth", 0.8), (60, "concrete", 2.5), (30, "masonry", 1.5), (0.002, "concrete", 0.3)],
)
def test_the_usual_slope_gives_way_to_silt_and_scour(flow_m3s, lining, velocity_ms):
    found = sht.canal(flow_m3s, lining=lining)
    assert found.ok and found.velocity_ms == pytest.approx(velocity_ms)
    assert not sht.canal(flow_m3s, lining=lining, slope=0.001).ok


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--slope 0.00001", ["silts"]),
        ("--slope 0.00005", []),
        ("--slope 0.0003", ["frazil"]),
        ("--slope 0.001", []),
        ("--slope 0.001 --lining earth", ["scours above 0.8", "frazil"]),
        ("--slope 0.005", ["scours above 2.5", "Froude number is 0.97"]),
    ],
)
def test_the_command_warns_of_silt_ice_scour_and_waves(run, options, words):
    lines = run(f"canal --flow-m3s 3 {options}").err.splitlines()
    assert all(word in line for word, line in zip(words, lines, strict=True))


def test_a_slope_in_per_mille_is_refused():
    with pytest.raises(sht.OutOfRangeError, match="one metre in a kilometre"):
        sht.canal(3, slope=1)
