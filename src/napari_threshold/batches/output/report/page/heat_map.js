// A grid of wells for each plate, coloured by the chosen column.

// Five colours along viridis, which reads the same to the colour-blind and in grey.
const COLOURS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
const DARK_BELOW = 0.6; // of the colour scale
const CONTROL_SIGNS = { positive: "+", negative: "−" };
const MOST_COLUMNS_BESIDE_PLOT = 24;

function colourAt(share) {
  const place = share * (COLOURS.length - 1);
  const below = Math.min(Math.floor(place), COLOURS.length - 2);
  const mixed = COLOURS[below].map((start, channel) =>
    Math.round(start + (place - below) * (COLOURS[below + 1][channel] - start)),
  );
  return `rgb(${mixed})`;
}

function drawHeatMaps(view) {
  const { plates, replicates } = view.data;
  byId("heat-maps").hidden = plates.length === 0;
  const isWide = plates.length > 1 || plates.some((each) => each.columns > MOST_COLUMNS_BESIDE_PLOT);
  byId("heat-maps").classList.toggle("wide", isWide);

  // One scale for all plates and frames, so that a colour always means the same.
  const wells = plates.flatMap((plate) => plate.wells);
  const extent = extentOf(wells.map((well) => view.valueOf(replicates[well.replicate])));
  byId("plates").replaceChildren(...plates.map((plate) => plateFigure(plate, extent, view)));

  const [low, bar, high] = byId("colour-bar").children;
  bar.style.background = `linear-gradient(to right, ${COLOURS.map((rgb) => `rgb(${rgb})`)})`;
  low.textContent = "";
  high.textContent = "No well has a value.";
  if (!extent.isEmpty) {
    low.textContent = formatted(extent.low);
    high.textContent = formatted(extent.high);
  }
}

function plateFigure(plate, extent, view) {
  const imaged = new Map();
  for (const well of plate.wells) {
    const replicate = view.data.replicates[well.replicate];
    if (replicate.frame === view.frame) {
      imaged.set(`${well.row} ${well.column}`, replicate);
    }
  }
  const columns = Array.from({ length: plate.columns }, (_, index) => index + 1);
  const grid = element("div", "plate", element("span"));
  grid.append(...columns.map((column) => element("span", "", column)));
  plate.rows.forEach((letters, index) => {
    grid.append(element("span", "", letters));
    for (const column of columns) {
      grid.append(wellElement(imaged.get(`${index + 1} ${column}`), extent, view));
    }
  });
  const figure = element("figure", "", element("figcaption", "", plate.title), grid);
  figure.style.setProperty("--columns", plate.columns);
  return figure;
}

function wellElement(replicate, extent, view) {
  if (replicate === undefined) {
    return element("i", "well empty");
  }
  const well = view.buttonFor(replicate, "well");
  const value = view.valueOf(replicate);
  if (value !== null) {
    const share = shareOf(value, extent);
    well.style.backgroundColor = colourAt(share);
    well.classList.toggle("on-dark", share < DARK_BELOW);
    well.classList.toggle("doubtful", gallery.isDoubtful(replicate));
    well.textContent = CONTROL_SIGNS[replicate.control] ?? "";
  } else if (replicate.counted === 0 && replicate.failed > 0) {
    well.classList.add("failed");
  } else if (replicate.counted === 0 && replicate.excluded > 0) {
    well.classList.add("excluded");
  } else {
    well.classList.add("valueless");
    well.classList.toggle("doubtful", gallery.isDoubtful(replicate));
  }
  return well;
}
