// The menus of the charts, and what is said beside them. charts.py makes their data.

// The data as the menus show them: one column in one frame.
class View {
  constructor(data) {
    this.data = data;
    this.column = byId("measure").selectedIndex;
    this.measure = data.measures[this.column];
    this.frame = data.frames[byId("frame").selectedIndex];
  }

  valueOf(replicate) {
    return replicate.values[this.column];
  }

  // A well or a dot. It tells its figures, and leads to its images.
  buttonFor(replicate, className) {
    const images = ["counted", "failed", "excluded", "stale"]
      .filter((state) => replicate[state] > 0)
      .map((state) => `${replicate[state]} ${state}`);
    const lines = [
      replicate.title,
      replicate.condition,
      `${this.measure.name}: ${formatted(this.valueOf(replicate))}`,
      `Images: ${images.join(", ")}`,
    ];
    const button = element("button", className);
    button.title = lines.filter(Boolean).join("\n");
    button.setAttribute("aria-label", button.title);
    button.addEventListener("click", () => gallery.choose(replicate));
    return button;
  }
}

function chartNotes(view) {
  const { conditions, replicates, measuresLeftOut } = view.data;
  const notes = new Set();
  if (view.measure.isSize) {
    const measured = replicates.filter((each) => each.unit && view.valueOf(each) !== null);
    const units = Array.from(new Set(measured.map((each) => each.unit))).sort();
    if (units.length > 1) {
      notes.add(`The sizes are in different units: ${units.join(", ")}.`);
    } else if (units.length === 1) {
      notes.add(`Unit of length: ${units[0]}.`);
    }
  }
  for (const condition of conditions) {
    if (condition.frame === view.frame) {
      notes.add(condition.statistics[view.column].note);
    }
  }
  if (measuresLeftOut > 0) {
    notes.add(`The tables have ${measuresLeftOut} more columns.`);
  }
  return Array.from(notes).filter(Boolean).join(" ");
}

function zPrimeLine(zPrime) {
  let value = "No Z′";
  if (zPrime.value !== null) {
    value = `Z′ = ${zPrime.value.toFixed(2)}`;
  }
  const controls = `${zPrime.positives} positive and ${zPrime.negatives} negative controls`;
  const details = [zPrime.plate, controls, zPrime.note].filter(Boolean).join(" · ");
  return element("p", "", element("strong", "", value), ` · ${details}`);
}

function drawCharts(data) {
  const view = new View(data);
  const isShown = (each) => each.measure === view.measure.name && each.frame === view.frame;
  byId("z-primes").replaceChildren(...data.zPrimes.filter(isShown).map(zPrimeLine));
  byId("chart-note").textContent = chartNotes(view);
  drawHeatMaps(view);
  drawDotPlot(view);
}

function startCharts(data) {
  byId("measure").append(...data.measures.map((measure) => new Option(measure.name)));
  byId("frame").append(...data.frames.map((frame) => new Option(frame)));
  byId("frame").selectedIndex = data.frames.length - 1; // where a treatment has acted longest
  byId("frames").hidden = data.frames.length === 1;
  byId("measure").addEventListener("change", () => drawCharts(data));
  byId("frame").addEventListener("change", () => drawCharts(data));
  drawCharts(data);
}

const chartData = JSON.parse(byId("chart-data").textContent);
if (chartData !== null) {
  startCharts(chartData);
}
