"""Synthetic records with known answers, and the real rivers where they are available."""

import datetime
import json
import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

import smallhydro_tables as sht
from tests.design.records import daily, glacier

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")
FLOW = pl.col("flow_m3s")


def test_a_curve_that_parts_from_its_record_warns_and_says_which_to_use():
    flows = glacier()
    fit = sht.fit_flows(daily(flows), series="all")
    with pytest.warns(sht.SmallHydroWarning, match="Use the record's"):
        row = fit.design_flows([95]).filter(p_percent=95)
    assert row["record_m3s"].item() == pytest.approx(np.quantile(flows, 0.05, method="weibull"))
    assert sht.flow_duration(daily(flows), 95) == pytest.approx(row["record_m3s"].item())


def test_records_drawn_from_the_curve_seldom_warn():
    rng = np.random.default_rng(0)
    assert sum(bool(sht.fit_flows(rng.gamma(9, 1, 40)).warnings) for _ in range(100)) <= 8
    assert not sht.fit_flows(daily(rng.gamma(2, 1, 3650)), series="all").warnings


def test_the_record_is_not_extrapolated():
    rows = sht.fit_flows([9, 7, 5, 3], cs_cv=2).design_flows()
    assert rows["record_m3s"].to_list() == [None, None, 8.5, 6, 3.5, None, None, None]
    with pytest.raises(sht.OutOfRangeError, match="from 20 to 80"):
        sht.flow_duration([9, 7, 5, 3], 95)


def test_the_correction_is_exempt_continuous_and_can_be_switched_off():
    quiet, wild = [10, 11, 9, 10.5, 9.4, 12, 10.2], [1, 2, 9, 1, 3, 14, 2, 1]
    assert sht.fit_flows(quiet).cv == pytest.approx(stats.variation(quiet, ddof=1))
    assert sht.fit_flows(wild, correction=False).cv == pytest.approx(stats.variation(wild, ddof=1))
    assert sht.fit_flows(wild).cv > 1.05 * stats.variation(wild, ddof=1)
    left, right = (
        sht.fit_flows([1, 10, 19 + shift, 4, 16, 10], correction=True) for shift in (-1e-6, 1e-6)
    )
    assert left.sample_cs < 0 < right.sample_cs
    assert left.cs_cv == pytest.approx(right.cs_cv, abs=1e-4)


def test_noise_in_a_short_quiet_record_gives_a_ratio_of_2():
    fits = [sht.fit_flows(each) for each in np.random.default_rng(0).gamma(100, 1, (100, 15))]
    assert sum(fit.in_range for fit in fits) >= 97
    replaced = [fit for fit in fits if "only by noise" in " ".join(fit.notes)]
    assert len(replaced) > 20
    assert {(fit.cs_cv, fit.cv == fit.sample_cv) for fit in replaced} == {(2, True)}
    assert not sht.fit_flows(
        100 - np.random.default_rng(0).exponential(10, 150).clip(0, 90)
    ).in_range


def test_gaps_are_filled_only_when_asked_and_as_far():
    flows = np.linspace(1, 9, 365 * 6 + 1)
    flows[[400, 800, 801, 802]] = flows[1200:1260] = np.nan
    fit = sht.fit_flows(daily(flows))
    assert fit.n == 3 and "--fill-days 3 would save 2 of them." in fit.notes
    assert sht.fit_flows(daily(flows), fill_days=2).n == 4
    assert sht.fit_flows(daily(flows), fill_days=3).flows_m3s[2] == pytest.approx(
        1 + 8 * (730 + 182) / 2190
    )


@pytest.mark.parametrize("month", [1, 4, 10])
def test_yearly_series_against_pandas(month):
    record = daily(glacier(8))
    flows = record.values.to_pandas().set_index("date")["flow_m3s"]
    years = flows.groupby(flows.index.year - (flows.index.month < month))
    complete = years.size() >= 365
    expected = {
        "annual": years.mean(),
        "max": years.max(),
        "min30": years.apply(lambda year: year.rolling(30).mean().min()),
    }
    for series, values in expected.items():
        assert sht.fit_flows(
            record, series=series, year_start_month=month
        ).flows_m3s == pytest.approx(values[complete].to_numpy())


def test_floods_go_down_to_a_hundredth_of_a_per_cent(root):
    fit = sht.fit_flows(daily(glacier()), series="max", cs_cv=2)
    assert fit.design_flows().drop("design_m3s").row(0) == (
        0.01,
        None,
        pytest.approx(stats.gamma(fit.cv**-2, scale=fit.mean_m3s * fit.cv**2).isf(1e-4)),
        None,
    )
    with pytest.raises(sht.InputError, match="hide floods"):
        sht.fit_flows(root / "examples/gauge.csv", series="max")


def test_the_band_holds_the_truth_about_as_often_as_it_says():
    truth, held = stats.gamma(6).isf([0.01, 0.9]), []
    for sample in np.random.default_rng(0).gamma(6, 1, (60, 30)):
        low, high = sht.fit_flows(sample, cs_cv=2).confidence_band([1, 90])
        held.append((low < truth) & (truth < high))
    assert np.mean(held, axis=0) == pytest.approx(0.9, abs=0.09)


def test_homogeneity_against_scipy_and_a_planted_change():
    flows = np.random.default_rng(3).gamma(50, 1, 50) * np.where(np.arange(50) < 20, 2, 1)
    with pytest.warns(sht.SmallHydroWarning, match="changes level after 1970"):
        found = sht.fit_flows({"year": range(1951, 2001), "flow": flows}).homogeneity
    halves = flows[:25], flows[25:]
    assert found.means_p == pytest.approx(stats.ttest_ind(*halves, equal_var=False).pvalue)
    assert found.variances_p == pytest.approx(stats.levene(*halves).pvalue)
    assert found.trend_m3s_per_year == pytest.approx(stats.theilslopes(flows).slope)
    assert found.trend_p == pytest.approx(stats.kendalltau(range(50), flows).pvalue, rel=0.1)
    largest = max(
        abs(2 * stats.mannwhitneyu(flows[:k], flows[k:]).statistic - k * (50 - k))
        for k in range(1, 50)
    )
    assert found.change_p == pytest.approx(2 * math.exp(-6 * largest**2 / (50**3 + 50**2)))


def test_extension_recovers_a_power_law_and_marks_its_estimates():
    analogue = glacier(10)
    own = 0.3 * analogue**1.2
    extended = sht.extend_flows(daily(own[365:1461], datetime.date(2002, 1, 1)), daily(analogue))
    assert extended.values["flow_m3s"].to_numpy() == pytest.approx(own)
    assert (~extended.values["estimated"]).sum() == 1096
    assert sht.transfer_flows(extended, 0.8).values["flow_m3s"].to_numpy() == pytest.approx(
        0.8 * own
    )
    with pytest.raises(sht.InputError, match="too short"):
        sht.extend_flows(daily(own[:200]), daily(analogue))
    with pytest.raises(sht.InputError, match="poor"):
        sht.extend_flows(daily(own[180:1500]), daily(analogue))
    with pytest.warns(sht.SmallHydroWarning, match="little but the seasons"):
        sht.extend_flows(
            daily(glacier(4, seed=2) * np.random.default_rng(5).lognormal(0, 0.5, 1461)),
            daily(analogue),
        )


def test_a_monthly_record_is_extended_from_a_daily_one():
    analogue = daily(glacier(6))
    monthly = analogue.values.group_by_dynamic("date", every="1mo").agg(FLOW.mean() / 2)
    extended = sht.extend_flows(monthly[:36], analogue)
    assert (extended.step, extended.values["flow_m3s"].to_list()) == (
        "month",
        pytest.approx(monthly["flow_m3s"][:72].to_list()),
    )


def test_environmental_rules_computed_independently():
    record = daily([0.33] * 31 + [2] * 334)
    mean = (0.33 * 31 + 2 * 334) / 365
    assert sht.environmental_flow(record, "10 %") == pytest.approx([mean / 10] * 12)
    assert sht.environmental_flow(record, "Tennant fair") / mean == pytest.approx(
        [0.1] * 3 + [0.3] * 6 + [0.1] * 3
    )
    assert sht.environmental_flow(record, "nepal") == pytest.approx([0.033] * 12)
    assert sht.environmental_flow(record, "swiss") == pytest.approx([(0.13 + 0.28) / 2] * 12)
    with pytest.raises(sht.InputError, match="daily flows"):
        sht.environmental_flow(sht.FlowRegime(1, 1, 2), "swiss")


def test_energy_by_month_and_year_against_plain_sums():
    record, release = daily(glacier(12)), np.linspace(0.05, 0.6, 12)
    found = sht.annual_energy(
        record, 100, 4, sanitary_m3s=release, min_turbine_ratio=0.01, availability=0.9
    )
    days = record.values.to_pandas().set_index("date")["flow_m3s"]
    taken = (days - release[days.index.month - 1]).clip(0, 4)
    power = 9.81 * 0.8 * 100 * taken.where(taken >= 0.04, 0)
    years = 0.9 * 0.024 * power.groupby(days.index.year).sum()
    assert found.by_year["energy_mwh"].to_numpy() == pytest.approx(years.to_numpy())
    assert found.by_month["energy_mwh"][6] == pytest.approx(
        0.9 * 0.744 * power[days.index.month == 7].mean()
    )
    assert found.energy_mwh == pytest.approx(0.9 * 8.76 * power.mean())
    assert found.dry_year_mwh == pytest.approx(np.quantile(years, 0.1, method="weibull"))
    assert found.firm_power_kw == pytest.approx(power.quantile(0.05), abs=0.5)


def test_statistics_alone_warn_and_no_release_is_said():
    with pytest.warns(sht.SmallHydroWarning, match="dry tail"):
        found = sht.annual_energy(sht.FlowRegime(2, 1, 2), 100, 1, min_turbine_ratio=0)
    assert found.firm_power_kw == pytest.approx(-9.81 * 80 * 2 * math.log(0.95), rel=5e-3)
    assert "No release is deducted" in " ".join(found.notes)


def test_no_restriction_has_a_negative_cost():
    pipe = {"length_m": 900, "outer_mm": 500, "sdr": 17}
    found = sht.annual_energy(
        daily(np.linspace(0.85, 1.1, 365)), 60, 1, sanitary_m3s=0.2, penstock=pipe
    )
    assert min(found.restriction_costs_mwh.values()) == 0


def test_the_commands(run, tmp_path):
    analogue = daily(glacier(12)).values
    analogue.with_columns(FLOW * 1000).rename({"flow_m3s": "value"}).write_csv(
        tmp_path / "long.csv"
    )
    analogue[:1200].write_csv(tmp_path / "short.csv")
    files = [
        tmp_path / "short.csv",
        "--analogue",
        tmp_path / "long.csv",
        "--analogue-with",
        "unit=l/s",
        "--area-ratio",
        0.8,
    ]
    shown = json.loads(run("duration --p-percent 50 --format json", *files).out)
    assert shown[0]["flow_m3s"] == pytest.approx(0.8 * analogue["flow_m3s"].median())
    fitted = run(
        "fit --series min30 --year-start-month 7 --no-correction --plot", tmp_path / "a.png", *files
    )
    assert fitted.err.startswith("Read column 2 (flow_m3s), m3/s; step: day; from 2001-01-01")
    energy = run(
        "energy --head-m 90 --design-flow-m3s 3 --environmental-rule swiss --plot",
        tmp_path / "b.png",
        *files,
    )
    assert (
        energy.err.startswith("Read column")
        and "dry_year_mwh" in energy.out
        and "2012" in energy.out
    )


@pytest.mark.parametrize(
    ("name", "q95", "low"),
    [
        ("rhone_gletsch", 0.1795, 0.2387),
        ("sitter_appenzell", 0.5805, 0.8259),
        ("sitter_stgallen", 1.82, 2.5545),
    ],
)
def test_the_swiss_rivers(shared, name, q95, low):
    record = sht.read_flows(shared / f"rivers/{name}.csv")
    assert sht.flow_duration(record, 95) == pytest.approx(q95, rel=5e-3)
    by_calendar = sht.fit_flows(record, series="min30", year_start_month=1)
    assert by_calendar.mean_m3s == pytest.approx(low, abs=1e-4)
    assert sht.fit_flows(record).design_flows().height == 8


def test_the_rhone_plant_the_nile_and_the_sitter(shared):
    rhone, upper, lower = (
        sht.read_flows(shared / f"rivers/{name}.csv")
        for name in ("rhone_gletsch", "sitter_appenzell", "sitter_stgallen")
    )
    plant = sht.annual_energy(rhone, 280, 5, sanitary_m3s=0.2, min_turbine_ratio=0.1)
    assert plant.by_year.sort("energy_mwh")[[0, -1]].rows() == [
        (1984, pytest.approx(26_967, abs=1)),
        (1999, pytest.approx(39_368, abs=1)),
    ]
    assert plant.by_month["energy_mwh"][[0, 6]].to_list() == [
        pytest.approx(10.2, abs=0.05),
        pytest.approx(8016, abs=1),
    ]
    assert (
        sht.fit_flows(
            sht.read_flows(shared / "gauges/nile_annual.csv", unit="1e8 m3/year")
        ).homogeneity.change_after_year
        == 1898
    )
    assert sht.extend_flows(upper.values[:1095], lower).values["flow_m3s"].mean() == pytest.approx(
        3.3989, rel=0.1
    )
    with pytest.raises(sht.InputError, match="poor"):
        sht.extend_flows(upper.values[:1095], rhone)


def test_the_swiss_rule_starts_from_the_flow_of_347_days():
    # Flows of 1 to 365 steps. Rank 366 * 347 / 365 from the top is 366 * 18 / 365 steps.
    step_m3s = 0.05
    q347_m3s = step_m3s * 366 * 18 / 365
    residual_m3s = 0.28 + (q347_m3s - 0.5) * 0.31
    record = daily(step_m3s * np.arange(1, 366))
    assert sht.environmental_flow(record, "swiss") == pytest.approx([residual_m3s] * 12, rel=1e-3)
