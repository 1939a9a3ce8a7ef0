// What the timeline and the incidents' plots share.

const data = JSON.parse(document.getElementById("data").textContent);
const LEVELS = ["IDLE", "OK", "WARNING", "CRITICAL", "STALE"];
const INK = "#1c2128", FAINT = "#57606a", RULE = "#e9ecf0", BLUE = "#0072b2", PLUM = "#b5569a";
const CONFIG = { responsive: true, displayModeBar: false, showTips: false, doubleClick: false };

function levelColour(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.className = name;
  const colour = getComputedStyle(probe).getPropertyValue("--level").trim();
  probe.remove();
  return colour;
}
const COLOURS = LEVELS.map(levelColour);

// Plotly reads tags in its labels, and a user's names must stay text.
function asText(name) {
  return name.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

function baseLayout(more) {
  return {
    font: { family: "system-ui, sans-serif", size: 11, color: FAINT },
    hoverlabel: { bgcolor: "white", bordercolor: "#c4cad1", font: { color: INK, size: 12 } },
    showlegend: false,
    annotations: [],
    shapes: [],
    ...more,
  };
}

// Gives each row a y axis under its title, all on one x axis. Returns the height in pixels.
function stackRows(layout, rows) {
  const TITLE = 27;
  const total = rows.reduce((sum, row) => sum + TITLE + row.height, 0);
  let top = total;
  rows.forEach((row, index) => {
    const suffix = index ? index + 1 : "";
    top -= TITLE;
    row.axis = `y${suffix}`;
    layout[`yaxis${suffix}`] = {
      domain: [(top - row.height) / total, top / total],
      fixedrange: true, gridcolor: RULE, zerolinecolor: "#c4cad1", nticks: 5,
      ticks: "outside", ticklen: 4, tickcolor: "white",
      ...row.scale,
    };
    layout.annotations.push({
      text: row.title, font: { size: 12, color: INK }, showarrow: false,
      xref: "paper", x: 0, xanchor: "left", yref: "paper", y: top / total, yanchor: "bottom",
    });
    row.traces.forEach((trace) => (trace.yaxis = row.axis));
    top -= row.height;
  });
  layout.xaxis = {
    anchor: rows.at(-1).axis, gridcolor: RULE, zeroline: false, ticksuffix: " s",
    ticks: "outside", ticklen: 5, tickcolor: "white",
    exponentformat: "none", hoverformat: ".2f", ...layout.xaxis,
  };
  Object.assign(layout, { hovermode: "x unified", hoversubplots: "axis" });
  return total + layout.margin.t + layout.margin.b;
}

function curve(x, y, colour, hover, more) {
  const line = { color: colour, width: 1.4 };
  return { x, y, mode: "lines", line, hovertemplate: `${hover}<extra></extra>`, ...more };
}
