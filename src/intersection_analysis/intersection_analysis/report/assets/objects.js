// Road users that do not take part: in the top view, and in tables.

const CONTACT_VERDICTS = {
  standing: "the vehicle stood",
  covered: "breaks the promise",
  not_covered: "the promise does not cover it",
  measured: "as measured; nobody ruled on it",
};

/** The id and figures of each trail that is there at this control step. */
function trailsAt(trails, step) {
  return trails.filter(({ first, last }) => first <= step && step <= last).map((trail) => {
    const k = Math.floor((step - trail.first) / trail.every), from = trail.first + k * trail.every;
    const share = step > from ? (step - from) / Math.min(trail.every, trail.last - from) : 0;
    const between = (column) => column[k] + (share && share * (column[k + 1] - column[k]));
    return [trail.id, trail.columns.map((column) => (Array.isArray(column) ? between(column) : column))];
  });
}

/** Whether a crossing is closed, or ground unwatched. */
const isMarked = ({ spells }, step) => spells.some(([first, end]) => first <= step && step < end);

/** The closed outline of a box that is grown by a radius. */
function roundedBox(x, y, yaw, radius, length, width) {
  const cos = Math.cos(yaw), sin = Math.sin(yaw);
  const points = [[1, 1], [-1, 1], [-1, -1], [1, -1]].flatMap(([along, across], quarter) =>
    [0, 1, 2, 3, 4, 5, 6].map((k) => {
      const angle = ((quarter + k / 6) * Math.PI) / 2;
      const ahead = (along * length) / 2 + radius * Math.cos(angle);
      const left = (across * width) / 2 + radius * Math.sin(angle);
      return [x + ahead * cos - left * sin, y + ahead * sin + left * cos];
    }));
  return [...points, points[0]];
}

/** Crossings, unwatched ground and reaches. `everywhere` is the outline of the view. */
function paintKeptFree(paint, { around, colours }, step, everywhere) {
  const marked = (ground) => isMarked(ground, step);
  for (const crossing of around.crossings) {
    paint(crossing.stripes, { fill: `${marked(crossing) ? colours.object : colours.crossing}99` });
  }
  for (const { corners } of around.unwatched.filter(marked)) {
    paint([corners.length ? corners : everywhere], { fill: `${colours.alarm}33` });
  }
  for (const [, [x, y, toX, toY, radius]] of trailsAt(around.reaches, step)) {
    const yaw = Math.atan2(toY - y, toX - x), length = Math.hypot(toX - x, toY - y);
    const outline = roundedBox((x + toX) / 2, (y + toY) / 2, yaw, radius, length, 0);
    paint([outline], { fill: `${colours.object}26`, stroke: colours.object, weight: 0.6 });
  }
}

/** None is drawn smaller than `least` metres. Returns each one's place by its id. */
function paintObjects(paint, { around, colours }, step, least) {
  // A run folder has objects under their true ids, and reaches under those that vehicles wait for.
  const places = new Map(trailsAt(around.reaches, step).map(([id, [x, y]]) => [id, [x, y]]));
  for (const [id, [x, y, yaw, radius, length, width, waiting]] of trailsAt(around.objects, step)) {
    const outline = roundedBox(x, y, yaw, Math.max(radius, (least - Math.max(length, width)) / 2), length, width);
    paint([outline], { fill: waiting >= 0.5 ? colours.text : colours.object, stroke: colours.ground });
    places.set(id, [x, y]);
  }
  return places;
}

function fillObjects({ around }, element, add, addMoment) {
  const figure = (value, digits) => (typeof value === "number" ? value.toFixed(digits) : "–");
  const fill = (name, titles, entries, count, addCells) => {
    const table = element(name), head = add(table.tHead, "tr");
    table.closest("section").hidden = !count;
    if (count > entries.length) element(`${name}-key`).append(` These are ${entries.length} of ${count}.`);
    for (const title of titles) add(head, "th", title);
    for (const entry of entries) addCells(add(table.tBodies[0], "tr"), entry);
  };
  element("view-objects").hidden = !(around.objects.length || around.crossings.length || around.unwatched.length);
  for (const line of around.waits) add(element("waits"), "li", line);
  const titles = ["Object", "Kind", "From (s)", "Crossing", "Wait (s)", "Least gap (m)"];
  fill("objects", titles, around.rows, around.count, (row, object) => {
    for (const text of [object.id, object.kind]) add(row, "td", text);
    if (object.first === null) add(row, "td", "–");
    else addMoment(row, object.first * around.period);
    for (const text of [object.crossing ?? "–", figure(object.wait_s, 1), figure(object.least_gap_m, 2)]) add(row, "td", text);
  });
  const contactTitles = ["Object", "Vehicle", "At (s)", "Speed (m/s)", "Verdict"];
  fill("contacts", contactTitles, around.contacts, around.contact_count, (row, contact) => {
    for (const text of [contact.object, contact.vehicle]) add(row, "td", text);
    addMoment(row, contact.time);
    add(row, "td", figure(contact.speed, 1));
    const words = [CONTACT_VERDICTS[contact.verdict] ?? contact.verdict, contact.why].filter(Boolean);
    add(row, "td", words.join(": ")).className = contact.verdict === "covered" ? "fault" : "";
  });
}
