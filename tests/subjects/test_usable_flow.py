import math

import numpy as np
import pytest
from polars.testing import assert_frame_equal
from scipy import integrate, special

import smallhydro_tables as sht
from builders.flow_solver import solve
from smallhydro_tables.subjects.flow.grids import lowest_ratio


@pytest.mark.parametrize(
    ("river", "expected"),
    [
        ((1, 2, 1, 0, 0), 1 - 1 / math.e),
        ((0.8, 2.5, 1.2, 0.1, 0.3), 0.653451),
        ((1.4, 6, 0.7, 0.15, 0.1), 0.414513),
    ],
)
def test_values_from_quadrature_outside_this_package(river, expected):
    cv, cs_cv, design, release, least = river
    assert sht.usable_flow(
        design, cv, cs_cv, release_ratio=release, min_ratio=least
    ) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("cv", [0.05, 0.15, 0.3, 1, 2, 3])
@pytest.mark.parametrize("place", [0, 0.02, 0.3, 0.999])
def test_the_whole_range_against_quadrature_of_scipys_distribution(cv, place):
    cs_cv = lowest_ratio(cv) + place * (12 - lowest_ratio(cv))
    sigma, q, mu = (each.item() for each in solve(np.array([cv], float), np.array([cs_cv])))
    gamma, b = 1 / q**2, sigma / q

    def above(kp):
        log_g = math.log(gamma) + (math.log(kp) - mu) / b
        # For a tiny G the incomplete gamma function is the first term of its series.
        below = (
            math.exp(gamma * log_g - special.gammaln(gamma + 1))
            if log_g < -40
            else special.gammainc(gamma, math.exp(min(log_g, 700)))
        )
        return 1 - below if q > 0 else below

    for design, release, least in ((0.9, 0.1, 0.3), (3, 0.02, 0), (0.2, 0.8, 0.9)):
        start = release + least * design
        expected = (
            least * design * above(start)
            + integrate.quad(above, start, release + design, limit=500, epsabs=1e-9)[0]
        )
        assert sht.usable_flow(
            design, cv, cs_cv, release_ratio=release, min_ratio=least
        ) == pytest.approx(expected, abs=1e-5)


def test_screen_gives_each_rivers_energy_and_leaves_the_rest():
    rows = {
        "head_m": [50, 50, 9, 50],
        "flow_m3s": [None, 1, 0.296, 1],
        "mean_m3s": [2, 2, None, 2],
        "cv": [1, 1, None, 9],
        "cs_cv": [2, 2, None, 2],
        "design_flow_m3s": [None, 4, None, None],
    }
    with pytest.warns(sht.SmallHydroWarning, match="efficiency of 0.8"):
        found = sht.screen(rows)
    # For the exponential distribution the usable flow is (1 + m d) exp(-m d) - exp(-d).
    expected = [
        8.76 * 9.81 * 0.8 * 50 * 2 * ((1 + 0.3 * d) * math.exp(-0.3 * d) - math.exp(-d))
        for d in (1, 2)
    ]
    assert found["energy_mwh"].to_list() == [*map(pytest.approx, expected), None, None]
    assert found["problem"].is_null().to_list() == [True, True, True, False]
    plain = sht.screen({"head_m": [9], "flow_m3s": [0.296], "cv": ["as typed"]})
    assert plain["cv"].item() == "as typed"
    assert_frame_equal(found[2].select(plain.drop("cv").columns), plain.drop("cv"))


def test_the_command(run):
    assert "0.632121" in run("usable-flow --design-ratio 1 --cv 1 --cs-cv 2").out
