// A line chart on a canvas.

/** Round values that divide a range into about `count` parts. */
function ticks([low, high], count) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(+(k * step).toPrecision(10));
  return values;
}

/** The range of some lists of numbers, with a little room. It is never empty. */
function rangeOf(lists) {
  let low = Infinity, high = -Infinity;
  for (const list of lists) {
    for (const value of list) {
      if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
  }
  if (!(low < high)) return low === high ? [low - 1, low + 1] : [0, 1];
  return [low - 0.04 * (high - low), high + 0.04 * (high - low)];
}

/** A line is {x, y, colour, dash, weight}, and breaks where a value is null. */
function drawChart(canvas, { xLabel, yLabel, lines, rectangles = [], fill, dot }) {
  const { pen, width, height } = surface(canvas);
  const left = 58, right = width - 12, top = 8, bottom = height - 40;
  const [xRange, yRange] = ["x", "y"].map((axis, k) =>
    rangeOf([...lines.map((line) => line[axis]), rectangles.flat().map((corner) => corner[k])]));
  const px = (x) => left + ((right - left) * (x - xRange[0])) / (xRange[1] - xRange[0]);
  const py = (y) => bottom - ((bottom - top) * (y - yRange[0])) / (yRange[1] - yRange[0]);

  Object.assign(pen, { strokeStyle: "#e3e7ec", fillStyle: "#44505d", textAlign: "center" });
  for (const x of ticks(xRange, Math.max(width / 80, 2))) {
    pen.strokeRect(px(x), top, 0, bottom - top);
    pen.fillText(x, px(x), bottom + 16);
  }
  pen.fillText(xLabel, (left + right) / 2, height - 6);
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.fillText(yLabel, -(top + bottom) / 2, 14);
  pen.restore();
  pen.textAlign = "right";
  for (const y of ticks(yRange, Math.max(height / 40, 2))) {
    pen.strokeRect(left, py(y), right - left, 0);
    pen.fillText(y, left - 6, py(y) + 4);
  }

  pen.fillStyle = fill;
  pen.beginPath();
  for (const [[x0, y0], [x1, y1]] of rectangles) pen.rect(px(x0), py(y1), px(x1) - px(x0), py(y0) - py(y1));
  pen.fill();
  for (const { x, y, colour, dash = [], weight = 1.4 } of lines) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: weight });
    pen.setLineDash(dash);
    pen.beginPath();
    y.forEach((value, k) => {
      if (value !== null) pen[k && y[k - 1] !== null ? "lineTo" : "moveTo"](px(x[k]), py(value));
    });
    pen.stroke();
  }
  if (dot) {
    pen.fillStyle = "#1c2530";
    pen.beginPath();
    pen.arc(px(dot[0]), py(dot[1]), 5, 0, 2 * Math.PI);
    pen.fill();
  }
}
