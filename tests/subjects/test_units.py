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


def test_a_unit_suits_only_near_its_own_head():
    assert not sht.select_units(400, 2)["suits"].any()
    assert sht.select_units(9, 0.296).filter("suits")["name"].to_list() == ["Luch-4", "Luch-2"]
    found = sht.screen({"head_m": [9, 10, 400], "flow_m3s": [0.296, 0.3, 2]})
    assert found["suiting_units", "best_unit_suits"].rows() == [(2, False), (4, True), (0, False)]


def test_the_consumers_load_takes_one_unit_or_two():
    """At Kara-Bulak two Luch-4 need 0.17 m3/s; two of 7.5 kW would need 0.42."""
    assert sht.select_units(9, 0.296, load_kw=8)["name", "units_needed"].rows() == [
        ("Luch-4", 2),
        ("Shar-Bulak 5", 2),
    ]
    assert sht.select_units(9, 0.296, load_kw=11).is_empty()
    assert sht.section_head(45, 500) == 9
