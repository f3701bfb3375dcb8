// A row for each condition: a dot for each replicate, their mean and SD, and their number.

const ABOUT_TICKS = 4;
const GOLDEN_STEP = 0.618; // spreads any number of dots evenly, and the same way every time

function drawDotPlot(view) {
  const { conditions, conditionColumns, replicates, replicateUnit } = view.data;
  byId("dot-plot").hidden = conditions.length === 0;
  const axis = axisOver(extentOf(replicates.map((replicate) => view.valueOf(replicate))));

  const ticks = axis.ticks.map((tick) => placed(element("span", "tick", tickText(tick)), tick, axis));
  const headings = element("tr", "", ...conditionColumns.map((name) => element("th", "", name)));
  headings.append(
    element("th", "plot", view.measure.name, element("div", "strip", ...ticks)),
    element("th", "number", "mean ± SD"),
    element("th", "number", `n (${replicateUnit}s)`),
  );
  const body = element("tbody");
  for (const condition of conditions) {
    if (condition.frame === view.frame) {
      body.append(conditionRow(condition, axis, view));
    }
  }
  document.querySelector("#dot-plot table").replaceChildren(element("thead", "", headings), body);
}

// An extent widened to round numbers, with ticks at those.
function axisOver(extent) {
  if (extent.isEmpty) {
    return { low: 0, high: 0, ticks: [] };
  }
  if (extent.low === extent.high) {
    return { ...extent, ticks: [extent.low] };
  }
  const rough = (extent.high - extent.low) / ABOUT_TICKS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(extent.low / step);
  const length = Math.ceil(extent.high / step) - first + 1;
  const ticks = Array.from({ length }, (_, index) => (first + index) * step);
  return { low: ticks[0], high: ticks.at(-1), ticks };
}

// With all its digits, as ticks may differ only in the last.
function tickText(tick) {
  return tick.toLocaleString("en", { maximumSignificantDigits: 10 });
}

function placed(mark, value, axis) {
  mark.style.left = `${100 * shareOf(value, axis)}%`;
  return mark;
}

function conditionRow(condition, axis, view) {
  const strip = element("div", "strip");
  strip.append(...axis.ticks.map((tick) => placed(element("i", "grid"), tick, axis)));
  condition.replicates.forEach((place, index) => {
    const replicate = view.data.replicates[place];
    const value = view.valueOf(replicate);
    if (value !== null) {
      const dot = view.buttonFor(replicate, `dot ${replicate.control ?? ""}`);
      dot.style.top = `${20 + 60 * ((0.5 + index * GOLDEN_STEP) % 1)}%`;
      strip.append(placed(dot, value, axis));
    }
  });

  const { n, mean, sd } = condition.statistics[view.column];
  let figures = formatted(mean);
  if (mean !== null) {
    strip.append(placed(element("i", "mean"), mean, axis));
  }
  if (sd !== null) {
    figures += ` ± ${formatted(sd)}`;
    const low = Math.max(mean - sd, axis.low);
    const high = Math.min(mean + sd, axis.high);
    const line = placed(element("i", "sd"), low, axis);
    line.style.width = `${100 * (shareOf(high, axis) - shareOf(low, axis))}%`;
    strip.append(line);
  }
  return element(
    "tr",
    "",
    ...condition.cells.map((cell) => element("td", "entry", element("div", "", cell || "–"))),
    element("td", "plot", strip),
    element("td", "number", figures),
    element("td", "number", n),
  );
}
