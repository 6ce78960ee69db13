import polars as pl
import pytest

import smallhydro_tables as sht
from smallhydro_tables.checks.gathered import PROOFS
from smallhydro_tables.core.evidence import covered_values
from smallhydro_tables.core.release.store import Store, using


def problems(copy):
    report = sht.verify(copy.folder)
    assert not report.ok
    return "\n".join(report.problems)


def test_the_shipped_release_accounts_for_every_printed_value():
    report = sht.verify()
    assert report.problems == ()
    counted = report.recomputed + report.transcribed + report.range_checked + report.erratum_values
    assert counted == sht.table("published_values").height
    assert report.errata == len(PROOFS)


def test_every_printed_density_is_there_with_a_tight_tolerance():
    densities = sht.table("published_values").filter(quantity="density")
    assert densities.height == 27 * 5 + 28 * 20
    assert densities["tolerance"].max() < 5.3e-5
    assert covered_values("density_table_label").height == 504


def test_one_altered_value_fails_the_hash_the_physics_and_the_paper(copy, run):
    copy.set("km_density", "density", 0.5, rehash=False, cv=0.8, cs_cv=4, kp=1)
    result = run("verify", copy.folder)
    assert result.status == 1
    for part in ("km_density.parquet is", "densities agree with the parameters", "printed 0.5"):
        assert part in result.err


def test_a_wrong_transcription_fails_even_with_a_fresh_hash(copy):
    copy.set("units", "cost", 75600.4, name="Luch-1")
    assert "Luch-1" in problems(copy)


def test_an_unexplained_difference_and_an_erratum_that_is_not_one_fail(copy):
    copy.set("published_values", "erratum_id", None, erratum_id="driest_year")
    copy.set("published_values", "erratum_id", "driest_year", quantity="turbine_efficiency")
    found = problems(copy)
    assert "printed 100, the tables give 99" in found
    assert "driest_year is not one" in found


def test_missing_and_truncated_files_are_named(copy):
    (copy.folder / "units.parquet").unlink()
    path = copy.folder / "km_patches.parquet"
    path.write_bytes(path.read_bytes()[:1000])
    found = problems(copy)
    assert "units.parquet is missing" in found
    assert "km_patches.parquet is truncated" in found


SPOILERS = {
    "density_table_label": ("km_density", "density", 0.3679, {"cv": 1, "cs_cv": 2.5, "kp": 1}),
    "density_column_unconverged": ("published_values", "value", 0.5, {"printed": "0.0226"}),
    "density_spline": ("km_density", "density", 0.6, {"cv": 0.8, "cs_cv": 4, "kp": 1}),
    "density_exponent": ("km_parameters", "b", 1.0, {"cv": 0.5, "cs_cv": 2.5}),
    "density_grid": ("km_parameters", "cs_cv", 1.0, {"cv": 2, "cs_cv": 2}),
    "driest_year": ("year_classes", "p_percent", 98.0, {"p_percent": 99}),
    "particle_limit_prose": ("particle_limits", "d_mm", 0.6, {"head_m": 25}),
    "impossible_units": ("units", "implied_efficiency", 0.8, {"name": "Shar-Bulak 5"}),
    "unit_name_power": ("units", "power_kw", 22.0, {"name": "Inversiya 22 PR"}),
    "slope_units": ("constants", "value", 0.00001, {"name": "promising_slope"}),
    "cost_index_base": ("basin_costs", "cost_index", 150.0, {"country": "Kazakhstan"}),
    "pipe_pressure_limit": ("pe_pipes", "allowed_pressure_m", 76.0, {"sdr": 17}),
    "pipe_friction": ("constants", "value", 0.011, {"name": "paper_friction_factor"}),
    "balaken_loss_share": ("constants", "value", 0.2, {"name": "local_share"}),
    "surge_examples": ("surge_bands", "surge_ratio", 0.4, {"head_m": 40}),
    "weir_formula": ("winter_intake", "weir_coefficient", 0.36, {"h_rel": 0.3}),
    "weir_coefficient": ("winter_intake", "weir_coefficient", 0.36, {"h_rel": 0.2}),
}


@pytest.mark.parametrize("erratum_id", PROOFS)
def test_every_proof_can_fail(erratum_id, copy):
    table, column, value, key = SPOILERS[erratum_id]
    copy.set(table, column, value, **key)
    with using(Store(copy.folder)):
        assert not PROOFS[erratum_id](covered_values(erratum_id))


def test_a_failed_proof_and_a_malformed_table_are_reported(copy):
    copy.set("km_density", "density", 0.3679, cv=1, cs_cv=2.5, kp=1)
    copy.edit(
        "sections", lambda frame: frame.drop("depth_m").with_columns(pl.col("map_x").cast(str))
    )
    found = problems(copy)
    assert "density_table_label: the tables do not bear" in found
    assert "sections.parquet fails" in found


def test_each_kind_of_check_is_counted_apart():
    report = sht.verify()
    assert report.outside == sht.table("outside_values").height
    # Lavrov's two ends of the gate coefficient, and the PE 100 paper's of the static head.
    assert report.range_checked == 4
    assert report.own_formula > sht.table("km_density").height


def test_every_table_printed_from_a_formula_has_outside_values():
    printed = sht.tables().filter(pl.col("role").is_in(["printed", "both"]))["name"]
    assert set(printed) <= set(sht.table("outside_values")["table"])
