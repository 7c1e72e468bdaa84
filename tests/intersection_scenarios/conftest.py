import pytest

from harness import SHARED
from intersection_scenarios.maps.readers import read_map

_MAPS = SHARED / "maps"


@pytest.fixture
def shared_map():
    def find(name):
        if not (_MAPS / name).exists():
            pytest.skip("the shared folder with real maps is not beside this checkout")
        return _MAPS / name

    return find


@pytest.fixture
def read(tmp_path):
    """From a file whose name says nothing of its format."""

    def read_content(content, **options):
        file = tmp_path / "map"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_map(file, **options)

    return read_content
