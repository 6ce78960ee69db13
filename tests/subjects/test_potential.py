import pytest

import smallhydro_tables as sht


def test_potential_of_a_reach_and_a_chain():
    reach = sht.river_potential(1.0, 1.4, 30, 2)
    assert (reach.power_kw, reach.kw_per_km, reach.slope) == pytest.approx((353.16, 176.58, 0.015))
    assert reach.kwh_per_km == pytest.approx(176.58 * 8760)
    assert reach.promising is True
    chain = sht.river_potential([1, 1.4], [1.4, 2.6], [30, 10], 2, total=True)
    assert (chain.power_kw, chain.kw_per_km) == pytest.approx((353.16 + 196.2, 549.36 / 4))
    assert chain.promising is False
