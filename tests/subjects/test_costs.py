import math
import warnings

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


@pytest.mark.parametrize(
    ("turbine", "power_kw", "head_m", "eur_per_kw"),
    [("pelton", 1000, 200, 320.7), ("francis", 1000, 60, 318.6), ("kaplan", 500, 8, 698.6)],
)
def test_equipment_against_its_check_values(turbine, power_kw, head_m, eur_per_kw):
    with warnings.catch_warnings(action="error"):
        assert sht.equipment_cost(turbine, power_kw, head_m) == pytest.approx(
            2.091 * eur_per_kw * power_kw, rel=3e-4
        )


def test_equipment_warns_beyond_its_formulas():
    with pytest.warns(sht.SmallHydroWarning, match="beyond its range"):
        sht.equipment_cost("pelton", [500, 2500], 300)
    with pytest.warns(sht.SmallHydroWarning, match="priced as a semi-Kaplan"):
        assert sht.equipment_cost("propeller", 500, 8) == pytest.approx(
            2.091 * 698.6 * 500 * 19_498 / 33_236, rel=3e-4
        )


def test_each_type_is_warned_of_by_its_own_largest_unit():
    with pytest.warns(UserWarning) as said:
        sht.equipment_cost(["pelton", "francis", "francis"], [1999, 500, 2500], 100)
    (caution,) = (str(each.message) for each in said)
    assert "2500" in caution.replace(",", "")
