// The timeline: the status and the gait's measures on one time axis.

const timeline = document.getElementById("timeline");
const hasValues = (values) => values.some((value) => value !== null);
const swatch = (colour, name) => `<span style="color:${colour}">${asText(name)}</span>`;

function statusRow() {
  // The gravest level is drawn last and outlined, so that it shows however brief it is.
  const traces = [4, 0, 1, 2, 3].map((level) => {
    const x = [], y = [];
    for (const [start, end] of data.spells.filter((spell) => spell[2] === level)) {
      x.push(start, start, end, end, start, null);
      y.push(0, 1, 1, 0, 0, null);
    }
    const colour = COLOURS[level];
    const line = { color: colour, width: [0, 0, 0.5, 2, 0][level], simplify: false };
    return { x, y, mode: "lines", line, fill: "toself", fillcolor: colour, hoverinfo: "skip" };
  });
  // Hovering finds points, so each spell is given some along its length.
  const x = [], text = [];
  const spacing = Math.max(0.02, data.duration / 45000);
  for (const [start, end, level, reason] of data.spells) {
    const words = asText(data.reasons[reason].replace(/(.{36,}?) /g, "$1\n"));
    const label = `<b>${LEVELS[level]}</b> ${words.replaceAll("\n", "<br>")}`;
    for (let time = start; time < end; time += spacing) {
      x.push(time);
      text.push(label);
    }
  }
  traces.push(curve(x, x.map(() => 0.5), "rgba(0,0,0,0)", "%{text}", { text }));
  return { title: " ", height: 22, traces, scale: { visible: false, range: [0, 1] } };
}

function frameRow(title, curves, scale) {
  const traces = curves
    .filter(([name]) => hasValues(data.frames[name]))
    .map(([name, colour, hover]) => curve(data.frames.time, data.frames[name], colour, hover));
  return { title, height: 58, traces, scale };
}

// One curve a foot, broken wherever a walk ended.
function stepRow(title, name, hover, scale) {
  const { time, foot, seconds } = data.steps, values = data.steps[name];
  const colours = [BLUE, PLUM], two = data.feet.length > 1;
  const traces = data.feet.map((side, index) => {
    const x = [], y = [];
    time.forEach((moment, step) => {
      if (seconds[step] === null) x.push(moment), y.push(null);
      if (foot[step] === index) x.push(moment), y.push(values[step]);
    });
    const mode = time.length < 1500 ? "lines+markers" : "lines";
    const label = two ? `${hover}, ${asText(side)}` : hover;
    return curve(x, y, colours[index], label, { mode, marker: { size: 4 } });
  });
  const key = two ? `  ${data.feet.map((side, i) => swatch(colours[i], side)).join(" · ")}` : "";
  return { title: title + key, height: 58, traces: hasValues(values) ? traces : [], scale };
}

function zoomTo(start, end) {
  const width = Math.min(Math.max(end - start, 0.2), data.duration);
  const left = Math.min(Math.max(start, 0), data.duration - width);
  return Plotly.relayout(timeline, { "xaxis.range": [left, left + width] });
}

function zoomBy(factor) {
  const [start, end] = timeline.layout.xaxis.range;
  const middle = (start + end) / 2, half = (factor * (end - start)) / 2;
  return zoomTo(middle - half, middle + half);
}

function drawTimeline() {
  const highest = data.steps.ratio.reduce((a, b) => Math.max(a, b), 1);
  const log = { type: "log", dtick: highest > 100 ? 2 : 1 };
  const ratioScale = highest > 8 ? log : { range: [0, 1.15 * highest] };
  // A log axis has no 0. This much still reads as 0.00.
  data.steps.ratio = data.steps.ratio.map((value) => value === null ? null : Math.max(value, 0.004));
  const ratio = stepRow("<b>V/c*</b>", "ratio", "V/c* %{y:.2f}", ratioScale);
  const speedKey = `${swatch(INK, "forward")} · ${swatch("#8c959f", "to the left")}`;
  const rows = [
    statusRow(),
    ratio,
    frameRow("<b>Fall probability</b>, %", [["fall", COLOURS[3], "Fall probability %{y:.0f}%"]], {
      range: [-4, 104], tickvals: [0, 50, 100],
    }),
    frameRow(`<b>Speed</b>, m/s  ${speedKey}`, [
      ["sideways", "#a8b0b9", "To the left %{y:.2f} m/s"],
      ["forward", INK, "Forward %{y:.2f} m/s"],
    ]),
    frameRow("<b>Tilt</b>, °", [["tilt", INK, "Tilt %{y:.1f}°"]], { rangemode: "tozero" }),
    stepRow("<b>Step time</b>, s", "seconds", "Step time %{y:.3f} s", { rangemode: "tozero" }),
    stepRow("<b>Step length</b>, m", "length", "Step length %{y:.3f} m", { rangemode: "tozero" }),
  ].filter((row) => row.traces.length);
  const layout = baseLayout({
    margin: { l: 36, r: 16, t: 4, b: 24 },
    xaxis: { range: [0, data.duration], spikethickness: 1, spikecolor: FAINT },
    // On a touch screen, a drag has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  });
  timeline.style.height = `${stackRows(layout, rows)}px`;
  const dotted = { color: FAINT, width: 1, dash: "dot" };
  if (ratio.axis) {
    const edge = { xref: "paper", x0: 0, x1: 1, yref: ratio.axis, y0: 1, y1: 1 };
    layout.shapes.push({ type: "line", line: dotted, ...edge });
  }
  data.incidents.forEach(({ time }, index) => {
    layout.annotations.push({
      text: `<b>${index + 1}</b>`, font: { color: "white" }, bgcolor: INK, borderpad: 2,
      x: time, yref: "y", y: 1, yanchor: "bottom", showarrow: false,
      captureevents: true, name: `incident${index + 1}`,
    });
  });
  Plotly.newPlot(timeline, rows.flatMap((row) => row.traces), layout, CONFIG);
  timeline.on("plotly_clickannotation", ({ annotation }) =>
    document.getElementById(annotation.name).scrollIntoView({ behavior: "smooth" }));
  timeline.on("plotly_doubleclick", () => zoomTo(0, data.duration));
  document.getElementById("zoom-in").onclick = () => zoomBy(0.5);
  document.getElementById("zoom-out").onclick = () => zoomBy(2);
  document.getElementById("zoom-all").onclick = () => zoomTo(0, data.duration);
}

drawTimeline();
