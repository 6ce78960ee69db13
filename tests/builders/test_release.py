import contextlib
import json
import shutil

import frictionless
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import smallhydro_tables as sht
from builders import catalog, docs, flow, units
from builders.release import VERSION, build_release
from smallhydro_tables.core.release.store import Store
from smallhydro_tables.subjects.flow.tables import TABLES

FLOW_TABLES = {schema.name for schema in TABLES}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build") / VERSION
    build_release(folder)
    return folder


@pytest.fixture
def flow_as_built(fresh, monkeypatch):
    """The flow tables take most of a build, and these tests spoil other subjects."""
    built = Store(fresh)
    names = [name for name in built.resources if name in FLOW_TABLES]
    monkeypatch.setattr(flow, "build", lambda: ((name, built.frame(name)) for name in names))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_committed_tables_equal_a_fresh_build(fresh, root):
    built, committed = Store(fresh), Store(root / "tables" / VERSION)
    assert list(built.resources) == list(committed.resources)
    for name, resource in built.resources.items():
        assert resource.fields == committed.resources[name].fields
        assert resource.description == committed.resources[name].description
        # High-order coefficients magnify the last-digit differences between processors.
        noise = 1e-7 if name.endswith("patches") else 1e-12
        assert_frame_equal(built.frame(name), committed.frame(name), rel_tol=1e-8, abs_tol=noise)


def test_a_second_build_gives_the_same_bytes(fresh):
    first = contents(fresh)
    build_release(fresh)
    assert contents(fresh) == first
    assert sum(map(len, first.values())) < 15e6


def test_an_invalid_build_replaces_nothing(fresh, flow_as_built, monkeypatch):
    before, tables = contents(fresh), dict(units.build())
    tables["units"] = tables["units"].with_columns(plausible=pl.lit(True))
    monkeypatch.setattr(units, "build", lambda: iter(tables.items()))
    with pytest.raises(sht.ReleaseError, match=r"units\.parquet"):
        build_release(fresh)
    assert contents(fresh) == before
    assert list(fresh.parent.iterdir()) == [fresh]


def test_the_generated_pages_are_current(root):
    for name, text in docs.pages(Store(root / "tables" / VERSION)).items():
        assert (root / "docs" / name).read_text(encoding="utf-8") == text


def test_frictionless_accepts_the_package(fresh):
    package = json.loads((fresh / "datapackage.json").read_text(encoding="utf-8"))
    package["resources"] = [entry for entry in package["resources"] if entry["rows"] < 1000]
    with contextlib.chdir(fresh):
        assert frictionless.validate(package).flatten(["message"]) == []


@pytest.mark.parametrize(
    ("subject", "row", "spoiled", "table"),
    [
        (
            "turbines",
            "canmet_crossflow_peak,0.79",
            "canmet_crossflow_peak,0.49",
            "turbine_efficiency",
        ),
        ("pipes", "roughness_mm,0.007", "roughness_mm,0.07", "penstock_losses"),
    ],
)
def test_a_wrong_coefficient_fails_against_outside_values(
    subject, row, spoiled, table, flow_as_built, tmp_path, monkeypatch
):
    monkeypatch.setattr(catalog, "CATALOG", shutil.copytree(catalog.CATALOG, tmp_path / "catalog"))
    path = catalog.CATALOG / subject / "constants.csv"
    path.write_text(path.read_text("utf-8").replace(row, spoiled), "utf-8")
    with pytest.raises(sht.ReleaseError, match=table):
        build_release(tmp_path / "release")
