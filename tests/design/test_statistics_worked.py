"""Sampling errors, tests of homogeneity and duration curves, on records short enough for paper."""

import datetime
from math import exp, sqrt

import numpy as np
import pytest
from scipy import linalg, stats

import smallhydro_tables as sht
from smallhydro_tables.design.hydrology import duration, estimators, seasons
from smallhydro_tables.design.hydrology.homogeneity import homogeneity_of


@pytest.mark.parametrize(("r", "factor"), [(-0.3, 1), (0, 1), (0.2, 1.5), (0.4, 7 / 3)])
def test_a_weak_lag_1_widens_the_error_of_the_mean_by_the_norms_factor(r, factor):
    assert estimators.norm_errors(10, 0.5, 25, r) == pytest.approx(
        (sqrt(factor), 0.5 / 26 * sqrt(25 * 1.25 / 2))
    )


@pytest.mark.parametrize(("r", "taken"), [(0.5, 0.5), (0.8, 0.8), (1, 0.99)])
def test_a_strong_lag_1_gives_the_error_from_the_whole_covariance_matrix(r, taken):
    covariance = 5**2 * linalg.toeplitz(taken ** np.arange(25))
    assert estimators.norm_errors(10, 0.5, 25, r)[0] == pytest.approx(sqrt(covariance.mean()))


def test_lag_1_pairs_only_neighbours_and_needs_three_pairs():
    flows = np.array([1.0, 2, 4, 9, 7])
    # The pairs are (1, 2), (2, 4) and (9, 7).
    assert estimators.lag_1(flows, np.array([1, 2, 3, 7, 8])) == pytest.approx(21 / (38 / sqrt(3)))
    assert estimators.lag_1(flows, np.array([1, 2, 3, 7, 9])) == 0


def test_the_jackknife_needs_three_years_and_three_values_beside_each():
    flows = np.array([1.0, 2, 4, 9, 7, 3])
    assert np.isfinite(estimators.jackknife_errors(flows, np.array([1, 1, 1, 2, 2, 3]))).all()
    for years in ([1, 1, 1, 2, 2, 2], [1, 1, 1, 1, 2, 3]):
        assert np.isnan(estimators.jackknife_errors(flows, np.array(years))).all()


def test_homogeneity_of_seven_years_with_a_tie():
    found, cautions = homogeneity_of(np.array([1.0, 3, 2, 6, 6, 9, 11]), np.arange(2001, 2008))
    assert (found.first_mean_m3s, found.second_mean_m3s, found.variance_ratio) == (2, 8, 6)
    # Of 21 pairs 19 rise and one falls. The tie takes 18 from 7 * 6 * 19.
    assert found.trend_p == pytest.approx(2 * stats.norm.sf((18 - 1) / sqrt((798 - 18) / 18)))
    # Each of the first three years is below each of the last four.
    assert (found.change_after_year, found.change_p) == (2003, pytest.approx(2 * exp(-864 / 392)))
    assert found.means_p == pytest.approx(
        stats.ttest_ind([1, 3, 2], [6, 6, 9, 11], equal_var=False).pvalue
    )
    assert found.variances_p == pytest.approx(stats.levene([1, 3, 2], [6, 6, 9, 11]).pvalue)
    # A quarter of 5 % is the level of each test, which the trend's 0.98 % fails.
    assert not found.ok and "trend" in cautions[0] and "variance" not in cautions[0]


def test_no_chance_exceeds_1_and_one_of_2_percent_passes():
    steady, _ = homogeneity_of(np.array([2.0, 4, 1, 3]), np.arange(4))
    assert (steady.trend_p, steady.change_p, steady.ok) == (1, 1, True)
    doubtful, cautions = homogeneity_of(np.array([1.0, 3, 2, 6, 5, 15, 41]), np.arange(7))
    assert 0.0125 < doubtful.trend_p < 0.025 and doubtful.ok and not cautions


def test_values_stand_at_the_middle_of_their_days():
    flows, days = np.array([5.0, 9, 1]), np.array([10.0, 40, 10])
    # In units of the mean 20 days the middles are 1, 2.25 and 2.75; half a unit comes before them.
    percents, ordered = duration.plotting_positions(flows, days)
    assert (percents, ordered.tolist()) == (pytest.approx([37.5, 68.75, 81.25]), [9, 5, 1])
    assert duration.within_record(np.array([24, 25, 37.5, 75, 76]), flows) == pytest.approx(
        [np.nan, 9, 7, 1, np.nan], nan_ok=True
    )
    assert sht.flow_duration(flows, [25, 75]).tolist() == [9, 1]


def test_a_month_of_two_years_is_weighted_by_its_days():
    dates = [datetime.date(year, month, 1) for year in (2003, 2004) for month in (1, 2, 3)]
    record = sht.read_flows({"date": dates, "flow": [1.0, 2, 3, 5, 8, 3]})
    means = seasons.monthly_means(record, record.values["flow_m3s"].to_numpy())
    assert means == pytest.approx([3, (2 * 28 + 8 * 29) / 57, 3, *[np.nan] * 9], nan_ok=True)


def test_the_variance_ratio_is_the_second_halfs_over_the_firsts():
    found, _ = homogeneity_of(np.array([2.0, 4, 6, 1, 7, 13]), np.arange(6))
    assert found.variance_ratio == pytest.approx(36 / 4)
