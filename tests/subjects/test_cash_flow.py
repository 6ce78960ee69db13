"""Cash flows, against NREL's System Advisor Model and against a plain loop over the years."""

import json
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import smallhydro_tables as sht

# Computed with PySAM 7.1.1, Single Owner, without reserves, fees, incentives or salvage.
SAM = json.loads((Path(__file__).parents[1] / "data/cash_flows.json").read_bytes())
pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")


@pytest.mark.parametrize("case", SAM)
def test_against_sam_in_python_and_at_the_command_line(case, run):
    expected, found = case["expected"], sht.cash_flow(**case["arguments"])
    assert found.by_year["equity_usd"].to_list() == pytest.approx(expected["equity_cash_usd"])
    assert (found.equity_npv_usd, found.least_dscr) == pytest.approx(
        (expected["equity_npv_usd"], expected["least_dscr"])
    )
    assert found.equity_irr_percent == pytest.approx(expected["equity_irr_percent"], abs=1e-4)
    options = [
        f"--{name.replace('_', '-')}={str(value).strip('[]').replace(' ', '')}"
        for name, value in case["arguments"].items()
    ]
    shown = json.loads(run("cash-flow --format json", *options).out)
    assert shown["equity_npv_usd"] == found.equity_npv_usd


def test_it_agrees_with_finance_where_they_overlap():
    found, plain = sht.cash_flow(2e6, 5000, 0.06), sht.finance(2e6, 5000, 0.06)
    assert (found.equity_npv_usd, found.equity_irr_percent) == pytest.approx(
        (plain.npv_usd, plain.irr_percent)
    )
    assert math.isnan(found.least_dscr) and found.notes == ()
    assert round(sht.cash_flow(2e6, 5000, 0.06, inflation_percent=3).equity_npv_usd) == 732_472


def test_a_losing_project_has_a_negative_irr():
    found = sht.cash_flow(10_000, 327.25, 0.001, years=16, om_percent=0)
    assert round(found.equity_irr_percent, 2) == -6.77


def test_several_irrs_are_named():
    # -100, 230, -132 is zero at 10 % and at 20 %.
    terms = {"years": 2, "om_percent": 100, "inflation_percent": 32, "tariff_years": 1}
    with pytest.warns(sht.SmallHydroWarning, match=r"several IRRs \(10.0; 20.0 %\)"):
        found = sht.cash_flow(100, 1, 0.33, later_tariff_usd_per_kwh=0, **terms)
    assert (*found.irrs_percent, found.equity_irr_percent) == pytest.approx((10, 20, 20))


@pytest.mark.parametrize(
    "changes", [{"tariff_usd_per_kwh": 0}, {"loan_share": 1, "loan_years": 30, "loan_percent": 1}]
)
def test_cash_of_one_sign_has_no_irr(changes):
    with pytest.warns(sht.SmallHydroWarning, match="no IRR"):
        found = sht.cash_flow(2e6, 5000, **{"tariff_usd_per_kwh": 0.06} | changes)
    assert math.isnan(found.equity_irr_percent)


@given(
    st.floats(0.01, 0.2),
    st.floats(0, 12),
    st.sampled_from([0, 0.3, 0.9]),
    st.sampled_from([0, 2.5, 15]),
    st.integers(1, 12),
    st.integers(0, 14),
    st.integers(1, 20),
    st.integers(0, 4),
)
def test_against_a_loop(tariff, inflation, share, interest, term, guaranteed, written, building):
    found = sht.cash_flow(
        *(1e6, 2000, tariff),
        years=12,
        inflation_percent=inflation,
        later_tariff_usd_per_kwh=0.05,
        tariff_years=guaranteed,
        loan_share=share,
        loan_percent=interest,
        loan_years=term,
        tax_percent=20,
        depreciation_years=written,
        building_years=building,
    )
    rate, owed, loss, cash, covers = interest / 100, 0, 0, [], []
    for year in range(building + 1):
        spent = 1e6 / max(building, 1) * (year < max(building, 1))
        owed = owed * (1 + rate) + share * spent
        cash.append((share - 1) * spent)
    payment = owed / sum((1 + rate) ** -year for year in range(1, term + 1))
    for year in range(1, 13):
        growth, paid = (1 + inflation / 100) ** (building + year - 1), payment * (year <= term)
        operating = 2e6 * (tariff if year <= guaranteed else 0.05 * growth) - 25_000 * growth
        profit = operating - rate * owed - 1e6 / written * (year <= written) - loss
        owed, loss = owed * (1 + rate) - paid, max(-profit, 0)
        cash.append(operating - paid - 0.2 * max(profit, 0))
        covers += [operating / paid] if paid > 1 else []
    nominal = 1.08 * (1 + inflation / 100)
    assert found.by_year["equity_usd"].to_list() == pytest.approx(cash, abs=1e-4)
    assert found.equity_npv_usd == pytest.approx(
        sum(usd / nominal**year for year, usd in enumerate(cash)), abs=1e-3
    )
    assert not covers or found.least_dscr == pytest.approx(min(covers))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"energy_mwh": [1] * 11}, "twelve from January, not 11"),
        ({"tariff_usd_per_kwh": [0.1] * 11 + [9]}, "not in cents"),
        ({"tariff_usd_per_kwh": [0.1] * 11 + [None]}, "tariff_usd_per_kwh must be"),
        ({"loan_share": 60}, "not per cent"),
        ({"loan_share": 0.6}, "needs loan_years"),
        ({"loan_share": 0.6, "loan_years": 31}, "life of 30 years"),
        ({"tariff_years": 10}, "needs later_tariff"),
        ({"later_tariff_usd_per_kwh": 0.03}, "needs tariff_years"),
        ({"building_years": 1.5}, "whole number"),
    ],
)
def test_a_mistake_is_named(changes, words):
    with pytest.raises(sht.InputError, match=words):
        sht.cash_flow(1e6, **{"energy_mwh": 2000, "tariff_usd_per_kwh": 0.06} | changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tax_percent": 0.2}, "tax_percent is under"),
        ({"loan_share": 0.5, "loan_years": 9}, "no interest"),
        ({"tariff_usd_per_kwh": [0.1] * 11 + [0.2]}, "equal parts"),
    ],
)
def test_a_likely_slip_is_warned_of(changes, words):
    with pytest.warns(sht.SmallHydroWarning, match=words):
        sht.cash_flow(1e6, 2000, **{"tariff_usd_per_kwh": 0.06} | changes)
