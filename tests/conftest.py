import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

import smallhydro_tables as sht
from smallhydro_tables.cli import main
from smallhydro_tables.core.files import sha256
from smallhydro_tables.core.release.manifest import SHIPPED

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """Third-party data that may not be redistributed, kept beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "gauges").is_dir():
        pytest.skip("the third-party records in ../shared are not here")
    return folder


@pytest.fixture(scope="session")
def database():
    with sht.connect() as connection:
        yield connection


@pytest.fixture(scope="session")
def in_sql(database):
    """Evaluate an SQL expression on columns of numbers."""

    def run(expression, **columns):
        database.register("given", pl.DataFrame(columns).with_row_index("position").to_arrow())
        result = database.sql(f"select {expression} from given order by position").pl()
        return result.to_series().to_numpy()

    return run


@pytest.fixture
def run(capsys):
    """Run the command line in this process."""

    def invoke(*arguments):
        words = arguments[0].split() + [str(word) for word in arguments[1:]]
        with pytest.raises(SystemExit) as stopped:
            main(words)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=out, err=err)

    return invoke


class ReleaseCopy:
    def __init__(self, folder):
        self.folder = shutil.copytree(SHIPPED, folder)

    def edit_manifest(self, change):
        path = self.folder / "datapackage.json"
        package = json.loads(path.read_text(encoding="utf-8"))
        change(package)
        path.write_text(json.dumps(package), encoding="utf-8")

    def edit(self, name, change, rehash=True):
        """Rewrite a table. With a fresh hash, only its content can give it away."""
        path = self.folder / f"{name}.parquet"
        frame = change(pl.read_parquet(path.read_bytes()))
        frame.write_parquet(path)
        fresh = {"hash": f"sha256:{sha256(path)}", "rows": frame.height}
        if rehash:
            self.edit_manifest(
                lambda package: [r.update(fresh) for r in package["resources"] if r["name"] == name]
            )

    def set(self, table, column, value, /, rehash=True, **key):
        chosen = pl.when(**key).then(pl.lit(value)).otherwise(column).alias(column)
        self.edit(table, lambda frame: frame.with_columns(chosen), rehash)


@pytest.fixture
def copy(tmp_path):
    return ReleaseCopy(tmp_path / "release")


def installed(*names):
    """The path of an outside program. CI installs these, so there a missing one is a failure."""
    for name in names:
        if path := shutil.which(name):
            return path
    (pytest.fail if os.environ.get("SMALLHYDRO_NO_SKIPS") else pytest.skip)(
        f"{names[0]} is not installed"
    )


@pytest.fixture(scope="session")
def libreoffice():
    return installed("soffice", "libreoffice")


@pytest.fixture(scope="session")
def browser():
    path = installed("chromium", "chromium-browser", "google-chrome")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def tab(browser):
    """A browser page. A script error or a request to the network fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))
    yield page
    context.close()
    assert faults == []
