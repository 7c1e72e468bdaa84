// The junction from above, at one step of the run.

/** Clears a canvas, and returns a context that counts in CSS pixels, with its size. */
function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.lineJoin = "round";
  return { pen, width, height };
}

/** The index into a vehicle's series at this step, or null while it is off the road. */
function indexAt(vehicle, step) {
  const index = step - vehicle.first, last = vehicle.x.length - 1;
  if (index < 0 || (index > last && !vehicle.stays)) return null;
  return Math.min(index, last);
}

function drawTopView(canvas, run, step, [low, high], { labels = "", caption = "" }) {
  const { pen, width, height } = surface(canvas);
  const { colours } = run;
  const scale = Math.min(width / (high[0] - low[0]), height / (high[1] - low[1]));
  const pixel = ([x, y]) => [
    width / 2 + scale * (x - (low[0] + high[0]) / 2),
    height / 2 - scale * (y - (low[1] + high[1]) / 2),
  ];
  const paint = (lines, { fill, stroke, weight = 1 }) => {
    pen.beginPath();
    for (const line of lines) {
      line.forEach((point, k) => (k ? pen.lineTo(...pixel(point)) : pen.moveTo(...pixel(point))));
    }
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: weight });
    if (fill) pen.fill();
    if (stroke) pen.stroke();
  };

  pen.fillStyle = colours.ground;
  pen.fillRect(0, 0, width, height);
  paint(run.road, { fill: colours.road, stroke: colours.kerb });
  paint(run.lanes, { stroke: colours.kerb, weight: 0.4 });

  const present = run.vehicles
    .map((vehicle) => [vehicle, indexAt(vehicle, step)])
    .filter(([, k]) => k !== null);
  const inside = ([id, [enter, exit]]) => present.some(([{ stand_in, progress }, k]) =>
    stand_in === id && enter < progress[k] && progress[k] < exit);
  for (const zone of run.zones) paint([zone.outline], { fill: colours.free });
  for (const zone of run.zones) {
    if (zone.stays.some(inside)) paint([zone.outline], { fill: colours.occupied });
  }
  const controlStep = Math.round((step * run.period) / run.around.period);
  const everywhere = roundedBox((low[0] + high[0]) / 2, (low[1] + high[1]) / 2, 0, 0, width / scale, height / scale);
  paintKeptFree(paint, run, controlStep, everywhere);
  for (const [vehicle, k] of present) {
    paint([vehicle.path], { stroke: `${vehicle.colour}66` });
    const line = vehicle.stop_lines[k];
    if (line) paint([line], { stroke: vehicle.colour, weight: width > 500 ? 3 : 1.5 });
  }

  const onBody = (vehicle, k, ahead, left) => {
    const cos = Math.cos(vehicle.yaw[k]), sin = Math.sin(vehicle.yaw[k]);
    return [vehicle.x[k] + ahead * cos - left * sin, vehicle.y[k] + ahead * sin + left * cos];
  };
  for (const [vehicle, k] of present) {
    const { length, width: breadth, rear_overhang: rear } = vehicle.spec, front = length - rear;
    const box = (back, nose, side) =>
      [[back, -side], [nose, -side], [nose, side], [back, side], [back, -side]]
        .map((corner) => onBody(vehicle, k, ...corner));
    paint([box(-rear, front, breadth / 2)], { fill: vehicle.colour, stroke: colours.ground });
    const screen = Math.max(front - 0.95 * breadth, -rear);
    paint([box(screen, front - 0.55 * breadth, 0.38 * breadth)], { fill: colours.ground });
  }

  const objects = paintObjects(paint, run, controlStep, (width > 500 ? 7 : 4) / scale);

  const middle = (vehicle, k) => onBody(vehicle, k, vehicle.spec.wheelbase / 2, 0);
  const time = step * run.period + 1e-6;
  const stopOf = (vehicle) => vehicle.stops.find((stop) => stop.from_s <= time && time < stop.to_s);
  const awaitedObjects = new Set();
  const placeOfAwaited = ({ reason, waits_for: awaited }) => {
    if (reason === "object") {
      if (objects.has(awaited)) awaitedObjects.add(awaited);
      return objects.get(awaited);
    }
    const other = reason !== "sensor_silent" && present.find(([{ id }]) => id === awaited);
    return other && middle(...other);
  };
  pen.setLineDash([5, 4]);
  for (const [vehicle, k] of present) {
    const stop = stopOf(vehicle), place = stop && placeOfAwaited(stop);
    if (place) paint([[middle(vehicle, k), place]], { stroke: colours.text });
  }
  pen.setLineDash([]);

  Object.assign(pen, { fillStyle: colours.text, strokeStyle: colours.ground, lineWidth: 3 });
  const write = (text, x, y) => { pen.strokeText(text, x, y); pen.fillText(text, x, y); };
  write(caption, 10, 20);
  const metres = 10 ** Math.floor(Math.log10(width / 4 / scale));
  pen.fillRect(10, height - 12, metres * scale, 2);
  write(`${metres} m`, 10, height - 18);
  pen.textAlign = "center";
  const silent = run.around.unwatched.filter((ground) => isMarked(ground, controlStep));
  pen.fillStyle = colours.alarm;
  if (labels && silent.length) write(`silent sensor: ${silent.map(({ id }) => id).join(", ")}`, width / 2, 20);
  pen.fillStyle = colours.object;
  for (const id of labels === "ids" ? awaitedObjects : []) {
    const [x, y] = pixel(objects.get(id));
    write(id, x, y + 18);
  }
  for (const [vehicle, k] of labels ? present : []) {
    const [x, y] = pixel(middle(vehicle, k)), stop = stopOf(vehicle);
    const text = labels === "ids" ? vehicle.id : `${Math.abs(vehicle.speed[k]).toFixed(1)} m/s`;
    pen.fillStyle = stop?.fault ? colours.alarm : colours.text;
    // A silent sensor stops whole queues, whose reasons would hide each other. It is named once.
    const explained = stop?.fault && stop.reason !== "sensor_silent";
    write(explained ? `${text}: ${stop.why}` : text, x, y - 3 - (scale * vehicle.spec.width) / 2);
  }
}
