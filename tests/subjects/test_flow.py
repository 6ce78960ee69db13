import math

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import smallhydro_tables as sht
from builders.flow_solver import solve
from smallhydro_tables.subjects.flow import formulas as flow
from smallhydro_tables.subjects.flow.grids import lowest_ratio


@pytest.fixture(scope="module", params=["python", "sql"])
def look_up(request, in_sql):
    def call(name, first, cv, cs_cv):
        if request.param == "python":
            return getattr(sht, name)(first, cv, cs_cv)
        first, cv, cs_cv = (np.array(a, float) for a in np.broadcast_arrays(first, cv, cs_cv))
        return in_sql(f"{name}(a, b, c)", a=first, b=cv, c=cs_cv)

    return call


@pytest.fixture(scope="module")
def oracle(root):
    table = pl.read_csv(root / "tests/data/km_oracle.csv", infer_schema_length=None)
    return {name: table[name].to_numpy() for name in table.columns}


@pytest.fixture(scope="module")
def rivers():
    """Rivers over the whole range, a sixth of them on its borders."""
    rng = np.random.default_rng(1)
    cv = np.exp(rng.uniform(np.log(0.045), np.log(3.2), 20_000)).clip(0.05, 3)
    low, high = flow.edge_distance(cv, lowest_ratio(cv)), flow.edge_distance(cv, 12)
    distance = low + (high - low) * rng.uniform(-0.1, 1.1, cv.size).clip(0, 1)
    return cv, flow.ratio_at_edge_distance(cv, distance)


def worst(actual, expected, floor):
    return np.max(np.abs(actual - expected) / np.maximum(floor, expected))


def test_the_50_digit_oracle(look_up, oracle):
    river = oracle["cv"], oracle["cs_cv"]
    assert worst(look_up("density", oracle["kp"], *river), oracle["density"], 1) < 1e-6
    assert worst(look_up("ordinate", oracle["p_percent"], *river), oracle["ordinate"], 0.01) < 1e-6
    assert look_up("exceedance", oracle["kp"], *river) == pytest.approx(
        oracle["exceedance_percent"], abs=1e-4
    )


def test_parameters_and_the_solver_match_the_oracle(oracle):
    interpolated = sht.parameters(oracle["cv"], oracle["cs_cv"])
    solved = solve(oracle["cv"], oracle["cs_cv"])
    for name, exact in zip(("sigma", "q", "mu"), solved, strict=True):
        assert getattr(interpolated, name) == pytest.approx(oracle[name], abs=1e-7)
        assert exact == pytest.approx(oracle[name], abs=1e-9)


def test_the_whole_range_against_scipys_generalised_gamma(look_up, rivers):
    sigma, q, mu = solve(*rivers)
    # SciPy's form loses digits near the lognormal line and underflows near the edge.
    usable = (np.abs(q) > 0.05) & (q < 8)
    cv, cs_cv, sigma, q, mu = (column[usable] for column in (*rivers, sigma, q, mu))
    peer = stats.gengamma(1 / q**2, q / sigma, scale=np.exp(mu + 2 * sigma / q * np.log(abs(q))))
    p_percent = 100 / (1 + np.exp(-np.random.default_rng(2).uniform(-11.5, 6.9, cv.size)))
    kp = peer.isf(p_percent / 100)
    assert worst(look_up("ordinate", p_percent, cv, cs_cv), kp, 0.01) < 1e-6
    assert worst(look_up("density", kp, cv, cs_cv), peer.pdf(kp), 1) < 1e-6
    assert np.abs(look_up("exceedance", kp, cv, cs_cv) - p_percent).max() < 1e-4


@pytest.mark.parametrize("cv", [0.4, 0.8, 1.5, 3.0])
@mpmath.workdps(40)
def test_the_edge_of_existence_against_mpmath(look_up, cv):
    cs_cv = float(lowest_ratio(cv))
    sigma, q, mu = (mpmath.mpf(x[0]) for x in solve(np.array([cv]), np.array([cs_cv])))
    gamma = 1 / q**2
    for g in (mpmath.mpf("1e-300"), mpmath.mpf("1e-20"), 1e-3, 0.3, 1, 4):
        kp = mpmath.exp(mu + sigma * mpmath.log(q**2 * g) / q)
        density = g**gamma * mpmath.exp(-g) / mpmath.gamma(gamma) * q / (sigma * kp)
        percent = 100 * mpmath.gammainc(gamma, g, regularized=True)
        assert worst(look_up("density", [float(kp)], cv, cs_cv), float(density), 1) < 1e-6
        assert look_up("exceedance", [float(kp)], cv, cs_cv) == pytest.approx(
            float(percent), abs=1e-4
        )


def test_no_jump_across_the_lognormal_line(look_up):
    offsets = np.array([-1e-6, -1e-9, -1e-13, 0, 1e-13, 1e-9, 1e-6])
    peer = stats.lognorm(math.sqrt(math.log(2)), scale=1 / math.sqrt(2))
    for name, at, expected in (
        ("density", 2, peer.pdf(2)),
        ("ordinate", 5, peer.isf(0.05)),
        ("exceedance", 2, 100 * peer.sf(2)),
    ):
        assert look_up(name, at, 1, 4 + offsets) == pytest.approx(expected, rel=1e-6)
    assert sht.parameters(1, 4).gamma == math.inf


def test_zero_negative_and_infinite_kp(look_up):
    kp = [0, -1, 1, math.inf]
    assert look_up("density", kp, 1, 2) == pytest.approx([1, 0, math.exp(-1), 0])
    assert look_up("exceedance", kp, 1, 2) == pytest.approx([100, 100, 100 / math.e, 0])
    assert look_up("density", 0, [0.5, 1.5, 1], [2, 2, 6]).tolist() == [0, math.inf, 0]


def test_python_equals_sql_everywhere(in_sql, rivers):
    cv, cs_cv = rivers
    x = np.exp(np.random.default_rng(3).uniform(-6, 4.6, cv.size))
    for name in ("density", "ordinate", "exceedance"):
        in_python = getattr(sht, name)(x, cv, cs_cv)
        assert np.isfinite(in_python).all()
        assert worst(in_sql(f"{name}(x, q, kp)", x=x, q=cv, kp=cs_cv), in_python, 1e-3) < 1e-9
    between = in_sql("probability_between(x, 2 * x, a, b)", x=x, a=cv, b=cs_cv)
    assert between == pytest.approx(sht.probability_between(x, 2 * x, cv, cs_cv), abs=1e-8)


def test_exceedance_inverts_ordinate(rivers):
    p_percent = np.random.default_rng(4).uniform(0.001, 99.9, rivers[0].size)
    assert (
        np.abs(sht.exceedance(sht.ordinate(p_percent, *rivers), *rivers) - p_percent).max() < 1e-5
    )


def test_curves_are_monotone_across_cell_borders(rivers):
    borders = 100 / (1 + np.exp(-np.arange(-11, 6.5, 0.6)))
    p_percent = np.sort(
        np.r_[borders * (1 - 1e-9), borders * (1 + 1e-9), np.linspace(0.001, 99.9, 999)]
    )
    cv, cs_cv = (column[:300, None] for column in rivers)
    kp = sht.ordinate(p_percent, cv, cs_cv)
    assert (np.diff(kp) < 0).all()
    assert (np.diff(sht.exceedance(kp, cv, cs_cv)) > 0).all()
    assert (np.diff(sht.exceedance(np.geomspace(1e-9, 1e4, 3000), cv, cs_cv)) <= 1e-13).all()


def test_density_is_the_slope_of_exceedance(rivers):
    kp = sht.ordinate(np.random.default_rng(5).uniform(1, 99, rivers[0].size), *rivers)
    slope = sht.probability_between(kp * (1 - 1e-6), kp * (1 + 1e-6), *rivers) / (200e-6 * kp)
    assert slope == pytest.approx(sht.density(kp, *rivers), rel=1e-4)


def test_scalars_give_floats_and_columns_give_arrays():
    assert type(sht.density(np.int64(1), 1, np.float32(2))) is float
    for column in ([1, None], pl.Series([1, None]), pd.Series([1, None], dtype="Int64")):
        assert sht.density(column, 1, 2) == pytest.approx([math.exp(-1), math.nan], nan_ok=True)
    assert sht.ordinate([[1], [50]], [0.3, 0.4, 0.5], 2).shape == (2, 3)
    assert sht.ordinate([], 0.3, 2).shape == (0,)
    assert math.isnan(sht.exceedance(1, math.nan, 2))
    assert np.isnan(sht.exceedance([0, 1], [math.nan, 1], [2, math.nan])).all()


def test_inputs_are_not_changed():
    cv = np.array([0.5, 9.0])
    assert np.isnan(sht.density(1, cv, 2, out_of_range="nan")).tolist() == [False, True]
    assert cv.tolist() == [0.5, 9.0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sht.density(1, 1.5, 1), "No Kritsky-Menkel .* from 1.12 to 12"),
        (lambda: sht.density(1, 0.5, 13), "do not cover cv=0.5 with cs_cv=13"),
        (
            lambda: sht.density(1, [1] * 150_000 + [4] * 150_000, 2),
            "position 150000: cv=4 .* 0.05 to 3",
        ),
        (lambda: sht.ordinate(100, 1, 2), "p_percent=100 .* 0.001 to 99.9"),
        (lambda: sht.parameters(0, 2), "cv=0 "),
        (lambda: sht.probability_between(2, 1, 1, 2), "Swap"),
        (lambda: sht.density(5, 1, 2, interp="linear"), "kp=5 .* 0.1 to 3"),
        (lambda: sht.density(1, 1.5, 1.3, interp="cubic"), "lacks neighbours"),
    ],
)
def test_out_of_range_says_what_is_allowed(call, message):
    with pytest.raises(sht.OutOfRangeError, match=message):
        call()


def test_unusable_arguments_are_named():
    with pytest.raises(sht.InputError, match="kp must be a number"):
        sht.density("one", 1, 2)
    with pytest.raises(sht.InputError, match="differ in length"):
        sht.density([1, 2], [1, 1, 1], 2)
    with pytest.raises(sht.InputError, match="parameters, linear, cubic"):
        sht.density(1, 1, 2, interp="spline")


def test_the_papers_interpolations_on_the_exponential_distribution():
    mean_of_neighbours = (math.exp(-1.5) + math.exp(-1.6)) / 2
    assert sht.density(1.55, 1, 2, interp="linear") == pytest.approx(mean_of_neighbours)
    assert sht.density([1.55], 1, 2, interp="cubic") == pytest.approx(math.exp(-1.55), abs=1e-6)


def test_against_the_table_that_offices_use(shared):
    """The figures of docs/methods.md."""
    table = pl.read_csv(shared / "reference/km_ordinates_norm.csv", infer_schema_length=None)
    ours = sht.ordinate(table["p_percent"], table["cv"], table["cs_cv"], out_of_range="nan")
    allowed = np.maximum(table["last_digit"].to_numpy() * 1.000001, ours / 100)
    agrees = np.abs(table["kp"].to_numpy() - ours) <= allowed
    cv, cs_cv, p_percent = (table[name].to_numpy() for name in ("cv", "cs_cv", "p_percent"))
    usual = (cs_cv >= 1) & (cs_cv <= 4) & (cv <= 1) & (p_percent >= 1) & (p_percent <= 99)
    assert (len(ours), np.isnan(ours).sum(), usual.sum(), agrees[usual].sum()) == (
        6091,
        138,
        1190,
        1174,
    )
    variable = (cv > 1) & (cs_cv <= 2) & ~np.isnan(ours)
    assert agrees[variable].mean() == pytest.approx(0.55, abs=0.01)
    # Cs/Cv = 2 is the plain gamma distribution, so SciPy can say which table is right.
    gamma = stats.gamma.isf(p_percent / 100, cv**-2, scale=cv**2)
    assert worst(ours[cs_cv == 2], gamma[cs_cv == 2], 0.01) < 1e-6


def test_the_half_normal_has_a_finite_density_at_zero_and_a_steeper_gamma_has_not():
    cv = math.sqrt(math.pi / 2 - 1)
    cs_cv = math.sqrt(2) * (4 - math.pi) / (math.pi - 2) ** 1.5 / cv
    expected = pytest.approx((2 / math.pi, math.inf), rel=1e-5)
    assert (sht.density(0, cv, cs_cv), sht.density(0, 1.2, 2)) == expected
    assert (
        sht.sql("select density(0, ?, ?) a, density(0, 1.2, 2) b", [cv, cs_cv]).row(0) == expected
    )
