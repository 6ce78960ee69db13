import json
import math

import numpy as np
import pytest

import smallhydro_tables as sht
from smallhydro_tables.core.text import collect_warnings


def test_the_worked_example(run):
    line = "finance --capital-usd 2000000 --energy-mwh 5000 --tariff-usd-per-kwh 0,06 --format json"
    (found,) = json.loads(run(line).out)
    assert (
        round(found["npv_usd"]),
        round(found["irr_percent"], 2),
        round(found["lcoe_usd_per_kwh"], 5),
        found["payback_years"],
    ) == (814_446, 12.09, 0.04553, 8)


@pytest.mark.parametrize("discount", [0, 3, 25])
def test_arrays_against_year_by_year_sums(discount):
    capital = np.array([1e4, 1e6, 3e6])
    found = sht.finance(capital, 4000, 0.07, discount_percent=discount, years=20, om_percent=4)

    def npv(rate, tariff):
        return (
            sum((4e6 * tariff - 0.04 * capital) / (1 + rate / 100) ** year for year in range(1, 21))
            - capital
        )

    assert found.npv_usd == pytest.approx(npv(discount, 0.07))
    assert npv(found.irr_percent, 0.07) == pytest.approx(0, abs=1e-3)
    assert npv(discount, found.lcoe_usd_per_kwh) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("tariff", "payback"), [(0.02, 40), (0.005, math.inf)])
def test_a_project_that_never_pays_has_no_irr_and_says_so(tariff, payback):
    with pytest.warns(sht.SmallHydroWarning, match="no IRR"):
        found = sht.finance(2e6, 5000, tariff)
    assert math.isnan(found.irr_percent) and found.payback_years == payback


def test_no_tariff_is_assumed_and_slips_of_units_are_caught():
    found = sht.finance(2e6, 5000)
    assert math.isnan(found.npv_usd) and round(found.lcoe_usd_per_kwh, 5) == 0.04553
    with pytest.raises(sht.OutOfRangeError, match="not a MWh"):
        sht.finance(2e6, 5000, 60)
    with pytest.warns(sht.SmallHydroWarning, match="write 8"):
        sht.finance(2e6, 5000, 0.06, discount_percent=0.08)


def test_without_discounting_the_years_simply_add_up():
    found = sht.finance(1000, 10, 0.05, discount_percent=0, years=20, om_percent=10)
    assert (found.npv_usd, found.lcoe_usd_per_kwh) == pytest.approx((20 * 400 - 1000, 150 / 10_000))


def test_a_rate_written_as_a_share_warns_and_a_low_one_does_not():
    with collect_warnings() as said:
        sht.finance(1000, 10, 0.05, discount_percent=[0, 0.5, 0.9])
    assert not said
    with pytest.warns(UserWarning, match="write 8, not 0.08"):
        sht.finance(1000, 10, 0.05, discount_percent=0.08)


def test_the_least_income_pays_back_in_the_end_and_a_loss_never():
    with pytest.warns(UserWarning, match="2 of the projects never"):
        found = sht.finance(1000, 1, [0.0105, 0.009], om_percent=1)
    assert found.payback_years == pytest.approx([1000 / 0.5, math.inf])
