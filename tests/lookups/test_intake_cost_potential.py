import json
import math

import numpy as np
import pytest

import smallhydro_tables as sht


@pytest.mark.parametrize(
    ("h", "a", "crest", "gate"), [(0.3, 0, 0.641, 0), (0.3, 0.55, 0.365, 1.814), (0, 0.3, 0, 1.146)]
)
def test_winter_flows_worked_by_hand(h, a, crest, gate):
    flows = sht.winter_intake(h, a)
    assert (flows.crest_m3s / 1.6, flows.gate_m3s / 1.6) == pytest.approx((crest, gate), abs=5e-4)


def test_frazil_terms_worked_by_hand():
    clear, icy = sht.winter_intake(0.3, 0.5), sht.winter_intake(0.3, 0.5, 1)
    assert icy.crest_m3s - clear.crest_m3s == pytest.approx(1.6 * 0.09 * -0.48)
    assert icy.gate_m3s - clear.gate_m3s == pytest.approx(1.6 * 0.5 * (-1.595 + 1.67 - 0.138))


def test_no_flow_is_negative_and_sql_agrees(in_sql):
    h, a, frazil = (axis.ravel() for axis in np.mgrid[0:0.4:21j, 0:0.6:21j, 0:1.5:7j])
    flows = sht.winter_intake(h, a, frazil, depth_m=2.5)
    for part in ("crest_m3s", "gate_m3s", "passes_frazil"):
        assert getattr(flows, part).min() >= 0
        found = in_sql(f"winter_intake(h, a, c, 2.5).{part}", h=h, a=a, c=frazil)
        assert found == pytest.approx(getattr(flows, part))
    assert sht.winter_intake([0.2, 0.21], 0.1).passes_frazil.tolist() == [False, True]


def test_froude_scaling_keeps_the_coefficients():
    small, large = sht.winter_intake(0.3, 0.2), sht.winter_intake(0.3, 0.2, depth_m=4 * 1.85)
    assert (large.total_m3s, large.width_m) == pytest.approx((32 * small.total_m3s, 4))
    assert large.gate_coefficient == pytest.approx(small.gate_coefficient)


def test_the_operators_question():
    assert sht.winter_gate_opening(1.814 * 1.6, 0.3).a_rel == pytest.approx(0.55, abs=1e-3)
    assert sht.winter_gate_opening(2, 0.25, 1.5).gate_m3s == pytest.approx(2, rel=1e-6)
    with pytest.raises(sht.OutOfRangeError, match="No opening delivers"):
        sht.winter_gate_opening(5, 0.3)
    with pytest.raises(sht.OutOfRangeError, match="No opening lets frazil pass"):
        sht.winter_gate_opening(1, 0.2)


def test_basin_cost_in_python_and_sql():
    expected = pytest.approx((93_800, 93_628.95))
    assert (
        sht.basin_cost(200, country="kyrgyzstan"),
        sht.basin_cost(200, concrete_usd_per_m3=165),
    ) == expected
    query = "select basin_cost(200, 'KG') a, basin_cost(200, concrete_usd_per_m3 := 165) b"
    assert sht.sql(query).row(0) == expected


def test_ratios_follow_their_exponents():
    assert math.log2(sht.concrete_ratio(2, 2, 2)) == pytest.approx(1.01 - 0.74 - 1.06)
    assert sht.wear_ratio(3, 2, 2, d_exponent=2, velocity_exponent=3) == 96


def test_potential_of_a_reach_and_a_chain():
    reach = sht.river_potential(1.0, 1.4, 30, 2)
    assert (reach.power_kw, reach.kw_per_km, reach.slope) == pytest.approx((353.16, 176.58, 0.015))
    assert reach.kwh_per_km == pytest.approx(176.58 * 8760)
    assert reach.promising is True
    chain = sht.river_potential([1, 1.4], [1.4, 2.6], [30, 10], 2, total=True)
    assert (chain.power_kw, chain.kw_per_km) == pytest.approx((353.16 + 196.2, 549.36 / 4))
    assert chain.promising is False


@pytest.mark.parametrize(
    ("line", "part", "value"),
    [
        (
            "potential --flow-start-m3s 1 --flow-end-m3s 1,4 --drop-m 30 --length-km 2",
            "power_kw",
            353.16,
        ),
        ("basin-cost --concrete-m3 200 --country Kyrgyzstan", "cost_usd", 93_800),
        ("winter-intake --h-rel 0.3 --flow-m3s 1.6", "gate_m3s", 1.6),
        ("penstock --head-m 80 --flow-m3s 1 --length-m 9", "min_closure_s", None),
        ("pipes --head-m 63.4 --flow-m3s 1 --length-m 1960 --surge-ratio 0.5", "sdr", 11),
    ],
)
def test_commands(run, line, part, value):
    assert json.loads(run(f"{line} --format json").out)[0][part] == pytest.approx(value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("potential --flow-start-m3s 1 --flow-end-m3s 1 --drop-m 30 --length-km 0", "length_km=0"),
        ("basin-cost --concrete-m3 200", "Give one of"),
        ("basin-cost --concrete-m3 200 --country Ukraine", "Kazakhstan"),
        ("basin-cost --concrete-m3 -2 --country Georgia", "concrete_m3=-2"),
        ("winter-intake --h-rel 0.5 --a-rel 0.1", "0 to 0.4"),
        ("pipes --head-m 10 --flow-m3s 0 --length-m 10", "flow_m3s=0"),
    ],
)
def test_bad_input(run, line, message):
    result = run(line)
    assert result.status == 2
    assert message in result.err
