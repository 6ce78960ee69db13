"""The exact forms that the flow tables are built from, against SciPy and mpmath."""

from math import exp, log, sqrt

import mpmath
import numpy as np
import pytest
from scipy import stats

import smallhydro_tables as sht
from smallhydro_tables.subjects.flow import formulas, moments, quantiles


def exceeded(q, w):
    """The chance that W = ln(q² G) / q is above w."""
    with mpmath.workdps(60):
        q = mpmath.mpf(q)
        below = mpmath.gammainc(q**-2, 0, mpmath.exp(q * w) / q**2, regularized=True)
        return float(1 - below if q > 0 else below)


@pytest.mark.parametrize("q", [-3, -0.5, 0.05, 0.7, 4, 12])
def test_the_deviate_and_its_exceedance(q):
    chances = np.array([1e-4, 0.2, 0.7, 0.9999])
    deviates = quantiles.deviate(np.full(4, float(q)), chances)
    assert [exceeded(q, w) for w in deviates] == pytest.approx(chances, rel=1e-9)
    roots = np.sign(deviates) * np.sqrt(2 * (np.expm1(q * deviates) - q * deviates)) / abs(q)
    assert quantiles.exceedance_logit(np.full(4, float(q)), roots) == pytest.approx(
        np.log(chances / (1 - chances)), rel=1e-9
    )


@pytest.mark.parametrize("q", [-0.0019, 0.0019])
def test_the_series_beside_the_lognormal_line(q):
    chances = np.array([1e-4, 0.1, 0.7])
    g = (stats.gamma.isf if q > 0 else stats.gamma.ppf)(chances, q**-2)
    assert quantiles.deviate(np.full(3, q), chances) == pytest.approx(
        np.log(q * q * g) / q, abs=2e-8
    )


@pytest.mark.parametrize(("sigma", "q"), [(0.4, 0.1), (0.5, -0.3), (0.8, 2)])
def test_the_density_is_a_generalised_gamma(sigma, q):
    mu, kp = 0.2, np.array([0.3, 1, 2.5])
    peer = stats.gengamma(q**-2, q / sigma, scale=exp(mu) * (q * q) ** (sigma / q))
    shape = np.array(sigma), np.array(float(q))
    found = formulas.density(kp, *shape, np.array(mu), moments.log_scale(*shape))
    assert found == pytest.approx(peer.pdf(kp), rel=1e-9)


@np.errstate(all="ignore")
def test_the_density_at_zero_where_it_is_finite():
    sigma, q, mu = np.array(0.5), np.array(2.0), np.array(0.3)
    at_zero, beside = formulas.density(
        np.array([0, 1e-12]), sigma, q, mu, moments.log_scale(sigma, q)
    )
    assert at_zero == pytest.approx(beside) and at_zero > 0


def test_series_agree_with_the_closed_forms_that_they_replace():
    q, w, sigma = 4e-6, 2.0, 1.5
    with mpmath.workdps(40):
        x, t = mpmath.mpf(q) * w, mpmath.mpf(q) * sigma
        deviance, shift = float((mpmath.expm1(x) - x) / q**2), float(sigma**2 * mpmath.log1p(t) / t)
    assert formulas.half_deviance(np.array(q), np.array(w)) == pytest.approx(deviance, rel=1e-10)
    weighted = formulas.weighted_by_flow(np.array(sigma), np.array(q), np.array(0.0))
    assert weighted[2] == pytest.approx(shift, rel=1e-10)


def test_the_papers_parameters_of_a_gamma_and_a_weibull_curve():
    gamma = sht.parameters(0.5, 2)
    assert (gamma.gamma, gamma.b) == pytest.approx((4, 1), rel=1e-5)
    mean, variance, skew = stats.weibull_min(2).stats("mvs")
    cv = sqrt(variance) / mean
    weibull = sht.parameters(cv, skew / cv)
    assert (weibull.gamma, weibull.b, weibull.mu) == pytest.approx((1, 0.5, -log(mean)), rel=1e-5)
