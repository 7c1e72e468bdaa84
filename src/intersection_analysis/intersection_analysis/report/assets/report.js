// Fills the page. Ids and names come from users, so they only ever go in as text.

const element = (id) => document.getElementById(id);
const run = JSON.parse(element("data").textContent);
for (const vehicle of run.vehicles) Object.assign(vehicle, run.routes[vehicle.route], { stops: [] });
const byId = new Map(run.vehicles.map((vehicle) => [vehicle.id, vehicle]));
for (const stop of run.stops) byId.get(stop.id)?.stops.push(stop);
const seconds = (step) => `${(step * run.period).toFixed(1)} s`;
const chosenView = () => run.views[element("extent").value];
const DOTTED = [2, 3];
const SNAPSHOTS = 6;
const MOST_STOPS = 200;
const MOST_PLOTTED = 100; // vehicles; with more, the plots open on the first one

const STREAM_COLUMNS = [["Departure (s)", "departure_s", 1], ["Wait outside (s)", "wait_outside_s", 1]];
const COLUMNS = [
  ...(run.stream ? STREAM_COLUMNS : []),
  ["Trip time (s)", "trip_time_s", 1],
  ...(run.stream ? [] : [["Planned (s)", "predicted_trip_time_s", 1]]),
  ["Delay (s)", "delay_s", 1],
  ["Tracking error (m)", "max_tracking_error_m", 3],
  ["Least gap (m)", "least_gap_m", 2],
  ["Median solve (ms)", "median_solve_ms", 2],
  ["Longest solve (ms)", "max_solve_ms", 2],
  ["Failed solves", "failed_solves", 0],
  ["Guarded steps", "guarded_steps", 0],
];

const bothWays = (limit) => [-limit, limit];
const PLOTS = [
  ["speed", "speed (m/s)", (spec) => [0, spec.max_speed]],
  ["accel", "acceleration (m/s²)", (spec) => [-spec.max_decel, spec.max_accel]],
  ["steer_rate", "steering rate (rad/s)", (spec) => bothWays(spec.max_steer_rate)],
  ["lateral_accel", "lateral acceleration (m/s²)", (spec) => bothWays(spec.max_lateral_accel)],
  ["steer", "steering angle (rad)", (spec) => bothWays(spec.max_steer)],
];

function add(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

/** A cell with a time, which a click shows in the top view. */
function addMoment(row, time) {
  add(add(row, "td"), "button", time.toFixed(1)).addEventListener("click", () => {
    pause();
    element("time").value = Math.ceil(time / run.period - 1e-6);
    drawMoment();
    element("view").scrollIntoView();
  });
}

function fillText() {
  Object.assign(element("verdict"), { textContent: run.verdict, className: run.verdict });
  for (const line of [...run.account, ...delayLines(run)]) add(element("account"), "li", line);
  element("account").classList.toggle("table", "sumo" in run.summary);
  for (const note of run.notes) add(element("notes"), "li", note);

  const table = element("vehicles"), head = add(table.tHead, "tr");
  for (const [title] of [["Vehicle"], ...COLUMNS]) add(head, "th", title);
  const never = Object.keys(run.summary.vehicles).length - run.vehicles.length;
  if (never) add(element("notes"), "li", `${never} vehicles never entered the road, and have no row.`);
  for (const { id, colour } of run.vehicles) {
    const row = add(table.tBodies[0], "tr"), figures = run.summary.vehicles[id];
    add(row, "td", id).style.borderLeftColor = colour;
    for (const [, key, digits] of COLUMNS) {
      const known = typeof figures[key] === "number";
      add(row, "td", known ? (+figures[key].toFixed(digits)).toFixed(digits) : "–");
    }
  }

  element("shown").add(new Option("All vehicles", ""));
  run.vehicles.forEach(({ id }, k) => element("shown").add(new Option(id, k)));
  run.pairs.forEach(({ first, second }, k) =>
    element("pair").add(new Option(`${run.vehicles[first].id} and ${run.vehicles[second].id}`, k)));
  if (run.vehicles.length > MOST_PLOTTED) element("shown").value = 0;
  if (run.stream) element("space-key").append(" The pairs are among the vehicles of the busiest moment.");
  if (!run.pairs.length) {
    element("pair").style.display = element("space").style.display = "none";
    element("space-key").textContent = "No two vehicles conflict.";
  }
}

function fillStops() {
  const stops = [...run.stops];
  stops.sort((a, b) => b.fault - a.fault || b.to_s - b.from_s - (a.to_s - a.from_s));
  element("stops").closest("section").hidden = "sumo" in run.summary;
  if (!stops.length) {
    element("stops-key").textContent = "No tracker reported a stop of half a second or more.";
    return;
  }
  if (stops.length > MOST_STOPS) element("stops-key").append(` These are ${MOST_STOPS} of ${stops.length}.`);
  const table = element("stops"), head = add(table.tHead, "tr");
  for (const title of ["Vehicle", "From (s)", "For (s)", "Why"]) add(head, "th", title);
  for (const stop of stops.slice(0, MOST_STOPS)) {
    const row = add(table.tBodies[0], "tr");
    add(row, "td", stop.id).style.borderLeftColor = byId.get(stop.id)?.colour ?? "transparent";
    addMoment(row, stop.from_s);
    add(row, "td", (stop.to_s - stop.from_s).toFixed(1));
    add(row, "td", stop.why).className = stop.fault ? "fault" : "";
  }
}

function drawSnapshots() {
  element("snapshots").replaceChildren();
  const canvases = Array.from({ length: SNAPSHOTS }, () => add(element("snapshots"), "canvas"));
  canvases.forEach((canvas, k) => {
    const step = Math.round(((run.steps - 1) * k) / SNAPSHOTS);
    drawTopView(canvas, run, step, chosenView(), { caption: seconds(step) });
  });
}

function drawPlots() {
  const choice = element("shown").value;
  const shown = choice === "" ? run.vehicles : [run.vehicles[choice]];
  const steps = choice === "" ? [0, run.steps - 1] : [shown[0].first, shown[0].first + shown[0].x.length - 1];
  const whole = steps.map((step) => step * run.period);
  for (const [key, yLabel, limitsOf] of PLOTS) {
    const limits = new Set(shown.flatMap(({ spec }) => limitsOf(spec)));
    const lines = [...limits].map((y) => ({ x: whole, y: [y, y], colour: "#c62828", dash: [7, 5], weight: 1 }));
    for (const vehicle of shown) {
      const x = vehicle.x.map((_, k) => (vehicle.first + k) * run.period);
      lines.push({ x, y: vehicle[key], colour: vehicle.colour, weight: choice === "" ? 1.4 : 2.5 });
      if (key === "speed") lines.push({ x, y: vehicle.reference_speed, colour: "#1c2530", dash: DOTTED, weight: 0.8 });
    }
    drawChart(element(key), { xLabel: "time (s)", yLabel, lines });
  }
}

function drawSpace() {
  const pair = run.pairs[element("pair").value];
  if (!pair) return;
  const [a, b] = [run.vehicles[pair.first], run.vehicles[pair.second]];
  const at = (vehicle, step) =>
    vehicle.progress[Math.min(Math.max(step - vehicle.first, 0), vehicle.progress.length - 1)];
  const from = Math.min(a.first, b.first), to = Math.max(a.first + a.x.length, b.first + b.x.length);
  const driven = (vehicle) => Array.from({ length: to - from }, (_, k) => at(vehicle, from + k));
  const lines = [{ x: driven(a), y: driven(b), colour: "#2f81d6", weight: 3 }];
  if (a.planned && b.planned) lines.push({ x: a.planned, y: b.planned, colour: "#1c2530", dash: DOTTED });
  const step = +element("time").value;
  drawChart(element("space"), {
    xLabel: `progress of ${a.id} (m)`,
    yLabel: `progress of ${b.id} (m)`,
    lines,
    rectangles: pair.rectangles,
    fill: run.colours.occupied,
    dot: [at(a, step), at(b, step)],
  });
}

function drawMoment() {
  const step = +element("time").value;
  element("clock").textContent = seconds(step);
  drawTopView(element("view"), run, step, chosenView(), { labels: element("labels").value });
  drawSpace();
}

function drawAll() {
  drawMoment();
  drawTraffic(run, element);
  drawSnapshots();
  drawPlots();
}

let player = null;

function pause() {
  clearInterval(player);
  player = null;
  element("play").textContent = "Play";
}

function play() {
  const slider = element("time"), last = run.steps - 1;
  let position = +slider.value < last ? +slider.value : 0, before = performance.now();
  element("play").textContent = "Pause";
  player = setInterval(() => {
    const now = performance.now();
    position += ((now - before) / 1000 / run.period) * element("pace").value;
    before = now;
    slider.value = Math.min(Math.floor(position), last);
    drawMoment();
    if (position >= last) pause();
  }, 40);
}

element("time").max = run.steps - 1;
element("time").addEventListener("input", () => { pause(); drawMoment(); });
element("play").addEventListener("click", () => (player === null ? play() : pause()));
element("extent").addEventListener("change", drawAll);
element("labels").addEventListener("change", drawMoment);
element("shown").addEventListener("change", drawPlots);
element("pair").addEventListener("change", drawSpace);
addEventListener("resize", drawAll);
fillText();
fillStops();
fillObjects(run, element, add, addMoment);
drawAll();
