"""The page in a real browser. An added script uses its controls, and says what it saw."""

import html
import json
import re
import shutil
import subprocess

import pytest

from intersection_analysis.report.page import report_page
from intersection_analysis.sources import read_recording
from intersection_scenarios import scenario_text
from scenario_sim.cli.main import execute
from tests.builders import junction
from tests.intersection_analysis.conftest import AWKWARD_ID
from tests.intersection_analysis.made_bags import crossing, write_bag
from tests.sumo_tools import Driven, configuration, crossroads, flow

BEFORE = (
    "<script>const errors = []; addEventListener('error', (e) => errors.push(e.message));</script>"
)
AFTER = """<script>
const find = (id) => document.getElementById(id);
const picture = (id) => find(id).toDataURL();
const changes = (canvas, control, value, event) => {
  const before = picture(canvas);
  find(control).value = value;
  find(control).dispatchEvent(new Event(event));
  return picture(canvas) !== before;
};
const colours = (canvas) => new Set(new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size;
const table = (id) => find(id).closest("section").hidden ? null
  : [...find(id).rows].map((row) => [...row.cells].map((cell) => cell.textContent));
const seen = {
  objects: table("objects"),
  contacts: table("contacts"),
  heading: document.querySelector("h1").textContent,
  rows: [...find("vehicles").rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
  stops: [...find("stops").rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
  pairs: [...find("pair").options].map((option) => option.text),
  colours: [...document.querySelectorAll("canvas")].filter((c) => c.width).map(colours),
  injected: document.querySelectorAll("img, b").length,
  slider: changes("view", "time", 30, "input"),
  pink: new Uint32Array(find("view").getContext("2d").getImageData(0, 0, 2000, 2000).data.buffer)
    .includes(0xffd86fff),
  clock: find("clock").textContent,
  vehicle: changes("speed", "shown", "0", "change"),
  pair: changes("space", "pair", "1", "change"),
};
find("play").click();
setTimeout(() => {
  const result = { ...seen, errors, played: +find("time").value };
  document.body.innerHTML = "<pre></pre>";
  document.querySelector("pre").textContent = JSON.stringify(result);
}, 500);
</script>"""


def browse(source, folder):
    browser = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if browser is None:
        pytest.skip("no Chromium is installed (Debian: apt install chromium)")
    page = report_page(read_recording(source))
    assert not re.search(r"https?://", page)
    page = page.replace("<body>", "<body>" + BEFORE).replace("</body>", AFTER + "</body>")
    (folder / "page.html").write_text(page)
    options = [
        *("--headless", "--no-sandbox", "--disable-gpu", "--window-size=1200,900"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(f"--user-data-dir={folder / 'profile'}", "--virtual-time-budget=2000", "--dump-dom"),
    ]
    command = [browser, *options, (folder / "page.html").as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=180)
    found = re.search(r"<pre>(\{.*)</pre>", done.stdout)
    assert found, done.stderr
    return json.loads(html.unescape(found[1]))


def test_the_page_of_a_run(run_folder, tmp_path):
    summary = json.loads((run_folder / "summary.json").read_text())
    seen = browse(run_folder, tmp_path)
    assert seen["errors"] == []
    assert seen["injected"] == 0
    assert seen["heading"] == f"{summary['scenario']} OK"
    titles, *rows = seen["rows"]
    assert [row[0] for row in rows] == list(summary["vehicles"])
    for row, figures in zip(rows, summary["vehicles"].values(), strict=True):
        cells = dict(zip(titles, row, strict=True))
        assert float(cells["Trip time (s)"]) == figures["trip_time_s"]
        assert float(cells["Least gap (m)"]) == pytest.approx(figures["least_gap_m"], abs=0.0051)
    assert seen["pairs"] == [f"{rows[0][0]} and 7", "7 and __proto__"]
    # None is blank: the view, three of traffic, six snapshots, five plots and the pair's space.
    assert len(seen["colours"]) == 16
    assert min(seen["colours"]) > 20
    assert (seen["slider"], seen["vehicle"], seen["pair"]) == (True, True, True)
    assert seen["clock"] == "3.0 s"
    assert seen["played"] > 30
    assert (seen["objects"], seen["contacts"], seen["pink"]) == (None, None, False)


def test_the_page_of_a_run_with_objects(objects_folder, tmp_path):
    objects = json.loads((objects_folder / "summary.json").read_text())["objects"]
    seen = browse(objects_folder, tmp_path)
    assert (seen["errors"], seen["injected"], seen["pink"]) == ([], 0, True)
    assert [row[0] for row in seen["objects"][1:]] == [AWKWARD_ID, "ball"]
    _, kind, _, place, wait, gap = seen["objects"][1]
    assert (kind, place) == ("pedestrian", "<b>zebra")
    walker = objects[AWKWARD_ID]
    assert (float(wait), float(gap)) == pytest.approx(
        (walker["wait_s"], walker["least_gap_m"]), abs=0.051
    )
    assert [row[:2] for row in seen["contacts"][1:]] == [["ball", "parked"]]
    assert ["car", f"waits for {AWKWARD_ID}"] in [[row[0], row[3]] for row in seen["stops"]]


def test_the_page_of_a_stream(stream_folder, tmp_path):
    summary = json.loads((stream_folder / "summary.json").read_text())
    seen = browse(stream_folder, tmp_path)
    assert seen["errors"] == []
    titles, *rows = seen["rows"]
    waits = {row[0]: float(row[titles.index("Wait outside (s)")]) for row in rows}
    assert waits == {name: v["wait_outside_s"] for name, v in summary["vehicles"].items()}
    assert min(seen["colours"]) > 20
    assert (seen["slider"], seen["vehicle"]) == (True, True)


def test_the_page_of_a_bag_with_nothing_but_one_vehicles_states(tmp_path):
    entries = [entry for entry in crossing(lag=5) if entry[0] == "/fleet/east/state"]
    seen = browse(write_bag(tmp_path / "bag", entries), tmp_path)
    assert seen["errors"] == []
    assert seen["heading"] == "bag UNVERIFIED"
    assert seen["pairs"] == []
    assert seen["slider"]


def test_the_page_says_who_stood_and_why(tmp_path):
    stall = {"kind": "stall", "vehicle": "<b>a", "duration": 9}
    scenario = junction(
        ("<b>a", "east", 50), ("b", "east", 42), ("c", "east", 42, {"depart": 2}), faults=[stall]
    )
    (tmp_path / "stall.yaml").write_text(scenario_text(scenario))
    assert execute(["run", str(tmp_path / "stall.yaml"), "--out", str(tmp_path / "run")]) == 0
    seen = browse(tmp_path / "run", tmp_path)
    assert (seen["errors"], seen["injected"]) == ([], 0)
    rows = [(vehicle, why) for vehicle, _, _, why in seen["stops"][1:]]
    assert rows[0] == ("<b>a", "stalled")
    assert {("b", "gives way to <b>a"), ("c", "waits for a place in the order behind b")} <= set(
        rows
    )


def test_the_page_of_a_run_in_sumo(tmp_path):
    routes = [flow("wX", "Xe", 4, 20), flow("nX", "Xs", 4, 20)]
    run = Driven(configuration(crossroads(tmp_path), routes))
    seen = browse(run.out, tmp_path)
    assert (seen["errors"], seen["heading"]) == ([], "made OK")
    assert {row[0] for row in seen["rows"][1:]} == run.trips.keys()
