import math

import numpy as np
import polars as pl
import pytest

import smallhydro_tables as sht
from smallhydro_tables.core.text import collect_warnings
from smallhydro_tables.subjects.turbines.efficiency import generator_efficiency, part_load


def test_the_guides_two_examples():
    francis, pelton = (
        sht.select_turbines(*site).row(0, named=True) for site in ((100, 0.9), (400, 0.42))
    )
    assert (francis["turbine"], francis["speed_rpm"], round(francis["specific_speed"], 3)) == (
        "francis",
        1500,
        0.135,
    )
    assert (
        pelton["turbine"],
        pelton["speed_rpm"],
        pelton["jets"],
        round(pelton["specific_speed"], 3),
    ) == ("pelton", 1000, 1, 0.022)
    assert pelton["runner_m"] == pytest.approx(0.815, abs=0.002)


@pytest.mark.parametrize(
    ("turbine", "head_m", "flow_m3s", "runner", "thoma"),
    [
        ("francis", 100, 0.9, (0.31, 2.488), (1.2715, 1.41)),
        ("kaplan", 8, 12, (0.79, 1.602), (1.5241, 1.46)),
    ],
)
def test_a_reaction_turbine_by_the_guides_formulas(turbine, head_m, flow_m3s, runner, thoma):
    row = (
        sht.select_turbines(head_m, 2 * flow_m3s, units=2, altitude_m=1000)
        .filter(turbine=turbine)
        .row(0, named=True)
    )
    nqe = row["speed_rpm"] / 60 * math.sqrt(flow_m3s) / (9.81 * head_m) ** 0.75
    sigma = thoma[0] * nqe ** thoma[1] + 4 / (19.62 * head_m)
    assert 6000 / row["speed_rpm"] % 2 == pytest.approx(0, abs=1e-9)
    assert row["runner_m"] == pytest.approx(
        84.5 * (runner[0] + runner[1] * nqe) * math.sqrt(head_m) / row["speed_rpm"]
    )
    # The standard atmosphere has 89.87 kPa at 1,000 m.
    assert row["suction_head_m"] == pytest.approx(
        (89.87 - 1.23) / 9.81 + 4 / 19.62 - sigma * head_m, abs=0.03
    )
    assert row["power_kw"] == pytest.approx(
        9.81 * 2 * flow_m3s * head_m * sht.turbine_efficiency(turbine, 1, head_m, flow_m3s)
    )


def test_impulse_runners_move_with_their_jets():
    rows = sht.select_turbines(120, 0.3).rows_by_key("turbine", named=True, unique=True)
    assert rows["crossflow"]["speed_rpm"] * rows["crossflow"]["runner_m"] == pytest.approx(
        39.85 * math.sqrt(120)
    )
    assert rows["turgo"]["speed_rpm"] * rows["turgo"]["runner_m"] == pytest.approx(
        60 * 0.68 * math.sqrt(120)
    )
    assert (
        sht.select_turbines(120, 0.3, frequency_hz=60)["speed_rpm"]
        .is_in([1800.0, 1200, 900, 720, 600])
        .all()
    )


@pytest.mark.parametrize(
    ("site", "first"),
    [
        ((600, 1), "pelton"),
        ((300, 1), "pelton"),
        ((60, 5), "francis"),
        ((8, 10), "kaplan"),
        ((10, 0.1), "crossflow"),
        ((40, 0.01), "pelton"),
    ],
)
def test_the_usual_type_comes_first(site, first):
    assert sht.select_turbines(*site)["turbine"][0] == first


@pytest.mark.parametrize(
    ("site", "cure"),
    [
        ((1, 5), "heads of 2 to 1300"),
        ((3, 300), "units would"),
        ((3, 0.002), "too small"),
        ((3, 9000), "too large"),
    ],
)
def test_when_none_suits_it_says_what_would(site, cure):
    with pytest.warns(sht.SmallHydroWarning, match=cure):
        assert sht.select_turbines(*site).is_empty()


@pytest.mark.parametrize(
    "ask",
    [
        lambda: sht.turbine_efficiency(["francis", "kaplan"], 1, [100, 400], 1),
        lambda: sht.annual_energy(sht.FlowRegime(1, 1, 2), 400, 1, turbine="kaplan"),
        lambda: sht.turbine_power("propeller", 1, 400),
        lambda: sht.desander(1, 400, "kaplan", d_mm=0.3),
        lambda: sht.particle_limit("francis", 400),
        lambda: sht.equipment_cost("kaplan", 500, 400),
        lambda: sht.screen({"head_m": [9, 400], "flow_m3s": [1, 1], "turbine": ["kaplan"] * 2}),
    ],
)
def test_a_turbine_outside_its_range_warns_wherever_it_is_named(ask):
    with collect_warnings() as cautions:
        ask()
    assert any("400 m is outside" in each for each in cautions)


def test_small_machines_are_derated_and_generators_grow_better():
    assert sht.turbine_efficiency("pelton", 0.664, 200, 0.02) == pytest.approx(
        0.92 * (1 - 0.1 * math.log10(5))
    )
    assert sht.turbine_efficiency("crossflow", 1, 20, [0.01, 0.1]) == pytest.approx(
        [0.9 * 0.79, 0.79]
    )
    assert generator_efficiency(np.array([1, 10, 100, 1000, 9000])) == pytest.approx(
        [0.91, 0.91, 0.94, 0.97, 0.97]
    )


def test_a_makers_curve(tmp_path):
    (tmp_path / "curve.csv").write_text("Нагрузка, %;КПД, %\n100;88\n40;70\n70;90,0\n", "cp1251")
    with collect_warnings():
        found = sht.annual_energy(
            [0.35, 0.55, 2], 100, 1, efficiency_curve=tmp_path / "curve.csv", min_turbine_ratio=0.1
        )
    assert found.energy_mwh == pytest.approx(8.76 * 981 * (0.55 * 0.8 + 0.88) / 3)
    with pytest.raises(sht.InputError, match="up to 1"):
        sht.annual_energy(
            [1], 100, 1, efficiency_curve={"load": [0.2, 0.6], "efficiency": [0.7, 0.9]}
        )


def test_the_command_draws_its_chart(run, tmp_path):
    assert (
        "pelton"
        in run("turbines --head-m 400 --flow-m3s 0.42 --lang uk --plot", tmp_path / "a.svg").out
    )
    assert "Пелтон" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(("head_m", "narrowing"), [(50, 1), (120, 0.5)])
def test_a_cross_flow_runner_grows_when_its_flow_is_too_much(head_m, narrowing):
    speed_rpm = 1000 if head_m == 50 else 1500
    most_m3s = narrowing * 1.8 * (39.85 / speed_rpm) ** 2 * head_m**1.5
    below, above = (
        sht.select_turbines(head_m, share * most_m3s).filter(turbine="crossflow")["speed_rpm"][0]
        for share in (0.99, 1.01)
    )
    assert below == speed_rpm > above


def test_the_francis_curve_ends_where_its_exponent_is_zero():
    # 3.94 - 0.0195 * 600 / sqrt(h) = 0 at 8.818 m.
    assert sht.turbine_efficiency("francis", 1, 8.83, 5) > 0
    with pytest.raises(sht.InputError, match=r"8\.82"):
        sht.turbine_efficiency("francis", 1, 8.81, 5)


def test_a_selected_turbines_power_is_at_full_load_for_all_units():
    found = sht.select_turbines(100, 1.8, units=2).row(0, named=True)
    assert found["efficiency"] == pytest.approx(sht.turbine_efficiency("francis", 1, 100, 0.9))
    assert found["power_kw"] == pytest.approx(9.81 * 100 * 1.8 * found["efficiency"])


def test_a_refusal_names_the_nearest_count_of_units_that_would_do():
    assert all(sht.select_turbines(3, 0.1, units=count).height for count in (1, 2))
    with pytest.warns(UserWarning, match=r"0\.025 m3/s for each unit.* 2 units would"):
        sht.select_turbines(3, 0.1, units=4)


def suits(turbine, head_m, flow_m3s, **options):
    """The verdicts of Python and of SQL."""
    named = "".join(f", {name} := {value}" for name, value in options.items())
    with collect_warnings():
        by_python = sht.select_turbines(head_m, flow_m3s, **options)
    by_sql = sht.sql(f"from select_turbines(?, ?{named})", [head_m, flow_m3s])
    return [turbine in found["turbine"] for found in (by_python, by_sql)]


@pytest.mark.parametrize(("power_kw", "expected"), [(97, True), (103, False)])
def test_a_pelton_under_50_m_must_be_a_micro_unit(power_kw, expected):
    assert suits("pelton", 30, power_kw / 9.81 / 30) == [expected] * 2


@pytest.mark.parametrize(("share", "expected"), [(0.99, True), (1.01, False)])
def test_the_largest_cross_flow_turns_with_96_poles(share, expected):
    runner_m = 39.85 * math.sqrt(5) / (120 * 60 / 96)
    most_m3s = 1.8 * runner_m**2 * math.sqrt(5)
    assert suits("crossflow", 5, share * most_m3s, frequency_hz=60) == [expected] * 2


@pytest.mark.parametrize(("setting_m", "expected"), [(-2.9, True), (-3.1, False)])
def test_a_runner_stands_at_most_3_m_under_the_tailwater(setting_m, expected):
    # The flow that needs this setting at 1,500 rpm. At 1,000 rpm no Francis is slow enough.
    air_m = (101.325 * math.exp(-4000 / 8200) - 1.23) / 9.81
    nqe = ((air_m - setting_m) / 350 / 1.2715) ** (1 / 1.41)
    flow_m3s = (nqe * (9.81 * 350) ** 0.75 / 25) ** 2
    assert suits("francis", 350, flow_m3s, altitude_m=4000) == [expected] * 2


@pytest.mark.parametrize(("head_m", "expected"), [(53, False), (55, True)])
@pytest.mark.parametrize(("turbine", "flow_m3s"), [("pelton", 0.00015), ("turgo", 0.0006)])
def test_the_smallest_impulse_runner_is_0_1_m(turbine, flow_m3s, head_m, expected):
    # Only 3,000 rpm is fast enough for this flow. The runner is 0.68 sqrt(H) / 50.
    assert suits(turbine, head_m, flow_m3s) == [expected] * 2


def test_the_ranking_computed_independently():
    """Mean efficiency, less 0.05 ln(1500 / speed) and 0.12 |ln(specific speed / usual)|."""
    ranges = sht.table("turbine_ranges").rows_by_key("turbine", named=True, unique=True)
    loads = np.array([0.6, 0.8, 1])
    for head_m in np.geomspace(10, 300, 14):
        for flow_m3s in np.geomspace(0.05, 6, 9):
            scores = []
            for row in sht.select_turbines(head_m, flow_m3s).to_dicts():
                own, jets = ranges[row["turbine"]], row["jets"] or 1
                shares = part_load(row["turbine"], loads, head_m, flow_m3s, jets)
                score = np.mean(shares * (loads >= own["min_load"]))
                score -= 0.05 * max(np.log(1500 / row["speed_rpm"]), 0)
                if row["turbine"] != "crossflow":
                    usual = own["usual_speed_factor"] / head_m ** own["usual_speed_exponent"]
                    score -= 0.12 * abs(np.log(row["specific_speed"] / jets**0.5 / usual))
                scores.append((row["usual"], score))
            assert scores == sorted(scores, reverse=True)


@pytest.mark.parametrize(
    ("head_m", "flow_m3s", "turbine", "usual"),
    [
        (149, 2, "francis", True),
        (150, 2, "francis", False),
        # No Pelton passes this flow.
        (200, 15, "francis", True),
        # At 1,500 rpm their nQE is 0.093 and 0.105.
        (120, 0.56, "francis", False),
        (120, 0.71, "francis", True),
        (100, 1, "turgo", False),
        (148, 12, "turgo", True),
        (50, 0.99 * 1000 / (0.8 * 9.81 * 50), "crossflow", True),
        (50, 1.01 * 1000 / (0.8 * 9.81 * 50), "crossflow", False),
        (100, 0.5, "crossflow", True),
        (101, 0.5, "crossflow", False),
    ],
)
def test_the_rules_of_practice_at_their_limits(head_m, flow_m3s, turbine, usual):
    assert sht.select_turbines(head_m, flow_m3s).filter(turbine=turbine)["usual"].item() == usual


def test_built_plants_get_their_type_first_and_several_jets(shared):
    plants = pl.read_csv(shared / "plants/described_plants.csv").drop_nulls(["turbine", "flow_m3s"])
    hits = 0
    for row in plants.to_dicts():
        first = sht.select_turbines(row["head_m"], row["flow_m3s"], units=row["units"] or 1)[0]
        hits += first["turbine"].item() == row["turbine"]
        assert not row["jets"] or abs(first["jets"].item() - row["jets"]) <= 1
    assert hits >= 12
