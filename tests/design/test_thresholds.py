"""Each side of the limits that switch a method or a warning. All records are synthetic."""

import warnings

import numpy as np
import polars as pl
import pytest
from scipy import stats

import smallhydro_tables as sht

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")


def years_of(count, cv, cs):
    """Evenly spaced quantiles of a gamma law, shuffled, with a mean of 1 and exactly this Cv."""
    values = stats.gamma.ppf((np.arange(count) + 0.5) / count, 4 / cs**2)
    return np.random.default_rng(0).permutation(1 + cv * stats.zscore(values, ddof=1))


def dated(flows, every="1d"):
    dates = pl.date_range(pl.date(1901, 1, 1), pl.date(2000, 1, 1), every, eager=True)
    return pl.DataFrame({"date": dates[: len(flows)], "flow_m3s": flows})


def says(result, words):
    return any(words in note for note in result.notes)


@pytest.mark.parametrize(
    ("count", "cv", "cs", "corrected"),
    [(40, 0.5, 0.9, False), (40, 0.5, 1.4, True), (200, 0.7, 1.6, True), (201, 0.7, 1.6, False)],
)
def test_bias_is_corrected_from_a_cs_of_1_and_up_to_200_years(count, cv, cs, corrected):
    assert (sht.fit_flows(years_of(count, cv, cs), cs_cv=2).cv != pytest.approx(cv)) == corrected


def test_bias_is_corrected_from_a_cv_of_0_6_without_any_skew():
    swing = stats.zscore([1, 2, 2, 1] * 5, ddof=1)
    found = [says(sht.fit_flows(1 + cv * swing, cs_cv=2), "Corrected Cv") for cv in (0.59, 0.61)]
    assert found == [False, True]


def test_a_record_is_short_under_25_years_and_tested_from_10():
    fits = [sht.fit_flows(years_of(count, 0.2, 0.4)) for count in (9, 10, 24, 25)]
    assert [says(fit, "is short") for fit in fits] == [True, True, True, False]
    assert [fit.homogeneity is not None for fit in fits] == [False, True, True, True]


@pytest.mark.parametrize(("series", "limit"), [("annual", 0.1), ("max", 0.2)])
def test_the_mean_may_err_by_10_percent_and_that_of_floods_by_20(series, limit):
    # Nine values with no persistence: the error is Cv / 3.
    swing = stats.zscore([1, 2, 1, 2, 1, 2, 1, 2, 1], ddof=1)
    fits = [
        sht.fit_flows(1 + 3 * error * swing, series=series, cs_cv=2)
        for error in (0.9 * limit, 1.1 * limit)
    ]
    assert [says(fit, "standard error") for fit in fits] == [False, True]


def test_more_than_500_undated_values_are_doubted():
    with pytest.warns(sht.SmallHydroWarning, match="can hardly be one for each year"):
        sht.fit_flows(years_of(501, 0.2, 0.4))


def test_a_transfer_is_doubted_beyond_a_factor_of_1_5():
    found = [says(sht.transfer_flows([8, 12], ratio), "seldom") for ratio in (0.6, 0.7, 1.4, 1.6)]
    assert found == [True, False, False, True]


@pytest.mark.parametrize(("every", "least"), [("1d", 365), ("1y", 10)])
def test_an_overlap_needs_a_year_and_ten_values(every, least):
    analogue = dated(years_of(least + 20, 0.3, 0.6), every)
    assert sht.extend_flows(analogue[:least], analogue).values.height == least + 20
    with pytest.raises(sht.InputError, match="too short"):
        sht.extend_flows(analogue[: least - 1], analogue)


def test_an_overlap_of_three_years_with_a_close_analogue_needs_no_warning():
    analogue = dated(years_of(1500, 0.3, 0.6))
    own = analogue.with_columns(pl.col("flow_m3s") * np.linspace(0.9, 1.1, 1500))
    assert says(sht.extend_flows(own[:1094], analogue), "is only 3.0 years")
    enough = sht.extend_flows(own[:1095], analogue)
    assert not says(enough, "is only") and not says(enough, "little but the seasons")


@pytest.mark.parametrize(
    ("years", "is_weighted", "warns"),
    [(2, True, True), (3, True, False), (17, True, False), (20, False, False)],
)
def test_a_spare_january_is_weighted_down_and_warned_of(years, is_weighted, warns):
    # The other months then have 2/3, 3/4, 17/18 or 20/21 of January's coverage.
    record = dated(np.ones(round(365.25 * years) + 30))
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        energy = sht.annual_energy(record, 100, 1)
    assert (says(energy, "some months more"), bool(raised)) == (is_weighted, warns)


@pytest.mark.parametrize(
    ("turbine", "clearance_mm"),
    [
        *[(name, 20) for name in ("pelton", "turgo", "crossflow")],
        *[(name, 40) for name in ("francis", "diagonal")],
        *[(name, 80) for name in ("kaplan", "propeller")],
    ],
)
def test_the_rack_has_the_least_clearance_usual_for_its_turbine(turbine, clearance_mm):
    options = {"flow_m3s": 1, "head_m": 40, "turbine": turbine, "d_mm": 0.3}
    given = sht.desander(**options, rack_clearance_mm=clearance_mm)
    assert sht.desander(**options).rack_loss_m == given.rack_loss_m


def test_a_skew_within_three_standard_errors_is_noise():
    # For 20 years and a Cv of 0.2, the error of Cs is 0.61: noise reaches down to 0.4 - 1.84.
    fits = [sht.fit_flows(2 - years_of(20, 0.2, cs)) for cs in (1.5, 3.5)]
    assert fits[1].sample_cs < -1.44 < fits[0].sample_cs
    assert [says(fit, "only by noise") for fit in fits] == [True, False]
