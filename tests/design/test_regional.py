"""The mean flow of an ungauged site."""

import json

import numpy as np
import polars as pl
import pytest

import smallhydro_tables as sht
from examples import trials
from smallhydro_tables.outputs.report import site_report

pytestmark = pytest.mark.filterwarnings("ignore::smallhydro_tables.SmallHydroWarning")
SITE = {"lat": 42.5, "lon": 75, "area_km2": 120, "elevation_m": 2600}


def gauges(count=40, noise=0.2, seed=0):
    """Runoff doubles in 1,000 m, from 10 l/s for each km² at 2,000 m."""
    rng = np.random.default_rng(seed)
    area, height = rng.uniform(30, 900, count), rng.uniform(1500, 3600, count)
    runoff = 0.01 * 2 ** (height / 1000 - 2) * rng.lognormal(0, noise, count)
    place = {"lat": rng.uniform(42, 43, count), "lon": rng.uniform(73, 77, count)}
    return pl.DataFrame(
        place | {"area_km2": area, "elevation_m": height, "mean_m3s": area * runoff}
    )


def test_an_exact_line_is_recovered_and_the_weights_give_the_answer():
    assert sht.regional_flow(**SITE, gauges=gauges(noise=0)).mean_m3s == pytest.approx(1.2 * 2**0.6)
    found = sht.regional_flow(**SITE, gauges=gauges())
    weights, runoff = found.gauges["weight"], found.gauges["runoff_ls_km2"]
    assert weights.sum() == pytest.approx(1)
    assert found.mean_m3s == pytest.approx(0.12 * np.exp(weights.dot(runoff.log())))
    assert not found.warnings


def test_the_interval_of_independent_gauges_is_the_normal_one():
    found = sht.regional_flow(**SITE, gauges=gauges(200))
    assert np.log(found.high_m3s / found.low_m3s) / 2 == pytest.approx(1.2816 * 0.2, rel=0.15)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lat": 75, "lon": 42.5}, "outside the region"),
        ({"area_km2": 5}, "area"),
        ({"elevation_m": 4200}, "elevation"),
    ],
)
def test_a_site_unlike_the_gauges_warns(change, words):
    with pytest.warns(sht.SmallHydroWarning, match=words):
        sht.regional_flow(**SITE | change, gauges=gauges())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (gauges(7), "at least 8"),
        (pl.concat([gauges(4)] * 3), "at least 8"),
        (gauges().drop("lon"), "needs lat, lon"),
        (gauges().with_columns(pl.col("mean_m3s").shift(1)), "line 1, mean_m3s is empty"),
        (gauges().with_columns(-pl.col("area_km2")), "area_km2=-"),
    ],
)
def test_refusals(table, words):
    with pytest.raises(sht.InputError, match=words):
        sht.regional_flow(**SITE, gauges=table)


def test_the_command_reads_an_offices_table_and_plots(run, tmp_path):
    table = gauges().with_columns(pl.col("mean_m3s") * 1000)
    table.columns = ["Широта", "Долгота", "Площадь, км²", "Высота, м", "Расход, л/с"]
    table.write_csv(tmp_path / "посты.csv", separator=";", decimal_comma=True)
    shown = run(
        "regional-flow --lat 42.5 --lon 75 --area-km2 120 --elevation-m 2600 --format json",
        *("--gauges", tmp_path / "посты.csv", "--plot", tmp_path / "a.png"),
    )
    expected = sht.regional_flow(**SITE, gauges=gauges())
    assert json.loads(shown.out)["low_m3s"] == pytest.approx(expected.low_m3s)
    assert (tmp_path / "a.png").stat().st_size


def test_a_site_scales_a_neighbour_and_reports_both_ends(root, tmp_path):
    gauges().write_csv(tmp_path / "gauges.csv")
    plant = {"head_m": 120, "design_flow_m3s": 2, "turbine": "pelton"}
    plant |= {"restrictions": {"sanitary_m3s": 0.2}, "finance": {"tariff_usd_per_kwh": 0.07}}
    flow = {"file": root / "examples/gauge.csv"}
    site = sht.design_site(
        plant | {"flow": flow, "region": SITE | {"gauges": tmp_path / "gauges.csv"}}
    )
    gauge_m3s = 10 * sht.environmental_flow(flow["file"], "ten_percent")[0]
    region = sht.regional_flow(**SITE, gauges=gauges())
    for mean_m3s, row in zip(
        (region.low_m3s, region.mean_m3s, region.high_m3s), site.flow_interval.rows(), strict=True
    ):
        moved = sht.design_site(plant | {"flow": flow | {"area_ratio": mean_m3s / gauge_m3s}})
        assert row == pytest.approx((mean_m3s, moved.sold_mwh, moved.finance.npv_usd))
    assert "Low end" in site_report.as_html(site)
    assert len(site_report.as_json(site)["flow_interval"]) == 3


def test_leaving_one_alpine_gauge_out(shared):
    found = trials.region(trials.read(str(shared / "rivers/camels_ch_gauges.csv"))).row(
        0, named=True
    )
    assert found["median_error"] <= 17
    assert 72 <= found["interval_holds"] <= 88
