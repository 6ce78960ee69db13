"""Energy from means over several days, and records whose gaps follow the seasons."""

import datetime
import json

import numpy as np
import polars as pl
import pytest
from scipy import stats

import smallhydro_tables as sht
from examples import trials
from tests.design.records import daily, glacier

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")
DATE = pl.col("date")
WINTER = [11, 12, 1, 2, 3]
IS_WINTER = DATE.dt.month().is_in(WINTER)
PLANT = {"head_m": 100, "design_flow_m3s": 4, "sanitary_m3s": 0.1, "min_turbine_ratio": 0.1}


def without(record, dropped):
    return sht.FlowRecord(record.values.filter(~dropped), record.step)


def energy(record, **options):
    return sht.annual_energy(record, **PLANT | options)


@pytest.mark.parametrize("step", ["month", "10-day", "5-day"])
def test_a_given_spread_is_a_lognormal_about_each_mean(step):
    record = trials.coarse(daily([4] * 730), step)
    assert sht.read_flows(record.values).step == step
    sigma = np.log(1.25) ** 0.5
    used_m3s = stats.lognorm(sigma, scale=4 * np.exp(-(sigma**2) / 2)).expect(lambda q: min(q, 4))
    free = {"sanitary_m3s": 0, "min_turbine_ratio": 0}
    found, plain = (energy(record, spread_cv=cv, **free) for cv in (0.5, 0))
    assert plain.energy_mwh == pytest.approx(8.76 * 9.81 * 80 * 4)
    assert found.energy_mwh == pytest.approx(8.76 * 9.81 * 80 * used_m3s, rel=2e-3)
    assert found.spread_loss_mwh == pytest.approx(plain.energy_mwh - found.energy_mwh)
    assert (
        f"lowered the energy by {100 * found.spread_loss_mwh / plain.energy_mwh:.1f} %"
        in " ".join(found.notes)
    )
    assert found.by_month["energy_mwh"].sum() == pytest.approx(found.energy_mwh)
    assert found.by_year["energy_mwh"].to_list() == pytest.approx([found.energy_mwh] * 2)


def test_every_way_to_energy_takes_the_spread(root, run):
    gauge = root / "examples/gauge.csv"
    plant = {"head_m": 60, "design_flow_m3s": 1.5}
    found, plain = (sht.annual_energy(gauge, **plant, spread_cv=cv) for cv in (None, 0))
    assert found.energy_mwh < plain.energy_mwh
    assert found.distribution_energy_mwh < plain.distribution_energy_mwh
    assert sht.energy_sweep(gauge, **plant)["energy_mwh"].item() == found.energy_mwh
    fitted = sht.annual_energy(sht.fit_flows(gauge, series="all"), **plant)
    assert fitted.energy_mwh == pytest.approx(found.distribution_energy_mwh)
    for cv, expected in ((None, found), (0, plain)):
        site = sht.design_site(plant | {"flow": {"file": gauge, "spread_cv": cv}})
        assert site.energy.spread_cv == expected.spread_cv
    shown = run("energy --head-m 60 --design-flow-m3s 1.5 --spread-cv 0 --format json", gauge)
    assert json.loads(shown.out)["energy_mwh"] == plain.energy_mwh


def test_one_year_of_months_takes_the_usual_spread_and_days_take_none():
    assert "too short to give its own" in " ".join(
        energy(trials.coarse(daily(glacier(1)), "month")).notes
    )
    assert energy(daily(glacier(2)), spread_cv=0.5).spread_loss_mwh == 0


def test_five_day_periods_that_run_through_the_year_are_complete_years():
    record = sht.read_flows(daily(glacier(6)).values[::5])
    assert (record.step, sht.fit_flows(record).n) == ("5-day", 6)


def test_coarse_records_of_real_rivers_against_their_days(shared):
    found = trials.energy(trials.read(str(shared / "rivers/camels_ch_daily.parquet")))
    limits = {"month": (3, 10), "10-day": (2, 5), "5-day": (2, 5)}
    for row in found.filter("with_spread").iter_rows(named=True):
        assert row["half_within"] < limits[row["step"]][0]
        assert row["nine_in_ten_within"] < limits[row["step"]][1]


@pytest.fixture(params=["synthetic", "synthetic ten-day", "rhone"])
def whole(request):
    if request.param == "rhone":
        return sht.read_flows(request.getfixturevalue("shared") / "rivers/rhone_gletsch.csv")
    record = daily(glacier(40))
    return record if request.param == "synthetic" else trials.coarse(record, "10-day")


def test_a_gauge_that_freezes_in_three_winters_of_four_gives_the_whole_river(whole):
    gapped = without(whole, IS_WINTER & (DATE.dt.year() % 4 != 0))
    for answer in (
        lambda record: energy(record).energy_mwh,
        lambda record: sht.flow_duration(record, [10, 50, 75]),
        lambda record: sht.environmental_flow(record, "ten_percent"),
        lambda record: sht.fit_flows(record, series="all").mean_m3s,
    ):
        with pytest.warns(sht.SmallHydroWarning, match="moves the mean flow from"):
            assert answer(gapped) == pytest.approx(answer(whole), rel=0.05)
    if whole.step == "day":
        floods = (sht.fit_flows(each, series="max").flows_m3s for each in (gapped, whole))
        assert next(floods).tolist() == next(floods).tolist()


def test_a_missing_season_is_refused_unless_the_plant_stands_still(whole):
    summers = without(whole, IS_WINTER)
    for flows in (summers, sht.fit_flows(summers, series="all")):
        with pytest.raises(sht.InputError, match=r"I, II, III, XI, XII.*idle_months"):
            energy(flows)
    with pytest.raises(sht.InputError, match="idle_months"):
        energy(summers, idle_months=[12, 1, 2])
    expected = energy(whole, spread_cv=0).by_month.filter(~pl.col("month").is_in(WINTER))
    for record in (summers, whole):
        found = energy(record, idle_months=WINTER, spread_cv=0)
        assert found.energy_mwh == pytest.approx(expected["energy_mwh"].sum(), rel=1e-3)
        assert found.by_year.height == 40
    with pytest.warns(sht.SmallHydroWarning, match="only the months IV, V, VI, VII, VIII, IX, X"):
        sht.flow_duration(summers, 50)


def test_idle_months_in_the_command_and_the_site_file(run, tmp_path):
    without(daily(glacier(12)), IS_WINTER).values.write_csv(path := tmp_path / "summers.csv")
    assert run("energy --head-m 60", path).status == 2
    assert run("energy --head-m 60 --idle-months 11,12,1,2,3", path).status == 0
    site = sht.design_site({"head_m": 60, "flow": {"file": path}, "plant": {"idle_months": WINTER}})
    assert site.energy.by_month["energy_mwh"][0] == 0
    assert site.flood_fit.n == 12


def test_a_gap_in_the_flood_season_costs_the_year_and_29_february_does_not():
    record = daily(glacier(12))
    assert sht.fit_flows(without(record, datetime.date(2005, 7, 1) == DATE), series="max").n == 11
    no_leap_days = without(record, DATE.dt.strftime("%m-%d") == "02-29")
    assert sht.fit_flows(no_leap_days).n == no_leap_days.annual_values().height == 12


def test_a_low_spell_across_new_year_is_whole_and_counts_once():
    flows = np.full(3652, 5.0)
    flows[1811:1841] = 1
    lows = sht.fit_flows(daily(flows), series="min30").flows_m3s
    assert sorted(lows)[:2] == [1, 5]
    with pytest.warns(sht.SmallHydroWarning, match="cut in two"):
        sht.fit_flows(daily(flows), series="min30", year_start_month=1)
