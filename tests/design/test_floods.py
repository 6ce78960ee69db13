"""The flood to design for, the band and the homogeneity tests: simulated, and on real rivers."""

import json

import numpy as np
import polars as pl
import pytest
from scipy import stats

import smallhydro_tables as sht
from examples import trials
from tests.design.records import daily, glacier

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")
PEAKS = np.random.default_rng(4).gamma(5, 20, 25)


def at(fit, p_percent):
    return fit.design_flows().filter(p_percent=p_percent).row(0, named=True)


@pytest.mark.parametrize(
    ("peer", "cs_cv", "years"),
    [
        (stats.gamma(16), 2, 10),
        (stats.gamma(4), 2, 23),
        (stats.gamma(1), 2, 14),
        (stats.lognorm(np.log(1.25) ** 0.5), 3.25, 12),
        (stats.lognorm(np.log(2) ** 0.5), 4, 40),
        (stats.lognorm(np.log(3.25) ** 0.5), 5.25, 100),
    ],
)
def test_the_table_keeps_its_word_on_scipys_distributions(peer, cs_cv, years):
    records = peer.rvs((30_000, years), random_state=1)
    cv = stats.variation(records, axis=1, ddof=1).clip(0.05, 3)
    for p_percent in (10, 2.5, 1, 0.1):
        floods = records.mean(axis=1) * sht.flood_ordinate(p_percent, cv, cs_cv, years)
        assert 0.8 < 100 * peer.sf(floods).mean() / p_percent < 1.25


def test_a_calm_river_has_students_prediction_limit():
    # At Cv 0.1 and Cs/Cv 1.5 the distribution is nearly normal.
    allowance = stats.t(19).isf(0.01) * (1 + 1 / 20) ** 0.5 / stats.norm.isf(0.01)
    design, curve = sht.flood_ordinate(1, 0.1, 1.5, 20), sht.ordinate(1, 0.1, 1.5)
    assert (design - 1) / (curve - 1) == pytest.approx(allowance, rel=0.015)


def test_the_look_up_refuses_what_the_table_lacks(run):
    with pytest.raises(sht.OutOfRangeError, match="take 100"):
        sht.flood_ordinate(1, 0.5, 2, 120)
    shown = run("flood-ordinate --p-percent 1 --cv 0.5 --cs-cv 2 --years 20 --format json")
    assert json.loads(shown.out)[0]["kp"] == pytest.approx(2.81, rel=0.02)


def test_a_regional_ratio_wins_and_otherwise_the_skew_is_drawn_to_the_usual_one():
    cv, own = stats.variation(PEAKS, ddof=1), stats.skew(PEAKS, bias=False)
    for regional, cs_cv in ((2, 2), (None, (25 * own + 60 * 1.5) / 85 / cv)):
        fit = sht.fit_flows(PEAKS, series="max", cs_cv=regional)
        expected = PEAKS.mean() * sht.flood_ordinate(1, cv, cs_cv, 25)
        assert at(fit, 1)["design_m3s"] == pytest.approx(expected)
        percents, flows_m3s = (fit.design_flows()[name] for name in ("p_percent", "flow_m3s"))
        assert list(flows_m3s) == list(sht.fit_flows(PEAKS, cs_cv=regional).on_curve(percents))
    assert "design_m3s" not in sht.fit_flows(PEAKS).design_flows().columns


@pytest.mark.parametrize(
    ("peaks", "cs_cv"),
    [
        ([50, 61, 48, 90], None),
        (100 - np.random.default_rng(0).exponential(10, 150).clip(0, 90), None),
        ([100, 101, 102, 99, 100, 103, 98, 100, 101, 102], None),
        ([0, 0, 5, 1, 40, 0, 2, 300, 7, 3, 1, 12], None),
        (PEAKS, 1),
    ],
)
def test_every_record_gets_design_floods_that_fall_with_p(peaks, cs_cv):
    rows = sht.fit_flows(peaks, series="max", cs_cv=cs_cv).design_flows()
    assert rows["design_m3s"].null_count() == 0
    assert rows["design_m3s"].is_sorted(descending=True)
    assert not (rows["design_m3s"] < rows["flow_m3s"]).any()


def test_short_records_and_floods_below_the_largest_warn():
    assert "Only 6 years" in " ".join(sht.fit_flows(PEAKS[:6], series="max").warnings)
    rng, warned = np.random.default_rng(2), 0
    for peaks in rng.lognormal(4, 0.5, (40, 40)):
        fit = sht.fit_flows(peaks, series="max")
        is_below = at(fit, 1)["flow_m3s"] < peaks.max()
        assert is_below == ("largest on record" in " ".join(fit.warnings))
        warned += is_below
    assert 0 < warned < 40


def test_the_bias_correction_is_bounded_and_says_so():
    fit = sht.fit_flows([3, 2, 2, 3, 3, 4, 5, 9, 12, 5, 3, 3], cs_cv=4)
    assert fit.cv == pytest.approx(1.25 * fit.sample_cv)
    assert "bounded" in " ".join(fit.notes)


def test_likelihood_gives_its_own_reason_for_a_ratio_of_2():
    samples = np.random.default_rng(0).gamma(30, 1, (40, 12))
    fits = [sht.fit_flows(each, method="likelihood") for each in samples]
    replaced = [" ".join(fit.notes) for fit in fits if fit.cs_cv == 2]
    assert replaced and all("likelihood equations" in notes for notes in replaced)


def test_floods_of_an_extended_record_are_the_measured_ones():
    analogue = glacier(20)
    own = daily(analogue[: 365 * 4 + 1] * np.random.default_rng(3).lognormal(0, 0.2, 1461))
    extended = sht.fit_flows(sht.extend_flows(own, daily(analogue)), series="max")
    assert extended.flows_m3s.tolist() == sht.fit_flows(own, series="max").flows_m3s.tolist()


def test_floods_are_transferred_by_a_power_of_the_area():
    record = daily(glacier())
    moved = sht.transfer_flows(sht.transfer_flows(record, 0.8), 0.5)
    peaks = sht.FlowRecord(record.values[180::365], "peak")
    for before, after in ((record, moved), (peaks, sht.transfer_flows(peaks, 0.4))):
        floods = (sht.fit_flows(each, series="max").design_m3s(1) for each in (after, before))
        assert next(floods) / next(floods) == pytest.approx(0.4**0.86)
    assert sht.fit_flows(moved).mean_m3s == pytest.approx(0.4 * sht.fit_flows(record).mean_m3s)


@pytest.mark.parametrize("river", [(0.5, 4, 0, 25), (0.3, 2, 0.4, 40)])
def test_the_band_and_the_tests_keep_their_word(river):
    assert trials.band_holds(*river, count=80) == pytest.approx(0.9, abs=0.08)
    assert 0.01 < trials.alarms(*river, count=300) < 0.085


def test_the_command_leads_with_the_design_flood(run, tmp_path):
    pl.DataFrame({"year": range(1990, 2015), "Q": PEAKS}).write_csv(tmp_path / "peaks.csv")
    shown = run("fit --series max --plot", tmp_path / "a.svg", tmp_path / "peaks.csv")
    assert shown.out.split()[:3] == ["p_percent", "design_m3s", "flow_m3s"]
    assert "record of 25 years" in shown.out
    assert "Design flood" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("path", "least", "most", "released_loss"),
    [("floods/annual_peaks.csv", 0.6, 1.4, 26.1), ("rivers/camels_ch_daily.parquet", 0, 2.1, 27.7)],
)
def test_half_of_each_real_record_against_the_other(shared, path, least, most, released_loss):
    found = trials.floods(trials.read(str(shared / path))).filter(flood="design_m3s")
    rarer, rare = found.iter_rows(named=True)
    assert least <= rare["times_too_often"] <= most
    assert rarer["times_too_often"] <= 3
    assert rare["loss"] <= released_loss
