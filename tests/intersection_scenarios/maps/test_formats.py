"""What all readers share."""

import gzip
import random
import re

import numpy as np
import pytest
import shapely

from harness.map_writers import SPEED_LIMIT, WRITERS, crossings, sumo
from intersection_core.errors import InputError
from intersection_scenarios.maps import limits
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction, find_junctions
from intersection_scenarios.maps.readers import read_map, xml_tree


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("format", WRITERS)
def test_a_written_crossing_is_read_back(format, side, read):
    original = crossings(2, side=side)
    graph = read(WRITERS[format](original))
    for written, found in zip(original.lanes.values(), graph.lanes.values(), strict=True):
        assert np.allclose(written.centre[[0, -1]], found.centre[[0, -1]], atol=0.02)
        lines = shapely.linestrings(written.centre), shapely.linestrings(found.centre)
        assert shapely.hausdorff_distance(*lines) < 0.02
        assert written.junction or found.speed_limit == pytest.approx(SPEED_LIMIT)
    assert graph.links.number_of_edges() == original.links.number_of_edges()
    junctions = find_junctions(graph)
    assert [(j.entries, len(j.routes), j.is_roundabout) for j in junctions] == [(4, 12, False)] * 2


@pytest.mark.parametrize(
    "save",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        lambda text: text.replace("UTF-8", "GB18030").encode("gb18030"),
        lambda text: text.encode("cp1252"),
        lambda text: "\r\n" + text.replace("\n", "\r\n"),
        lambda text: text.replace("<net>", '<!DOCTYPE net SYSTEM "absent.dtd"><net xmlns="urn:x">'),
    ],
)
def test_a_map_reads_the_same_however_it_was_saved(save, read):
    graph = read(save(sumo(crossings()).replace("J0", "Süd")))
    assert [(junction.id, len(junction.routes)) for junction in find_junctions(graph)] == [
        ("Süd", 12)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not a map"),
        ("paths: {}", "not a map"),
        (bytes(range(256)), "not text"),
        ("<routes/>", "map:1: <routes>: not a SUMO"),
        ("<net>\n<edge id='a'>\n</net>", "map:3: not valid XML"),
        ("<net/>", "no lane that is open to cars"),
        ("<osm><node id='1' lat='1' lon='1'/></osm>", "no lanelets"),
        ("<net>\n<edge id='a'/>\n<edge id='a'/></net>", "map:3: <edge> 'a': line 2 has the same"),
        ("<net><edge id='a'>\n<lane id='b' shape='0,nan'/></edge></net>", "map:2: <lane> 'b'"),
        ("<!DOCTYPE net [<!ENTITY a 'b'>]><net>&a;</net>", "entities"),
        ("<net>" + "<a>" * 100, "nested deeper"),
        ("<net>" + "<" * limits.MAX_TAGS, "XML tags"),
        (gzip.compress(b"<net/>")[:-6], "damaged gzip"),
        ("<?xml version='1.0' encoding='nonesuch'?><net a='é'/>".encode("cp1252"), "encoding"),
        ("<OpenDRIVE><road id='1' length='1e8'><lanes><laneSection><left><lane/></left>"
         "</laneSection></lanes></road></OpenDRIVE>", "longer than the limit"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)  # fmt: skip
def test_a_refusal_names_its_cause(content, message, read):
    with pytest.raises(InputError, match=message):
        read(content)


def test_size_is_limited_as_stored_and_as_unpacked(read, monkeypatch):
    monkeypatch.setattr(xml_tree, "MAX_MAP_BYTES", 10_000)
    content = b"<net>" + b" " * 20_000 + b"</net>"
    with pytest.raises(InputError, match="larger than the limit"):
        read(content)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(gzip.compress(content))


def test_a_folder_or_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="a folder"):
        read_map(tmp_path)
    with pytest.raises(InputError, match="No such file"):
        read_map(tmp_path / "absent")


_ODD_VALUES = ("", "0", "-1", "1", "nan", "inf", "1e-300", "1e7", "-1e8", "1e400", "x", "1,2", "J0")


def damaged(text, rng):
    for _ in range(rng.randint(1, 3)):
        kind, lines = rng.randrange(12), text.split("\n")
        at = rng.randrange(len(lines))
        if kind == 0:
            return text[: rng.randrange(len(text))]
        if kind < 3:
            lines[at : at + 1] = [lines[at]] * (2 * (kind - 1))
        else:
            pattern = r' \w+="[^"]*"|<\w[^<>]*/>' if kind < 6 else r'(?<==")[^"]*|-?\d+\.\d+'
            if found := list(re.finditer(pattern, lines[at])):
                start, end = rng.choice(found).span()
                value = "" if kind < 6 else rng.choice(_ODD_VALUES)
                lines[at] = lines[at][:start] + value + lines[at][end:]
        text = "\n".join(lines)
    return text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", WRITERS)
def test_a_damaged_map_imports_or_gets_one_clear_line(format, read):
    whole, rng = WRITERS[format](crossings(arms=3)), random.Random(0)
    messages = []
    for _ in range(60):
        try:
            graph = read(damaged(whole, rng))
            import_junction(graph, choose_junction(graph), "damaged", vehicles=2)
        except InputError as error:
            messages.append(str(error))
    assert 5 < len(messages) < 60
    assert all(message.isprintable() and len(message) < 400 for message in messages)
