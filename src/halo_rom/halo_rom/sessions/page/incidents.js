// Each incident's plots: the steps from above, and the joints that left the gait.

function outline([x, y, yaw], corners, style) {
  const cos = Math.cos(yaw), sin = Math.sin(yaw);
  return {
    x: corners.map(([a, b]) => x + cos * a - sin * b),
    y: corners.map(([a, b]) => y + sin * a + cos * b),
    mode: "lines", hoverinfo: "skip", ...style,
  };
}

function drawOverhead(element, view) {
  // A token of a sole that points forwards. It keeps about its size on the screen, so that it holds
  // its number on a long path, and short steps do not overlap.
  const extent = (axis) => {
    const places = [...view.actual, ...view.predicted].map((pose) => pose[axis]);
    return Math.max(...places) - Math.min(...places);
  };
  const { clientWidth, clientHeight } = element;
  const pixel = Math.max(extent(0) / (clientWidth - 110), extent(1) / (clientHeight - 100), 0.002);
  const SOLE = [[-11, -7], [7, -7], [14, 0], [7, 7], [-11, 7], [-11, -7]]
    .map(([a, b]) => [a * pixel, b * pixel]);
  const ring = (radius) => Array.from({ length: 41 }, (_, n) =>
    [radius * Math.cos((n * Math.PI) / 20), radius * Math.sin((n * Math.PI) / 20)]);
  const traces = [];
  view.radii.forEach((radius, row) => {
    const style = { line: { width: 0 }, fill: "toself", fillcolor: "rgba(87,96,106,0.1)" };
    if (radius) traces.push(outline(view.predicted[row], ring(radius), style));
  });
  const numbers = view.predicted.map(() => ""), misses = view.actual.map(() => "");
  for (const [row, step] of view.pairs) {
    const [x0, y0] = view.predicted[row], [x1, y1] = view.actual[step];
    numbers[row] = `${view.after[step]}`;
    misses[step] = `<br>${(100 * Math.hypot(x1 - x0, y1 - y0)).toFixed(0)} cm from its prediction`;
    const line = { color: "#c4cad1", width: 1 };
    traces.push({ x: [x0, x1], y: [y0, y1], mode: "lines", line, hoverinfo: "skip" });
  }
  // Each sole is drawn with its number, so that it covers the number of any sole below it.
  const sole = (pose, style, text, colour, hovertext) => traces.push(
    outline(pose, SOLE, { fill: "toself", ...style }),
    {
      x: [pose[0]], y: [pose[1]], mode: "text", text: [text], hovertext, hoverinfo: "text",
      textfont: { color: colour, size: 10 },
    },
  );
  view.predicted.forEach((pose, row) => {
    const style = { line: { color: FAINT, width: 1 }, fillcolor: "white" };
    sole(pose, style, numbers[row], FAINT, `Prediction ${row + 1}`);
  });
  view.actual.forEach((pose, step) => {
    const foot = view.foot[step], after = view.after[step];
    const style = {
      line: { color: "white", width: 1 }, fillcolor: [BLUE, PLUM][foot], opacity: after > 0 ? 1 : 0.35,
    };
    const landed = `${asText(data.feet[foot])} foot at ${view.time[step].toFixed(2)} s`;
    sole(pose, style, after > 0 ? `${after}` : "", "white", landed + misses[step]);
  });
  const axis = { gridcolor: RULE, zeroline: false, fixedrange: true, ticksuffix: " m", nticks: 6 };
  const layout = baseLayout({
    margin: { l: 48, r: 8, t: 24, b: 24 },
    hovermode: "closest", dragmode: false, xaxis: axis, yaxis: { ...axis, scaleanchor: "x" },
  });
  layout.annotations.push({
    text: `${swatch(BLUE, "left")} · ${swatch(PLUM, "right")} · pale: before · forward is →`,
    font: { size: 12 }, showarrow: false, xref: "paper", x: 0, xanchor: "left",
    yref: "paper", y: 1, yanchor: "bottom",
  });
  Plotly.newPlot(element, traces, layout, CONFIG);
}

function drawDeparture(element, { time, joints }) {
  const rows = joints.map(({ name, unit, leftAt, actual, usual }) => ({
    title: `<b>${asText(name)}</b>, ${asText(unit)} · from ${leftAt.toFixed(2)} s`,
    height: 64,
    traces: [
      curve(time, usual, FAINT, "", {
        line: { color: FAINT, width: 1.2, dash: "dot" }, hovertemplate: null, hoverinfo: "skip",
      }),
      curve(time, actual, INK, `${asText(name)} %{y:.1f}, gait %{customdata:.1f}`, {
        customdata: usual, fill: "tonexty", fillcolor: "rgba(230,159,0,0.3)",
      }),
    ],
  }));
  const layout = baseLayout({
    margin: { l: 36, r: 16, t: 4, b: 24 }, dragmode: false,
    xaxis: { fixedrange: true, spikethickness: 1, spikecolor: FAINT },
  });
  stackRows(layout, rows);
  joints.forEach(({ leftAt }, index) => layout.shapes.push({
    type: "line", x0: leftAt, x1: leftAt, yref: `${rows[index].axis} domain`, y0: 0, y1: 1,
    line: { color: COLOURS[3], width: 1 },
  }));
  Plotly.newPlot(element, rows.flatMap((row) => row.traces), layout, CONFIG);
}

// One at a time, so that the page answers while a long session's plots are drawn.
async function drawIncidents() {
  for (const [index, incident] of data.incidents.entries()) {
    const section = document.getElementById(`incident${index + 1}`);
    section.querySelector(".locate").onclick = () => {
      zoomTo(incident.start - 3, Math.min(incident.end, incident.time + 20) + 2);
      timeline.scrollIntoView({ behavior: "smooth", block: "center" });
    };
    await new Promise((resolve) => setTimeout(resolve));
    if (incident.overhead) drawOverhead(section.querySelector(".overhead"), incident.overhead);
    if (incident.departure) drawDeparture(section.querySelector(".departure"), incident.departure);
  }
  document.body.dataset.drawn = "true";
}

drawIncidents();
