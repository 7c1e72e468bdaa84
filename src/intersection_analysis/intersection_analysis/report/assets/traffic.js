// Delay, queue length and throughput over time.

/** The mean, 95th percentile and worst delay as a line of text, if any vehicle has a delay. */
function delayLines({ summary }) {
  const delays = Object.values(summary.vehicles).map((figures) => figures.delay_s)
    .filter((delay) => delay !== null).sort((a, b) => a - b);
  // SUMO's table has these already, and for whole trips.
  if (!delays.length || summary.sumo) return [];
  const [mean, high, worst] = [summary.mean_delay_s, delays[Math.ceil(0.95 * delays.length) - 1], delays.at(-1)]
    .map((delay) => `${delay.toFixed(2)} s`);
  return [`mean delay: ${mean} (95th percentile ${high}, worst ${worst})`];
}

function drawTraffic({ traffic, colours }, element) {
  const { edges, queue_times: times } = traffic, blue = "#2f81d6", amber = colours.occupied;
  const stairs = (values, colour) => ({
    x: values.flatMap((_, k) => [edges[k], edges[k + 1]]),
    y: values.flatMap((value) => [value, value]),
    colour,
    weight: 2,
  });
  const zero = { x: [0, edges.at(-1)], y: [0, 0], colour: "#44505d", weight: 0.6 };
  const draw = (id, yLabel, ...lines) =>
    drawChart(element(id), { xLabel: "time (s)", yLabel, lines: [zero, ...lines] });
  element("window").textContent = traffic.window;
  draw("delay", "delay (s)", stairs(traffic.worst_delay, amber), stairs(traffic.mean_delay, blue));
  draw("queue", "queue (vehicles)",
    { x: times, y: traffic.outside, colour: amber }, { x: times, y: traffic.queue, colour: blue });
  draw("throughput", "throughput (vehicles an hour)", stairs(traffic.throughput, blue));
}
