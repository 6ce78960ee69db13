import pytest

import smallhydro_tables as sht


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    """A full bundle that has been moved since it was written."""
    folder = tmp_path_factory.mktemp("office")
    return sht.export(folder / "written").rename(folder / "moved")
