import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import smallhydro_tables as sht
from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin import search
from smallhydro_tables.design.basin.criteria import criteria
from smallhydro_tables.design.basin.layout import lay_out
from smallhydro_tables.design.basin.settings import Settings
from smallhydro_tables.design.basin.terrain import terrain_of

SITE = (1.0, 120, "francis")


def test_published_check_values():
    """Mosonyi's example, a design sheet for Trishuli, and the Nepalese rule L B = 2 Q / w."""
    velocity_ms = basin.camp_velocity_ms(0.2)
    assert 6.86 * velocity_ms / basin.net_settling_ms(0.021, velocity_ms, 6.86) == pytest.approx(
        121.8, abs=0.05
    )
    assert basin.vetter_share(0.02, 920, 12.38) == pytest.approx(0.77, abs=0.005)
    assert basin.hazen_share(0.02, 920, 12.38) == pytest.approx(0.67, abs=0.005)
    nepal = sht.desander(
        0.455,
        100,
        "francis",
        d_mm=sht.settling_diameter(37, temp_c=10),
        width_m=1.7,
        min_trapped_share=1 - math.exp(-2),
    )
    assert nepal.area_m2 == pytest.approx(24.6, abs=0.05)


@given(
    st.floats(0.005, 40),
    st.sampled_from([(20, "crossflow"), (120, "francis"), (400, "pelton")]),
    st.floats(0, 25),
    st.floats(0, 1),
)
def test_water_balance_and_geometry(flow_m3s, machine, temp_c, cross_slope):
    b = sht.desander(flow_m3s, *machine, temp_c=temp_c, cross_slope=cross_slope)
    assert b.ok
    for velocity_ms, depth_m in (
        (b.inlet_velocity_ms, -b.inlet_bed_level_m),
        (b.velocity_ms, b.depth_m),
        (b.rack_velocity_ms, -b.dividing_wall_level_m),
    ):
        assert velocity_ms * depth_m * b.width_m == pytest.approx(flow_m3s)
    sinking_ms = b.settling_mms / 1000 - 0.132 * b.velocity_ms / math.sqrt(b.depth_m)
    assert sinking_ms * b.length_m / b.velocity_ms >= b.depth_m * (1 - 1e-9)
    assert b.velocity_ms <= 0.44 * math.sqrt(b.d_mm) * (1 + 1e-9)
    assert b.length_m >= 8 * b.width_m / b.chambers * (1 - 1e-9)
    assert b.wall_top_level_m > b.inlet_water_level_m > 0 > b.forebay_water_level_m
    assert b.bed_end_level_m < b.bed_start_level_m <= -b.depth_m <= b.dividing_wall_level_m
    below_flow_m = -(b.bed_start_level_m + b.bed_end_level_m) / 2 - b.depth_m
    assert below_flow_m * b.length_m * b.width_m >= flow_m3s * 2 * 8 * 3600 / 1325 * (1 - 1e-9)
    live_m3 = (b.forebay_water_level_m - b.min_operating_level_m) * b.width_m * b.forebay_length_m
    assert b.live_storage_m3 == pytest.approx(live_m3)
    assert live_m3 >= 30 * flow_m3s * (1 - 1e-9)
    assert 0.02 <= b.bed_slope <= 0.1
    assert b.flushing_flow_m3s >= 1.2 * flow_m3s / b.chambers * (1 - 1e-9)
    assert b.gutter_velocity_ms >= 1.499
    assert (
        b.min_operating_level_m - b.penstock_axis_level_m - 0.1
        >= b.penstock_bore_m + 2.3 * 3 * math.sqrt(b.penstock_bore_m / 9.81) - 1e-9
    )
    assert b.trapped["vetter_share"].is_sorted()
    assert b.cost_usd > sht.basin_cost(b.concrete_m3, country="Kyrgyzstan")


def test_concrete_is_the_outer_block_less_the_water_and_air():
    b = sht.desander(*SITE, hopper_slope=0)
    top, outer_m = b.wall_top_level_m, b.width_m + 2 * b.wall_m
    beds = [
        b.inlet_bed_level_m,
        (b.bed_start_level_m + b.bed_end_level_m) / 2,
        b.forebay_bed_level_m,
    ]
    lengths = [b.inlet_length_m, b.length_m, b.forebay_length_m + 2 * b.wall_m]
    block = sum(
        outer_m * length * (top - bed + b.wall_m) for bed, length in zip(beds, lengths, strict=True)
    )
    hollow = b.width_m * (
        lengths[0] * (top - beds[0])
        + lengths[1] * (top - beds[1])
        + b.forebay_length_m * (top - beds[2])
        + b.wall_m * (top - b.dividing_wall_level_m)
    )
    step = (
        b.wall_m
        * b.width_m
        * (b.inlet_bed_level_m - b.bed_start_level_m + max(beds[2] - b.bed_end_level_m, 0))
    )
    assert b.concrete_m3 == pytest.approx(
        block - hollow + step - b.wall_m * math.pi * b.confusor_mouth_m**2 / 4
    )


def test_earthworks_against_a_fine_grid():
    section = [[-9, -4], [-1, 0], [2, 0.5], [4, 3], [20, 8]]
    ground = terrain_of(0, [[0, 0], [99, 0]], [section, section], Settings())
    pit = ground.earthworks(*(np.array([[value]]) for value in (0, 0, -1.5, 5.0, 0)), 0.5)
    y = np.linspace(-40, 40, 800_001)
    z = np.interp(y, *np.transpose(section)) - 1 / 6
    over = z - (-1.5 + np.maximum(abs(y) - 5, 0) / 0.5)
    assert pit.cut_m2.item() == pytest.approx(np.maximum(over, 0).sum() * 1e-4, rel=1e-4)
    assert pit.fill_m2.item() == pytest.approx(
        np.maximum(-over, 0)[abs(y) < 5].sum() * 1e-4, rel=1e-3
    )
    assert pit.protection_m.item() == pytest.approx(
        z[over > 0].max() * math.hypot(1, 0.5), rel=1e-3
    )


def test_surveyed_sections_equal_the_same_cross_slope():
    plane = [[-80, 1660], [80, 1740]]
    surveyed = sht.desander(*SITE, profile=[[0, 1700], [200, 1700]], cross_sections=[plane, plane])
    sloped = sht.desander(*SITE, cross_slope=0.5)
    assert (surveyed.cost_usd, surveyed.water_elevation_m - 1700) == pytest.approx(
        (sloped.cost_usd, sloped.water_elevation_m)
    )


@pytest.mark.parametrize(
    ("flow_m3s", "d_mm", "slope"), list(itertools.product((0.05, 1, 20), (0.15, 0.6), (0, 0.8)))
)
def test_brute_force_finds_nothing_cheaper(flow_m3s, d_mm, slope, monkeypatch):
    briefs, cheapest = [], search.cheapest
    monkeypatch.setattr(search, "cheapest", lambda brief: briefs.append(brief) or cheapest(brief))
    found = sht.desander(flow_m3s, 100, "francis", d_mm=d_mm, cross_slope=slope)
    grid = np.meshgrid(np.geomspace(0.6, 100, 250), np.geomspace(0.5, 15, 200))
    parts = lay_out(briefs[0], *(axis.ravel() for axis in grid))
    passing = sum(criterion.excess for criterion in criteria(briefs[0], parts)) == 0
    assert found.cost_usd <= parts["cost_usd"][passing].min() * 1.001


def test_a_steeper_bank_gives_a_narrower_basin():
    widths_m = [sht.desander(*SITE, cross_slope=slope).width_m for slope in (0, 0.3, 0.6, 1)]
    assert widths_m == sorted(widths_m, reverse=True) and widths_m[0] > widths_m[-1]


@pytest.mark.parametrize("flow_m3s", [0.05, 1, 10, 30])
def test_a_coarser_grain_never_costs_more(flow_m3s):
    costs = [
        sht.desander(flow_m3s, 100, "francis", d_mm=d).cost_usd for d in (0.15, 0.25, 0.4, 0.8)
    ]
    assert all(coarser <= finer * 1.001 for finer, coarser in itertools.pairwise(costs))


def test_a_fixed_width_is_kept_and_its_failures_are_listed():
    narrow = sht.desander(*SITE, width_m=1.5)
    assert (narrow.width_m, narrow.ok) == (1.5, False)
    assert "width_for_forebay_m" in narrow.checks.filter(ok=False)["name"]


def test_an_error_lists_only_the_checks_that_fail():
    with pytest.raises(
        sht.OutOfRangeError,
        match=r"These fail: width_m at most 1 \(the nearest design has 1\.728\)\. ",
    ):
        sht.desander(*SITE, max_width_m=1)


def test_temperature_relaxes_towards_the_air():
    level = sht.desander(*SITE, river_profile=[[0, 2000], [20, 2000]])
    assert level.temp_c == pytest.approx(15 * (1 - math.exp(-1)))
    steep = sht.desander(*SITE, river_profile=[[0, 4000], [20, 2000]])
    assert steep.temp_c == pytest.approx(level.temp_c - 13 * (1 - 2 / math.e), rel=1e-4)
    assert steep.area_m2 > level.area_m2


def test_a_makers_limit_overrides_the_table():
    with pytest.warns(sht.SmallHydroWarning, match=r"Assumed a grain of 0\.3 mm.*d_mm"):
        assert sht.desander(1, 10, "kaplan").d_mm == 0.3
    assert "coarser than the 0.3 mm" in " ".join(sht.desander(1, 20, "crossflow").notes)
    assert "fixed part" in " ".join(sht.desander(0.005, 120, "francis").notes)
    kaplan = sht.desander(1, 10, "kaplan", d_mm=0.5)
    assert (kaplan.d_mm, kaplan.rack_clearance_mm) == (0.5, 80)


def test_a_basin_deeper_than_the_head_cannot_be_flushed():
    with pytest.warns(sht.SmallHydroWarning, match="dredged"):
        sht.desander(3, 4, "kaplan", d_mm=0.3)
    assert "dredged" not in " ".join(sht.desander(3, 8, "kaplan", d_mm=0.3).notes)


def test_the_command(run):
    line = "desander --flow-m3s 1 --head-m 120 --turbine francis"
    shown = json.loads(
        run(f"{line} --set min_length_to_width=10,5 --profile [[0,9],[90,9]] --format json").out
    )
    assert shown["length_m"] / shown["width_m"] >= 10.5 - 1e-9
    assert "Did you mean max_length_m" in run(f"{line} --set max_lenght_m=9").err
