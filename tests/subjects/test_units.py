import pytest

import smallhydro_tables as sht


def test_kara_bulak():
    flow_m3s = sht.section_flow(2.1, 0.42, 0.56)
    assert flow_m3s == pytest.approx(0.296352)
    powers_kw = sht.turbine_power(["Banki", "propeller", "diagonal"], flow_m3s, 9)
    assert powers_kw == pytest.approx([18.32, 21.98, 22.50], abs=0.005)
    units = sht.select_units(9, flow_m3s)
    assert units["power_kw"].to_list() == [7.5, 5, 5, 4, 2, 1.7, 1, 1]
    flagged = set(units.filter(plausible=False)["name"])
    assert flagged == {"Shar-Bulak 1.0", "Shar-Bulak 1.7", "Shar-Bulak 5"}
    assert sht.sql("from select_units(9, section_flow(2.1, 0.42, 0.56))").equals(units)


def test_aygyrdzhal_in_sql_with_columns_named_like_the_catalogues():
    counts = sht.sql(
        "select count(*) from sections s, select_units(head_m, flow_m3s) "
        "where river = 'Korumdu' group by section order by section"
    )
    assert counts.to_series().to_list() == [6, 9, 11]


def test_a_unit_fits_at_exactly_its_head_and_flow():
    assert "Micro HPP 15Pr" in sht.select_units(12, 0.7 - 0.4)["name"]
    assert sht.select_units(1, 1).is_empty()


def test_voltages_can_be_queried():
    names = sht.sql("select name from units where 380 in (voltage_low_v, voltage_high_v)")["name"]
    assert set(names) == {"Luch-4", "Luch-10", "Shar-Bulak 5", "Micro HPP PR5-G-20"}


def test_bad_sites_are_refused():
    with pytest.raises(sht.OutOfRangeError, match="depth_m=0"):
        sht.section_flow(1, 0, 1)
    with pytest.raises(sht.OutOfRangeError, match="no efficiency for francis"):
        sht.turbine_power("francis", 1, 1)
    with pytest.raises(sht.InputError, match="single number"):
        sht.select_units([1, 2], 1)
    with pytest.raises(sht.OutOfRangeError, match="head_m=-1"):
        sht.sql("from select_units(-1, 1)")
