import json
import math

import numpy as np
import polars as pl
import pytest
from scipy import special, stats

import smallhydro_tables as sht
from smallhydro_tables.design.hydrology import estimators

RNG = np.random.default_rng(0)
GAMMA = RNG.gamma(4, 2.5, 40)


def test_sample_values_against_scipy():
    before = GAMMA.copy()
    fit = sht.fit_flows(GAMMA)
    assert fit.sample_cv == pytest.approx(stats.variation(GAMMA, ddof=1))
    assert fit.sample_cs == pytest.approx(stats.skew(GAMMA, bias=False))
    assert fit == sht.fit_flows(GAMMA)
    assert (before == GAMMA).all()


def test_the_norms_correction_computed_independently():
    assert estimators.corrected("cv", 0.5, 20, r=-0.2, cs_cv=1) == pytest.approx(
        0.19 / 20 + (0.99 - 0.88 / 20) * 0.5 + (0.01 + 1.54 / 20) * 0.25
    )
    at_0, at_03 = 0.03 + 0.92 + 0.03 + 5.01 / 20, 0.03 + 0.93 + 0.03 + 6.35 / 20
    assert estimators.corrected("cs", 1, 20, r=0.15) == pytest.approx((at_0 + at_03) / 2)


def test_corrections_and_errors_against_simulation():
    fits = [sht.fit_flows(sample) for sample in RNG.gamma(4, 1 / 4, (600, 30))]
    sample_cs, cs = np.mean([(fit.sample_cs, fit.cv * fit.cs_cv) for fit in fits], axis=0)
    assert abs(cs - 1) < abs(sample_cs - 1) / 2
    for value, error in (("mean_m3s", "mean_error_m3s"), ("sample_cv", "cv_error")):
        scatter = np.std([getattr(fit, value) for fit in fits])
        assert np.mean([getattr(fit, error) for fit in fits]) == pytest.approx(scatter, rel=0.12)


def test_the_jackknife_against_leaving_years_out_one_by_one():
    years = np.arange(40) // 4
    kept = [GAMMA[years != year] for year in range(10)]
    cv = stats.variation(kept, axis=1, ddof=1)
    estimates = np.mean(kept, axis=1), cv, stats.skew(kept, axis=1, bias=False) / cv
    assert estimators.jackknife_errors(GAMMA, years) == pytest.approx(3 * np.std(estimates, axis=1))


@pytest.mark.parametrize(
    ("peer", "cv", "cs_cv"),
    [(stats.gamma(4), 0.5, 2), (stats.lognorm(math.log(1.25) ** 0.5), 0.5, 3.25)],
)
def test_the_lambda_method_recovers_known_distributions(peer, cv, cs_cv):
    fit = sht.fit_flows(peer.ppf((np.arange(200_000) + 0.5) / 200_000), method="lambda")
    assert (fit.cv, fit.cs_cv) == pytest.approx((cv, cs_cv), rel=2e-3)


def test_the_lambda_method_with_a_fixed_ratio_solves_the_gamma_equation():
    shape = sht.fit_flows(GAMMA, method="likelihood", cs_cv=2).cv ** -2
    assert special.digamma(shape) - math.log(shape) == pytest.approx(
        np.log(GAMMA / GAMMA.mean()).sum() / 39
    )


def test_zeros_follow_the_norms_rule():
    fit, flowing = sht.fit_flows([0, 1.2, 0.8, 2.1, 0.5]), sht.fit_flows([1.2, 0.8, 2.1, 0.5])
    assert (fit.n, fit.zeros, fit.mean_m3s) == (5, 1, pytest.approx(0.92))
    assert fit.flow_m3s(40) == pytest.approx(flowing.flow_m3s(50))
    assert fit.flow_m3s(90) == 0
    assert "short" in " ".join(fit.notes)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([3, 3, 3, 3], "no variation"),
        ([1, 2], "at least 3"),
        ([1, -3, 2, 4], "position 1"),
        ([], "no values"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(sht.InputError, match=message):
        sht.fit_flows(values)


def test_a_fit_outside_the_tables_keeps_its_sample_values(run, tmp_path):
    (tmp_path / "steady.txt").write_text("100\n101\n102\n99\n")
    result = run("fit --format json --plot", tmp_path / "a.svg", tmp_path / "steady.txt")
    shown = json.loads(result.out)
    assert (shown["mean_m3s"], shown["in_range"], shown["design_flows"]) == (100.5, False, [])
    assert "outside the tables" in result.err


def test_the_command_gives_design_flows_and_a_plot(run, root, tmp_path):
    result = run(
        "fit --cs-cv 2 --p-percent 95 --format json --plot",
        tmp_path / "a.png",
        root / "examples/gauge.csv",
    )
    shown = json.loads(result.out)
    peer = stats.gamma(shown["cv"] ** -2, scale=shown["mean_m3s"] * shown["cv"] ** 2)
    rows = pl.DataFrame(shown["design_flows"])
    assert rows["p_percent"].to_list() == [1, 10, 25, 50, 75, 90, 95, 97, 99]
    assert rows["flow_m3s"].to_numpy() == pytest.approx(
        peer.isf(rows["p_percent"].to_numpy() / 100)
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
