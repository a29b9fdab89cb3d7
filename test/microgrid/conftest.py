import pytest
import yaml

from dsa_ros.microgrid.certificate import certified_barriers
from dsa_ros.microgrid.load import load_microgrid


@pytest.fixture(scope="session")
def microgrid():
    return load_microgrid("microgrid")


@pytest.fixture(scope="session")
def barriers(microgrid):
    return certified_barriers(microgrid)


@pytest.fixture
def variant(microgrid, tmp_path):
    """Write the shipped scenario with some keys replaced, and return its path."""

    def write(**keys):
        path = tmp_path / "grid.yaml"
        path.write_text(yaml.safe_dump(yaml.safe_load(microgrid.path.read_text()) | keys))
        return str(path)

    return write
