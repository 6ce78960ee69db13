import math

import pytest

import smallhydro_tables as sht


def test_basin_cost_in_python_and_sql():
    expected = pytest.approx((93_800, 93_628.95))
    assert (
        sht.basin_cost(200, country="kyrgyzstan"),
        sht.basin_cost(200, concrete_usd_per_m3=165),
    ) == expected
    query = "select basin_cost(200, 'KG') a, basin_cost(200, concrete_usd_per_m3 := 165) b"
    assert sht.sql(query).row(0) == expected


def test_ratios_follow_their_exponents():
    assert math.log2(sht.concrete_ratio(2, 2, 2)) == pytest.approx(1.01 - 0.74 - 1.06)
    assert sht.wear_ratio(3, 2, 2, d_exponent=2, velocity_exponent=3) == 96
