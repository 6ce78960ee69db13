import datetime
import json
import math

import numpy as np
import polars as pl
import pytest
from scipy import integrate

import smallhydro_tables as sht

PLANT = {"sanitary_m3s": 0.2, "fish_pass_m3s": 0.1, "low_cutoff_m3s": 0.9, "flood_cutoff_m3s": 9}


def daily(flows):
    dates = [datetime.date(2001, 1, 1) + datetime.timedelta(day) for day in range(len(flows))]
    return sht.FlowRecord(
        pl.DataFrame({"date": dates, "flow_m3s": np.asarray(flows, float)}), "day"
    )


def power_kw(river_m3s, turbine, units, design_m3s=3.0, head_m=60, least=0.3):
    """The plant written out plainly, for one river flow."""
    options = [0]
    for running in range(1, units + 1):
        load = min((river_m3s - 0.3) / (running * design_m3s / units), 1)
        if load >= least and 0.9 <= river_m3s <= 9:
            efficiency = sht.turbine_efficiency(turbine, load, head_m, design_m3s / units)
            options.append(9.81 * head_m * load * running * design_m3s / units * efficiency)
    return max(options)


def test_part_load_curves_against_the_reference(root):
    rows = pl.read_csv(root / "tests/data/turbine_efficiency.csv", infer_schema_length=None)
    for turbine, head_m, flow_m3s, jets, _, ratio, formula, peer in rows.iter_rows():
        found = sht.turbine_efficiency(turbine, ratio, head_m, flow_m3s, jets=jets or 1)
        assert found == pytest.approx(formula, abs=1e-6)
        # HydroGenerate changes the runner's coefficient at 23 m3/s, not at a throat of 1.8 m.
        if turbine == "Pelton" or (turbine == "Kaplan" and not 17.9 < flow_m3s <= 23):
            assert found == pytest.approx(peer, abs=1e-4)


def test_the_formulas_traps():
    assert sht.turbine_efficiency("pelton", 0.664, 100, 0.1) == pytest.approx(0.92)
    with pytest.raises(sht.OutOfRangeError, match="breaks down"):
        sht.annual_energy(sht.FlowRegime(1, 1, 2), 8.8, 1, turbine="francis")


def test_the_exponential_regime_in_closed_form():
    result = sht.annual_energy(
        sht.FlowRegime(2, 1, 2), 10, 3, efficiency=0.8, min_turbine_ratio=0, sanitary_m3s=0.5
    )
    used_m3s = 2 * math.exp(-0.25) * (1 - math.exp(-1.5))
    assert result.energy_mwh == pytest.approx(8.76 * 98.1 * 0.8 * used_m3s, rel=1e-5)
    assert (result.capacity_factor, result.water_used_share) == pytest.approx(
        (used_m3s / 3, used_m3s / 2), rel=1e-5
    )
    assert result.hours_running == pytest.approx(8760 * math.exp(-0.25), rel=1e-5)
    assert result.restriction_costs_mwh["sanitary"] == pytest.approx(
        result.energy_mwh * math.expm1(0.25), rel=1e-5
    )


@pytest.mark.parametrize(("cv", "cs_cv"), [(0.05, 2), (0.5, 3.25), (1.2, 1.05), (3, 8)])
@pytest.mark.parametrize(("turbine", "units"), [("francis", 1), ("propeller", 3)])
def test_a_regime_against_adaptive_quadrature(cv, cs_cv, turbine, units):
    def integrand(flow):
        return power_kw(flow, turbine, units) * sht.density(flow / 2, cv, cs_cv) / 2

    mean_kw = integrate.quad(
        integrand, 0.9, 9, points=[1.2, 1.3, 2, 2.3, 3.3], limit=200, epsrel=1e-6
    )[0]
    result = sht.annual_energy(
        sht.FlowRegime(2, cv, cs_cv), 60, 3, turbine=turbine, units=units, **PLANT
    )
    assert result.energy_mwh == pytest.approx(8.76 * mean_kw, rel=1e-4)


@pytest.mark.parametrize(("units", "least"), [(1, 0.3), (2, 0.7), (4, 0.3)])
def test_a_record_against_stepping_day_by_day(units, least):
    flows = np.r_[np.random.default_rng(0).gamma(1, 3, 362), 0.9, 9, 0]
    result = sht.annual_energy(
        daily(flows), 60, 3, turbine="kaplan", units=units, min_turbine_ratio=least, **PLANT
    )
    powers_kw = np.array([power_kw(flow, "kaplan", units, least=least) for flow in flows])
    assert result.energy_mwh == pytest.approx(24 * powers_kw.sum() / 1000)
    assert result.hours_running == pytest.approx(24 * np.count_nonzero(powers_kw))
    assert result.distribution_energy_mwh == pytest.approx(result.energy_mwh, rel=0.1)


def test_a_penstock_lowers_the_head_at_each_flow():
    flows = np.tile([0.6, 1.0, 5, 1.0, 0.6], 73)
    pipe = sht.penstock(40, np.minimum(flows, 1.17), 577, efficiency=0.8)
    result = sht.annual_energy(daily(flows), 40, 1.17, penstock={"length_m": 577, "outer_mm": 800})
    assert result.energy_mwh == pytest.approx(8.76 * pipe.power_kw.mean(), rel=1e-6)
    with pytest.raises(sht.OutOfRangeError, match="wider pipe"):
        sht.annual_energy(daily(flows), 40, 9, penstock={"length_m": 577, "outer_mm": 800})


def test_annual_means_and_lopsided_records_warn(root):
    with pytest.warns(sht.SmallHydroWarning, match="Annual means"):
        sht.annual_energy(sht.fit_flows(root / "examples/gauge.csv"), 10, 1)
    with pytest.warns(sht.SmallHydroWarning, match="some months"):
        sht.annual_energy(daily([1, 2, 4] * 180), 10, 1)
    with pytest.raises(sht.InputError, match="under three months"):
        sht.annual_energy(daily([1, 2, 4]), 10, 1)


def test_a_sweep_equals_single_calls():
    regime, flows = sht.FlowRegime(2, 1, 3), [0.5, 2, 7]
    singly = [sht.annual_energy(regime, 60, flow, turbine="pelton").energy_mwh for flow in flows]
    assert sht.energy_sweep(regime, 60, flows, turbine="pelton")["energy_mwh"].to_list() == singly
    assert sht.annual_energy(regime, 60, flows, turbine="pelton").energy_mwh.tolist() == singly


@pytest.mark.parametrize(
    "options",
    [
        {"efficiency": 85},
        {"units": 5},
        {"sanitary_m3s": -1},
        {"turbine": "diagonal"},
        {"efficiency": 0.8, "turbine": "kaplan"},
        {"low_cutoff_m3s": 2, "flood_cutoff_m3s": 1},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(sht.InputError, match=next(iter(options)).replace("turbine", "curve")):
        sht.annual_energy(sht.FlowRegime(2, 1, 3), 60, 1, **options)


def test_the_command(run, tmp_path):
    line = "energy --mean-m3s 2 --cv 1 --cs-cv 2 --head-m 10 --min-turbine-ratio 0 --format json"
    shown = json.loads(run(f"{line} --design-flow-m3s 2 --plot", tmp_path / "a.pdf").out)
    assert shown["water_used_share"] == pytest.approx(1 - math.exp(-1), rel=1e-5)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert len(json.loads(run(line).out)) == 60
    assert run("energy --cv 1 --head-m 10").status == 2


def test_a_makers_curve_is_read_between_its_rows_and_not_below_them():
    curve = pl.DataFrame({"load": [0.4, 1], "efficiency": [0.6, 0.9]})
    found = sht.annual_energy(daily([0.6, 1.4, 5] * 365), 100, 2, efficiency_curve=curve)
    assert found.rated_power_kw == pytest.approx(981 * 2 * 0.9)
    assert found.energy_mwh == pytest.approx(8.76 * 981 * (0 + 1.4 * 0.75 + 2 * 0.9) / 3)


def test_a_flow_on_a_cut_off_runs_the_plant_in_the_years_energy_too():
    # In turn: under the low cut-off, on it, on the flood cut-off, and over it.
    record = daily([0.8, 0.9, 9, 9.1, 2] * 73)
    found = sht.annual_energy(record, 100, 3, efficiency=1, min_turbine_ratio=0.1, **PLANT)
    taken_m3s = (0 + 0.6 + 3 + 0 + 1.7) / 5
    assert found.by_year["energy_mwh"].to_list() == pytest.approx([8.76 * 981 * taken_m3s])


def test_a_flow_on_the_turbines_least_load_runs_it():
    found = sht.annual_energy(daily([0.5] * 365), 100, 2, efficiency=1, min_turbine_ratio=0.25)
    assert found.energy_mwh == pytest.approx(8.76 * 981 * 0.5)


def test_monthly_flows_count_by_their_days():
    dates = [datetime.date(2001, month, 1) for month in range(1, 13)]
    record = sht.FlowRecord(pl.DataFrame({"date": dates, "flow_m3s": [2.0] + [1.0] * 11}), "month")
    found = sht.annual_energy(record, 100, 2, efficiency=1, spread_cv=0)
    assert found.by_year["energy_mwh"].to_list() == pytest.approx([0.024 * 981 * (365 + 31)])
    assert found.by_month.row(0) == (1, pytest.approx(0.024 * 981 * 2 * 31))


def test_one_of_two_units_runs_on_a_flow_too_small_for_a_single_one():
    found = sht.annual_energy(daily([0.2, 0.4, 1.5, 3] * 91), 100, 2, efficiency=1, units=2)
    assert found.energy_mwh == pytest.approx(8.76 * 981 * (0 + 0.4 + 1.5 + 2) / 4)
