import random
import re

import pytest

from intersection_core.errors import InputError
from intersection_scenarios import load_scenario
from intersection_scenarios.format.csv_points import read_csv_points

POINTS = [[-1250.5, 0.25], [20.0, 1.5]]


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        file = tmp_path / "p.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_csv_points(file).tolist()

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n-1250.5,0.25\n20,1.5\n",
        "-1250.5, 0.25\r\n2e1, 1.5",
        "-1250,5;0,25\n20;1,5\n",
        "sep=;\nX;Y\n-1250,5;0,25\n20;1,5\n;\n",
        'x,y\n"-1250,5","0,25"\n20,"1,5"\n',
        "Path with x and y\n\nY (m),X [m],z\n0.25,-1250.5,7\n\n,,\n1.5,20,7\n",
        "Exported path\n-1250.5,0.25\n20,1.5\n",
        "# x y\n  -1250.5   0.25\n  20   1.5 \n# end\n",
        "x,y\nm,m\n-1250.5,0.25,\n20,1.5,\n",
        ",x,y\n0,-1250.5,0.25\n1,20,1.5\n",
        'note,x,y\n"two\nlines, here",-1250.5,0.25\n#2,20,1.5\n',
        'x,y\n"-1,250.5",0.25\n20,1.5\n',
        "x;y\n-1.250,5;0,25\n20;1,5\n",
        "x;y\n\u22121\u202f250,5;0,25\n20;1,5\n",
        "x\ty\r\n-1250,5\t0,25\r\n20\t1,5\r\n".encode("utf-16"),
        "x,y\n-1250.5,0.25\n20,1.5\n".encode("utf-8-sig"),
        "Straße\nx;y\n-1250,5;0,25\n20;1,5\n".encode("cp1252"),
        "道路\nx,y\n-1250.5,0.25\n20,1.5\n".encode("shift_jis"),
    ],
)
def test_every_ordinary_way_to_save_a_path_gives_the_same_points(content, read):
    assert read(content) == POINTS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,5,2,5\n", "p.csv:2: 4 values for 2 columns; decimal commas need semicolons"),
        ("0,1,2\n1,3,4\n", "p.csv:1: 3 columns need a header"),
        ("x\ty\n1,250\t0\n2,500\t0\n", "p.csv:2: the comma in '1,250' may mark decimals or"),
        ("x;y\n1.250;0\n2,5;0\n", "p.csv:3: '2,5' has a comma but other numbers have a point"),
        ("lat,lon\n49.1,8.4\n49.2,8.4\n", "p.csv:1: 'lat,lon' is neither two numbers nor"),
        ("1,oops\n2,2\n3,3\n", "p.csv:1: '1,oops' is neither"),
        ("x,y\n1,1\n#DIV/0!,2\n", "p.csv:3: x and y must be finite numbers, not '#DIV/0!'"),
        ("x,y\n1,nan\n", "p.csv:2: x and y must be finite numbers"),
        ("x,y\nft,ft\n1,1\n", "p.csv:2: x and y must be finite numbers, not 'ft'"),
        ("x,y\n# mm,mm\n1,1\n", "p.csv:2: x and y must be in metres, not '# mm,mm'"),
        ("x,y\n1,1\n2\n", "p.csv:3: '2' lacks x or y"),
        ("n,x,y\na,1,1\nb,2,2\nTotal,3,3\n", "p.csv:4: this row is a total"),
        ('x,y,note\n1,1,"open\n2,2,\n', "not valid CSV"),
        ("x,y,x\n1,1,1\n", "two columns have the same name"),
        ("", "found neither"),
    ],
)
def test_what_could_be_misread_is_refused(content, message, read):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content)


def test_the_file_is_found_beside_the_scenario(tmp_path):
    (tmp_path / "paths").mkdir()
    (tmp_path / "paths/p.csv").write_text("x,y\n-1250.5,0.25\n20,1.5\n")
    file = tmp_path / "s.yaml"
    file.write_text(
        "paths: {p: {csv: paths\\p.csv, speed_limit: 2}}\nvehicles: [{id: a, path: p}]\n"
    )
    (trip,) = load_scenario(file).trips
    assert (trip.points.tolist(), trip.spec.max_speed) == (POINTS, 2)


def test_damaged_bytes_are_read_or_get_one_line(read):
    rng, messages = random.Random(0), []
    for _ in range(500):
        data = bytearray(b'Title\nx;y;note\n-1250,5;0,25;"a"\n20;1,5;b\n')
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.choice([rng.randrange(256), *b'\0\n;,."# '])
        try:
            read(bytes(data))
        except InputError as error:
            messages.append(str(error))
    assert 100 < len(messages) < 500
    assert all("p.csv" in message and message.isprintable() for message in messages)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("x,y,z (m),yaw_deg,id\n# m,m,m,deg,\n0,0,1,0,1\n9,0,1,0,2\n", None),
        ("track_id,x,y\n7,0,0\n7,9,0\n", None),
        ("trackId,x,y\n7,0,0\n7,9,0\n8,9,9\n", "'trackId' names 2 tracks"),
        ("t,x,y,speed\n0,0,0,3\n3,9,0,3\n", "2 columns beside x and y are not read: 't', 'speed'"),
    ],
)
def test_other_columns_are_named_unless_they_are_harmless(content, said, read, caplog):
    assert read(content)[:2] == [[0, 0], [9, 0]]
    assert [said in line for line in caplog.messages] == ([True] if said else [])
