"""What all readers share."""

import gzip
import math
import random
import re
import xml.etree.ElementTree as ET
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

from harness.map_writers import SPEED_LIMIT, WRITERS, crossings, sumo
from intersection_core.errors import InputError
from intersection_core.segments import Arc, Line, trace_segments
from intersection_scenarios.maps import limits
from intersection_scenarios.maps.importer import import_junction
from intersection_scenarios.maps.junctions import choose_junction, find_junctions
from intersection_scenarios.maps.lanes import Lane, LaneGraph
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
    assert graph.warnings == []
    junctions = find_junctions(graph)
    assert [(j.entries, len(j.routes), j.is_roundabout) for j in junctions] == [(4, 12, False)] * 2


@pytest.mark.parametrize("format", WRITERS)
def test_a_new_attribute_or_child_of_any_tag_is_reported_with_its_count(format, read):
    text = WRITERS[format](crossings(arms=3))
    for tag, count in Counter(each.tag for each in ET.fromstring(text).iterfind(".//*")).items():
        root = ET.fromstring(text)
        for element in list(root.iterfind(f".//{tag}")):
            element.set("novel", "1")
            ET.SubElement(element, "novelty")
        (line,) = read(ET.tostring(root)).warnings
        assert f"novel in <{tag}> ({count})" in line
        assert f"<novelty> in <{tag}> ({count})" in line


def block(side, radius, through):
    """One-way streets round a square, with or without those that carry on past each corner."""
    lanes, links, straight = {}, [], side - 2 * radius
    for k in range(4):
        turned = 1j**k

        def piece(x, y, heading, segment, junction=None, turned=turned, k=k):
            start = complex(x, y) * turned
            centre = trace_segments((start.real, start.imag), heading + k * math.pi / 2, [segment])
            return Lane(centre, 3.5, junction=junction and f"J{k}")

        edge = side / 2
        lanes[f"side{k}"] = piece(-straight / 2, -edge, 0, Line(straight))
        lanes[f"turn{k}"] = piece(straight / 2, -edge, 0, Arc(radius, math.pi / 2), True)
        lanes[f"in{k}"] = piece(edge, -edge - 60, math.pi / 2, Line(50))
        lanes[f"enter{k}"] = piece(edge, -edge - 10, math.pi / 2, Line(radius + 10), True)
        chains = [f"side{k} turn{k} side{(k + 1) % 4}", f"in{k} enter{k} side{(k + 1) % 4}"]
        if through:
            lanes[f"leave{k}"] = piece(straight / 2, -edge, 0, Line(radius + 10), True)
            lanes[f"out{k}"] = piece(edge + 10, -edge, 0, Line(50))
            chains.append(f"side{k} leave{k} out{k}")
        links += [link for chain in chains for link in pairwise(chain.split())]
    return LaneGraph(lanes, links, marks_junctions=True)


@pytest.mark.parametrize("format", ["lanelet2", "commonroad", "opendrive"])
@pytest.mark.parametrize("shape", [(56, 20, True), (56, 21, False), (90, 35, True), (56, 25, True)])
def test_a_city_block_is_no_roundabout(format, shape, read):
    junctions = find_junctions(read(WRITERS[format](block(*shape))))
    assert not any(junction.is_roundabout for junction in junctions)
    # Where no queue fits between the corners, they are one junction unless the format parts them.
    assert len(junctions) == (1 if shape[1] == 25 and format != "opendrive" else 4)


@pytest.mark.parametrize("lanes", [1, 3])
@pytest.mark.parametrize("arms", [3, 5, 8])
@pytest.mark.parametrize("stretch", [1, 1.8])
def test_a_roundabout_still_is_one(arms, lanes, stretch, read):
    graph = crossings(roundabout=True, arms=arms, lanes=lanes)
    graph.lanes = {
        id: replace(lane, centre=lane.centre * [stretch, 1]) for id, lane in graph.lanes.items()
    }
    text = WRITERS["commonroad"](graph)
    assert [junction.is_roundabout for junction in find_junctions(read(text))] == [True]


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
