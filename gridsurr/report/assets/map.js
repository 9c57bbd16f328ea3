// The report's map. report/web_map.py packs its data. Text from a user's file goes in through textContent only.
(async () => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("map-data").textContent);
  const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  async function unpack(text, width) {
    const packed = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    const values = new Uint32Array(bytes.length / width);
    for (let plane = 0; plane < width; plane++) {
      for (let i = 0; i < values.length; i++) values[i] |= bytes[plane * values.length + i] << (8 * plane);
    }
    return values;
  }

  async function rings(borders) {
    const steps = (await unpack(borders.steps, 4)).values();
    const next = () => {
      const step = steps.next().value;
      return (step % 2 ? -(step + 1) / 2 : step / 2) * borders.unit;
    };
    let x = 0, y = 0;
    return borders.sizes.map((size) => Array.from({ length: size }, () => ((x += next()), (y += next()), [y, x])));
  }

  async function openGrid(grid) {
    const [counties, states] = [await rings(grid.counties), await rings(grid.states)];
    const held = await unpack(grid.held, 4);
    const starts = new Uint32Array(held.length + 1);
    held.forEach((number, cell) => (starts[cell + 1] = starts[cell] + number));
    const bounds = [[0, 0], [grid.size[1] * grid.aspect, grid.size[0]]];
    const line = (points, style) => L.polyline(points, { interactive: false, ...style });
    const gaps = counties.filter((_, i) => Object.hasOwn(data.filled, grid.counties.ids[i]));
    const bold = gaps.length > 300 ? 1 : 2.5;
    const marks = grid.markers.map((place, i) => {
      const [text, located] = data.markers[i];
      const style = { radius: located ? 4 : 8, color: "#0072b2", weight: 1.5, fillOpacity: located ? 0.6 : 0.1 };
      return L.circleMarker(place, style).bindTooltip(() => element("span", { textContent: text }));
    });
    return {
      bounds,
      starts,
      holders: await unpack(grid.holders, 4),
      wells: grid.wells && (await unpack(grid.wells, 4)),
      base: L.layerGroup([
        line(counties, { color: "#8d949c", weight: 0.6 }),
        line(states, { color: "#20262e", weight: 1.2 }),
        L.rectangle(bounds, { color: "#175a9c", weight: 1, dashArray: "6 4", fill: false, interactive: false }),
      ]),
      filled: L.layerGroup(gaps.map((ring) => L.polygon(ring, { color: "#009e73", weight: bold, fill: false, interactive: false }))),
      flagged: L.layerGroup(marks),
    };
  }

  async function cellValues(layer) {
    const steps = await unpack(layer.steps, 2);
    return Float64Array.from(steps, (step) => step && layer.low * (layer.high / layer.low) ** ((step - 1) / data.steps));
  }

  function picture(grid, layer, values) {
    const [ncols, nrows] = grid.size, [low, high] = layer.scale, last = data.colours.length - 1;
    const image = new ImageData(ncols, nrows);
    values.forEach((value, cell) => {
      if (!value) return;
      const row = Math.floor(cell / ncols), drawn = layer.pollutant ? value / grid.km2[row] : value;
      const shade = Math.floor((Math.log(drawn / low) / Math.log(high / low)) * (last + 1));
      const pixel = (nrows - 1 - row) * ncols + (cell % ncols);
      image.data.set([...data.colours[Math.max(0, Math.min(last, shade))], 255], 4 * pixel);
    });
    const canvas = element("canvas", { width: ncols, height: nrows });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas.toDataURL();
  }

  const map = L.map("map", { crs: L.CRS.Simple, preferCanvas: true, minZoom: -4, maxZoom: 9, zoomSnap: 0.25 });
  map.attributionControl.setPrefix("Leaflet");
  map.createPane("cells").style.zIndex = 300;
  for (const [id, position] of [["readout", "topright"], ["legend", "bottomleft"]]) {
    Object.assign(L.control({ position }), { onAdd: () => element("div", { id, className: "panel" }) }).addTo(map);
  }
  const shown = L.layerGroup().addTo(map);
  const outline = L.rectangle([[0, 0], [0, 0]], { color: "#000", weight: 1.5, fill: false, interactive: false });
  let now = null, turn = 0;

  function drawLegend(layer) {
    const [low, high] = layer.scale;
    const ramp = element("div", { className: "ramp" }), ticks = element("div", { className: "ticks" });
    ramp.style.background = `linear-gradient(to right, ${data.colours.map((rgb) => `rgb(${rgb})`)})`;
    ticks.append(...[low, Math.sqrt(low * high), high].map((value) => element("span", { textContent: figure(value) })));
    byId("legend").replaceChildren(`${layer.units}, log scale`, ramp, ticks);
  }

  async function show() {
    const mine = ++turn, grid = data.grids[byId("grid").selectedIndex];
    byId("map").dataset.showing = "";
    const layer = grid.layers.find((item) => item.title === byId("layer").value) ?? grid.layers[0];
    const [parts, values] = [await (grid.parts ??= openGrid(grid)), await cellValues(layer)];
    if (mine !== turn) return;
    if (now?.grid !== grid) {
      byId("layer").replaceChildren(...grid.layers.map((item) => new Option(item.title, item.title, false, item === layer)));
      map.fitBounds(grid.view, { animate: false });
    }
    now = { grid, layer, parts, values };
    shown.clearLayers().addLayer(parts.base);
    shown.addLayer(L.imageOverlay(picture(grid, layer, values), parts.bounds, { className: "cells", pane: "cells" }));
    for (const name of ["filled", "flagged"]) if (byId(name).checked) shown.addLayer(parts[name]);
    drawLegend(layer);
    byId("readout").textContent = "Point at a cell.";
    byId("map-note").textContent =
      `${grid.name}, ${grid.cell} cells. ${layer.about}. Values are rounded to three digits.` +
      (grid.omitted && ` Left out to keep this page small, and drawn in the grid's maps folder: ${grid.omitted}.`);
    byId("map").dataset.showing = `${grid.name} ${layer.title}`;
  }

  function describe({ latlng }) {
    if (!now) return;
    const { grid, layer, parts, values } = now;
    const col = Math.floor(latlng.lng), row = Math.floor(latlng.lat / grid.aspect), cell = row * grid.size[0] + col;
    if (col < 0 || row < 0 || col >= grid.size[0] || row >= grid.size[1]) {
      byId("readout").textContent = "Off the grid.";
      outline.remove();
      return;
    }
    const lines = [`Column ${col + 1}, row ${row + 1}`];
    if (layer.pollutant) lines.push(`${figure(values[cell])} short tons a year`);
    lines.push(`${figure(values[cell] / (layer.pollutant ? grid.km2[row] : 1))} ${layer.units}`);
    if (parts.wells) lines.push(`Wells: ${parts.wells[cell].toLocaleString("en-US")}`);
    for (const holder of parts.holders.subarray(parts.starts[cell], parts.starts[cell + 1])) {
      const id = grid.ids[holder], own = (table) => (Object.hasOwn(table, id) ? table[id] : "");
      lines.push(`${own(data.names)} ${id}${own(data.filled) && ` (filled: ${own(data.filled)})`}`.trim());
    }
    byId("readout").textContent = lines.join("\n");
    outline.setBounds([[row * grid.aspect, col], [(row + 1) * grid.aspect, col + 1]]).addTo(map);
  }

  byId("grid").append(...data.grids.map((grid) => new Option(grid.name)));
  byId("flagged-label").append(data.capped ? " (the first only)" : ` (${figure(data.markers.length)})`);
  byId("filled-label").append(` (${Object.keys(data.filled).length.toLocaleString("en-US")})`);
  byId("controls").addEventListener("change", show);
  map.on("mousemove click", describe);
  await show();
})();
