"""One basin worked step by step from the formulas of docs/desander.md, with round inputs.

2 m³/s in two chambers, 6 m wide in all and 2 m deep; sand that sinks at 30 mm/s; a pipe of 1 m.
"""

from dataclasses import replace
from math import hypot, log, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from scipy.optimize import brentq

from smallhydro_tables.design.basin import formulas as basin
from smallhydro_tables.design.basin.brief import Brief
from smallhydro_tables.design.basin.criteria import criteria
from smallhydro_tables.design.basin.layout import lay_out
from smallhydro_tables.design.basin.quantities import cost
from smallhydro_tables.design.basin.settings import settings_with
from smallhydro_tables.design.basin.terrain import terrain_of

G2 = 2 * 9.81


def brief(flow_m3s=2.0, settling_ms=0.03, bore_m=1.0, chambers=2, **settings):
    chosen = settings_with(settings)
    ground = terrain_of(0, None, None, chosen)
    return Brief(flow_m3s, 0.3, settling_ms, 20, bore_m, ground, chosen, 1000, 300, chambers)


def laid_out(width_m=6.0, depth_m=2.0, **options):
    parts = lay_out(brief(**options), np.array([width_m]), np.array([depth_m]))
    return {name: float(np.ravel(value)[0]) for name, value in parts.items()}


def holds(parts, **expected):
    assert {name: parts[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def kirschmer_m(bar_over_gap, velocity_ms, open_share):
    return 2.42 * bar_over_gap ** (4 / 3) * sin(radians(70)) * velocity_ms**2 / G2 / open_share**2


def test_single_formulas():
    assert [basin.camp_velocity_ms(d) for d in (0.09, 0.16, 1, 1.44)] == pytest.approx(
        [0.51 * 0.3, 0.44 * 0.4, 0.44, 0.36 * 1.2]
    )
    # With the shipped factors Knauss's depth is always the greater.
    assert basin.submergence_m(3, 4) == pytest.approx(4 + 2.3 * 3 * 2 / sqrt(9.81))
    assert basin.submergence_m(4, 0.25) == pytest.approx(0.25 + 2.3 * 4 * 0.5 / sqrt(9.81))
    # A channel of 2 by 1 m has a hydraulic radius of 0.5 m.
    assert basin.bed_slope(1.5, 2, 1) == pytest.approx(0.0027998, rel=1e-4)
    assert basin.spillway_head_m(12.8, 1) == pytest.approx(4)
    assert basin.spillway_length_m(2, 0.25) == pytest.approx(10)
    assert basin.critical_depth_m(2 * sqrt(9.81 * 8), 2) == pytest.approx(2)
    # A pipe of 2 m has an area of pi and a radius of 0.5 m.
    assert basin.full_pipe_bore_m(45 * pi * 0.5 ** (2 / 3) * 0.1, 0.01) == pytest.approx(2)


def test_the_forebay():
    mouth_m, velocity_ms = sqrt(8 / pi), 8 / pi
    vortex_m = 1 + 2.3 * velocity_ms / sqrt(9.81)
    lowered_m = kirschmer_m(0.5, 1 / 3, 0.75)
    axis_m = 2 + 0.1 + vortex_m
    holds(
        laid_out(),
        confusor_mouth_m=mouth_m,
        confusor_length_m=(mouth_m - 1) / 2 / tan(radians(15)),
        least_width_m=mouth_m + 0.6,
        forebay_length_m=30 * 2 / (6 * 2),
        live_storage_m3=60,
        forebay_m3=30 * (axis_m + mouth_m / 2 + 0.3),
        forebay_water_level_m=-lowered_m,
        min_operating_level_m=-2 - lowered_m,
        penstock_axis_level_m=-axis_m - lowered_m,
        forebay_bed_level_m=-axis_m - mouth_m / 2 - 0.3 - lowered_m,
        entry_loss_m=0.1 * velocity_ms**2 / G2,
    )
    holds(laid_out(forebay_s=1), forebay_length_m=2 * mouth_m)
    # A slow, wide mouth needs more cover than the vortex does.
    wide_m = sqrt(8 / pi / 0.3)
    slow = laid_out(mouth_velocity_ms=0.3, bore_m=2, mouth_margin_m=2)
    assert slow["min_operating_level_m"] - slow["penstock_axis_level_m"] == pytest.approx(
        0.1 + wide_m / 2 + 2
    )
    tiny = laid_out(flow_m3s=0.005, bore_m=0.1, mouth_margin_m=0.1)
    assert tiny["forebay_water_level_m"] - tiny["min_operating_level_m"] == pytest.approx(0.3)


def test_each_rule_for_the_length():
    lift_ms = 0.132 / 6 / sqrt(2)
    holds(laid_out(), length_m=8 * 3, area_m2=144, turbulent_lift_mms=1000 * lift_ms)
    holds(laid_out(), surface_load_mms=2000 / 144, spillway_head_m=(2 / 1.6 / 24) ** (2 / 3))
    holds(laid_out(settling_ms=0.02), length_m=2 / 6 / (0.02 - lift_ms))
    holds(laid_out(min_trapped_share=0.99), length_m=log(100) * 2 / (0.03 * 6))
    low = laid_out(freeboard_m=0.2)
    holds(low, length_m=2 / 1.6 / (0.2 - 0.1 - low["inlet_water_level_m"]) ** 1.5)


def test_the_racks_and_the_inlet():
    coarse_m = kirschmer_m(0.2, 0.8, 0.75)
    inlet_m = coarse_m + (0.8 - 1 / 6) ** 2 / G2
    holds(
        laid_out(),
        dividing_wall_level_m=-1,
        rack_area_m2=6 / sin(radians(70)),
        rack_loss_m=kirschmer_m(0.5, 1 / 3, 0.75),
        winter_rack_loss_m=kirschmer_m(0.5, 1 / 6, 0.4),
        inlet_length_m=6,
        inlet_bed_level_m=-2 / 6 / 0.8,
        coarse_rack_area_m2=2.5 / sin(radians(70)),
        coarse_rack_loss_m=coarse_m,
        winter_inlet_velocity_ms=0.4,
        winter_coarse_rack_loss_m=kirschmer_m(0.2, 0.4, 0.4),
        inlet_water_level_m=inlet_m,
        head_loss_m=inlet_m + kirschmer_m(0.5, 1 / 3, 0.75) + 0.1 * (8 / pi) ** 2 / G2,
    )
    holds(laid_out(width_m=2.5), rack_velocity_ms=0.6, dividing_wall_level_m=-2 / 2.5 / 0.6)
    holds(laid_out(width_m=2.5, winter_flow_share=1), rack_velocity_ms=0.5, inlet_velocity_ms=0.5)
    holds(laid_out(width_m=1.5, flow_m3s=0.1), inlet_length_m=2, inlet_bed_level_m=-0.3)


GUTTER_M = sqrt(2 * 1.2 / 1.5)
HOPPER_M = 0.5 * (3 - GUTTER_M) / 2
FLUSHING_M = brentq(
    lambda h: 45 * GUTTER_M * h * (GUTTER_M * h / (GUTTER_M + 2 * h)) ** (2 / 3) * 0.02**0.5 - 1.2,
    0.01,
    2,
)


def test_flushing_and_dead_storage():
    shaped_m3 = 2 * 24 * (GUTTER_M * FLUSHING_M + HOPPER_M * (GUTTER_M + 3) / 2) + 0.24 * 144
    start_m = -2 - HOPPER_M - FLUSHING_M
    holds(
        laid_out(),
        flushing_flow_m3s=1.2,
        gutter_width_m=GUTTER_M,
        hopper_height_m=HOPPER_M,
        bed_slope=0.02,
        flushing_depth_m=FLUSHING_M,
        flushing_start_depth_m=((1.2 / GUTTER_M) ** 2 / 9.81) ** (1 / 3),
        gutter_velocity_ms=1.2 / GUTTER_M / FLUSHING_M,
        gate_width_m=GUTTER_M,
        gate_height_m=1.25 * FLUSHING_M,
        outlet_bore_m=brentq(
            lambda d: 45 * pi * d**2 / 4 * (d / 4) ** (2 / 3) * 0.02**0.5 - 1.5, 0.1, 2
        ),
        deposit_m3=2 * 2 * 8 * 3600 / 1325,
        dead_storage_m3=shaped_m3,
        bed_start_level_m=start_m,
        bed_end_level_m=start_m - 0.48,
        supporting_wall_height_m=-2 / 6 / 0.8 - start_m,
    )
    deposit_m3 = 2 * 10 * 8 * 3600 / 1325
    holds(
        laid_out(concentration_kgm3=10),
        dead_storage_m3=deposit_m3,
        bed_start_level_m=start_m - (deposit_m3 - shaped_m3) / 144,
    )
    # At its least slope the gutter is twice as wide as its flow is deep.
    steep = (1.5 / 45 / (GUTTER_M / 4) ** (2 / 3)) ** 2
    holds(laid_out(min_bed_slope=0.001), bed_slope=steep, flushing_depth_m=GUTTER_M / 2)
    holds(laid_out(flow_m3s=0.01), flushing_flow_m3s=0.05, gate_height_m=0.2)


def test_concrete_earth_and_cost_of_two_chambers_on_level_ground():
    p = laid_out()
    beds_m = [-2 / 6 / 0.8, p["bed_start_level_m"] - 0.24, p["forebay_bed_level_m"]]
    wall_m = 0.1 * (0.5 - beds_m[2])
    lengths_m = [6, 24, 5 + 2 * wall_m]
    run_m = (3 - GUTTER_M) / 2
    trough_m2 = [(6 + 2 * wall_m) * (0.5 - bed_m + wall_m) - 6 * (0.5 - bed_m) for bed_m in beds_m]
    corners_m = 4 * (run_m + HOPPER_M - hypot(run_m, HOPPER_M))
    middle_m = 0.5 - beds_m[1] + wall_m + HOPPER_M + FLUSHING_M
    across_m2 = 6 * (p["supporting_wall_height_m"] - 1 + 0.5 - 2 * beds_m[2]) - 2
    concrete_m3 = np.dot(lengths_m, trough_m2) + wall_m * (24 * (middle_m - corners_m) + across_m2)
    # The wall's top stands 1 m above the ground, so the water stands 0.5 m above it.
    digs_m = [wall_m - bed_m - 0.5 for bed_m in beds_m]
    sloping_m = digs_m[1] + 0.48 * (np.arange(6) - 2.5) / 6
    bottom_m = 6 + 3 * wall_m + 1
    pit_m2 = [np.mean(h * (bottom_m + 0.5 * h)) for h in (digs_m[0], sloping_m, digs_m[2])]
    earth_m3 = np.dot(lengths_m, pit_m2)
    holds(
        p,
        wall_m=wall_m,
        total_length_m=sum(lengths_m),
        concrete_m3=concrete_m3,
        water_elevation_m=0.5,
        excavation_m3=earth_m3,
        cost_usd=1000 + 300 * concrete_m3 + 10 * earth_m3,
    )


def test_the_limits_of_the_checks():
    parts = lay_out(brief(), np.array([6.0]), np.array([2.0]))
    found = {c.name: (np.ravel(c.value)[0], np.ravel(c.limit)[0]) for c in criteria(brief(), parts)}
    overflow_m = (2 / 1.6 / 24) ** (2 / 3) + parts["inlet_water_level_m"][0]
    assert found["freeboard_m"] == pytest.approx((0.5, overflow_m + 0.1))
    assert found["length_to_width"] == pytest.approx((8, 8))
    assert found["surface_load_mms"] == pytest.approx((2000 / 144, 30))
    assert found["velocity_ms"] == pytest.approx((1 / 6, 0.44 * sqrt(0.3)))


def test_a_pit_in_a_slope_is_cut_on_one_side_and_filled_on_the_other():
    # Ground rises 1 in 2 across a floor of 8 m that lies level with it at the axis. The face
    # rises 2 in 1, so it gains on the ground's 2 m in 4/3 m, and ends 8/3 m above the floor.
    ground, zero = terrain_of(0.5, None, None, settings_with({})), np.zeros((1, 1))
    pit = ground.earthworks(zero, zero, zero, 4, zero + 1, 0.5)
    assert np.ravel(pit) == pytest.approx([4 + 4 / 3, 4, (8 / 3 - 1) * hypot(1, 0.5)])


def test_a_basin_on_a_slope_stands_on_the_ground_at_its_lower_wall():
    level = laid_out()
    hill = terrain_of(0.3, [[0, 100], [1000, 90]], None, settings_with({}))
    parts = lay_out(replace(brief(), terrain=hill), np.array([6.0]), np.array([2.0]))
    half_m = (6 + 3 * level["wall_m"]) / 2
    ground_m = 100 - 0.01 * level["total_length_m"] / 2 - 0.3 * half_m
    assert parts["water_elevation_m"] == pytest.approx(ground_m + 0.5)
    holds(level, max_water_depth_m=-level["forebay_bed_level_m"])


def test_fill_and_bank_protection_are_paid_for():
    amounts = {"concrete_m3": 10, "excavation_m3": 50, "fill_m3": 20, "bank_protection_m2": 7}
    holds(cost(brief(protection_usd_per_m2=30), amounts), cost_usd=1000 + 3000 + 700 + 210)


def test_the_rack_spans_the_water_over_the_dividing_wall():
    holds(laid_out(width_m=2.5), rack_area_m2=2 / 0.6 / sin(radians(70)))


def test_the_ground_turns_evenly_from_one_cross_section_to_the_other():
    # Level at the inlet, and falling 0.4 to the right at the forebay: 0.2 on average.
    sections = [[[-50, 0], [50, 0]], [[-50, 20], [50, -20]]]
    twisted = terrain_of(0, [[0, 100], [1000, 100]], sections, settings_with({}))
    parts = lay_out(replace(brief(), terrain=twisted), np.array([6.0]), np.array([2.0]))
    half_m = (6 + 3 * laid_out()["wall_m"]) / 2
    assert parts["water_elevation_m"] == pytest.approx(100 - 0.2 * half_m + 0.5)
