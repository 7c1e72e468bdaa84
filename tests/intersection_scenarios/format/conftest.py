import pytest

from intersection_scenarios import load_scenario


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads text or bytes from `s.yaml`, so that messages start with that name."""
    monkeypatch.chdir(tmp_path)

    def load_content(content):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "s.yaml").write_bytes(data)
        return load_scenario("s.yaml")

    return load_content
