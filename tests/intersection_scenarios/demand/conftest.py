import pytest

from harness.sumo import call
from tests.sumo_tools import require_sumo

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
    require_sumo()
    folder = tmp_path_factory.mktemp("town")
    nodes = [
        f'<node id="{id}" x="{10.5 + x / 68_000}" y="{52.3 + y / 111_200}"/>'
        for id, (x, y) in _NODES.items()
    ]
    edges = [
        f'<edge id="{a}{b}" from="{a}" to="{b}" {rest}/>'
        for name, rest in _STREETS.items()
        for a, b in (name, name[::-1])
    ]
    types = ['<type id="lane" speed="12"><restriction vClass="truck" speed="6"/></type>']
    options = ["--proj.utm", "--no-turnarounds", "-o", folder / "town.net.xml"]
    for kind, lines in (("node", nodes), ("edge", edges), ("type", types)):
        (folder / kind).write_text(f"<{kind}s>{''.join(lines)}</{kind}s>")
        options += [f"--{kind}-files", folder / kind]
    call("netconvert", *options)
    return folder / "town.net.xml"
