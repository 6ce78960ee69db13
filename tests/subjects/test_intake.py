import numpy as np
import pytest

import smallhydro_tables as sht


@pytest.mark.parametrize(
    ("h", "a", "crest", "gate"), [(0.3, 0, 0.641, 0), (0.3, 0.55, 0.365, 1.814), (0, 0.3, 0, 1.146)]
)
def test_winter_flows_computed_independently(h, a, crest, gate):
    flows = sht.winter_intake(h, a)
    assert (flows.crest_m3s / 1.6, flows.gate_m3s / 1.6) == pytest.approx((crest, gate), abs=5e-4)


def test_frazil_terms_computed_independently():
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


def test_the_coefficients_of_the_weir_and_the_gate_computed_independently():
    flows = sht.winter_intake(0.3, 0.55, depth_m=4 * 1.85)
    assert (flows.crest_head_m, flows.opening_m) == pytest.approx((2.22, 4.07))
    # At the model's own size: 0.555 m over a crest 1 m wide, and a gate open by 1.0175 m.
    weir = 1.6 * 0.365 / (19.62**0.5 * 0.555**1.5)
    gate = 1.6 * 1.814 / (1.0175 * (19.62 * (1.85 - 0.62 * 1.0175)) ** 0.5)
    assert (flows.weir_coefficient, flows.gate_coefficient) == pytest.approx((weir, gate), rel=2e-3)


def test_a_refused_flow_is_told_the_most_that_the_gate_gives():
    widest_m3s = sht.winter_intake(0.3, 0.6).gate_m3s
    assert sht.winter_gate_opening(widest_m3s, 0.3).a_rel == pytest.approx(0.6)
    with pytest.raises(sht.OutOfRangeError, match=f"most is {widest_m3s:.3f} m3/s, at a_rel=0.60"):
        sht.winter_gate_opening(1.001 * widest_m3s, 0.3)


def test_frazil_is_a_share_of_the_whole_flow():
    assert sht.frazil_concentration([0.01, 1.5], [0.03, 0.5], 1.5, 0.5).tolist() == [2, 100]
    with pytest.raises(sht.OutOfRangeError, match="include the frazil"):
        sht.frazil_concentration(1.51, 0.5, 1.5, 0.5)
