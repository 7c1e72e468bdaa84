import pytest

from tests.sumo_tools import network

# A block of 3 by 2 junctions near Braunschweig, with arms. No two ways take the same time.
_NODES = {
    "A": (0, 0),
    "B": (130, 5),
    "C": (270, 0),
    "D": (5, 110),
    "E": (140, 125),
    "F": (265, 115),
    "w": (-90, 0),
    "e": (360, 0),
    "n": (140, 215),
    "s": (130, -85),
}
_STREETS = {
    **dict.fromkeys(("wA", "AB", "BC", "Ce"), 'numLanes="2" speed="13.89"'),
    **dict.fromkeys(("AD", "DE", "EF", "FC", "En"), 'speed="11"'),
    "BE": 'speed="8.33" allow="bus taxi"',
    "sB": 'type="lane"',
}


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """A network that netconvert has built."""
    folder = tmp_path_factory.mktemp("town")
    nodes = {id: (10.5 + x / 68_000, 52.3 + y / 111_200) for id, (x, y) in _NODES.items()}
    lane = '<type id="lane" speed="12"><restriction vClass="truck" speed="6"/></type>'
    (folder / "type").write_text(f"<types>{lane}</types>")
    made = network(folder, nodes, _STREETS, "--proj.utm", "--type-files", folder / "type")
    return made.rename(folder / "town.net.xml")
