// The report's map. report/pages/web_map.py packs its data. Text from a user's file goes in through textContent only.
(async () => {
  "use strict";
  const data = JSON.parse(byId("map-data").textContent), names = new Map(data.names), filled = new Map(data.filled);
  [byId("stand-in").hidden, byId("live").hidden] = [true, false];
  const accounts = data.cells && new CellAccounts(data.cells, names);
  const rounded = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

  async function rings(borders) {
    const steps = (await unpack(borders.steps, "u4")).values();
    const next = () => {
      const step = steps.next().value;
      return (step % 2 ? -(step + 1) / 2 : step / 2) * borders.unit;
    };
    let x = 0, y = 0;
    return borders.sizes.map((size) => Array.from({ length: size }, () => ((x += next()), (y += next()), [y, x])));
  }

  async function openGrid(grid) {
    const [counties, states] = [await rings(grid.counties), await rings(grid.states)];
    const held = await unpack(grid.held, "u4");
    const starts = new Uint32Array(held.length + 1);
    held.forEach((number, cell) => (starts[cell + 1] = starts[cell] + number));
    const bounds = [[0, 0], [grid.size[1] * grid.aspect, grid.size[0]]];
    const line = (points, style) => L.polyline(points, { interactive: false, ...style });
    const gaps = counties.filter((_, i) => filled.has(grid.counties.ids[i]));
    const bold = gaps.length > 300 ? 1 : 2;
    const marks = grid.markers.map((place, i) => {
      const [text, located, wells] = data.markers[i];
      const style = { radius: located ? Math.min(2.5 + Math.sqrt(wells) / 2, 7) : 9, color: "#004c78", fillColor: "#7fe0ff", weight: 1.5, fillOpacity: located ? 0.9 : 0.2 };
      return L.circleMarker(place, style).bindTooltip(() => element("span", { textContent: text }));
    });
    return {
      bounds,
      starts,
      counties,
      holders: await unpack(grid.holders, "u4"),
      wells: grid.wells && (await unpack(grid.wells, "u4")),
      base: L.layerGroup([
        line(counties, { color: "#8d949c", weight: 0.6 }),
        line(states, { color: "#20262e", weight: 1.2 }),
        line(grid.tribal ? await rings(grid.tribal) : [], { color: "#6b3500", weight: 1.5 }),
        L.rectangle(bounds, { color: "#175a9c", weight: 1, dashArray: "6 4", fill: false, interactive: false }),
      ]),
      filled: L.layerGroup(gaps.map((ring) => L.polygon(ring, { color: "#009e73", weight: bold, fill: false, interactive: false }))),
      flagged: L.layerGroup(marks),
    };
  }

  async function cellValues(layer) {
    const steps = await unpack(layer.steps, "u2");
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

  // One finger and the bare wheel are left to scroll the page.
  const handling = { scrollWheelZoom: false, dragging: !L.Browser.mobile, keyboard: false, boxZoom: false };
  const map = L.map("map", { crs: L.CRS.Simple, preferCanvas: true, minZoom: -4, maxZoom: 9, zoomSnap: 0.25, ...handling });
  map.attributionControl.setPrefix("Leaflet");
  map.createPane("cells").style.zIndex = 300;
  const readout = element("div", { id: "readout", className: "panel", role: "status" });
  Object.assign(L.control({ position: "topright" }), { onAdd: () => readout }).addTo(map);
  const shown = L.layerGroup().addTo(map), marked = { color: "#000", fill: false, interactive: false };
  const outline = L.rectangle([[0, 0], [0, 0]], { weight: 1, ...marked }), chosen = L.polygon([], { weight: 3, ...marked });
  let now = null, turn = 0, cursor = null;

  function drawLegend(layer) {
    const [low, high] = layer.scale;
    const ticks = [low, Math.sqrt(low * high), high].map((value) => element("span", {}, rounded(value)));
    const ramp = element("div", { className: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${data.colours.map((rgb) => `rgb(${rgb})`)})`;
    const keys = { county: "County", state: "State", edge: "Grid's edge", chosen: "Chosen" };
    if (byId("flagged").checked && data.markers.length) Object.assign(keys, { flag: "Flagged wells", lost: "Flagged, with no location" });
    if (now.grid.tribal) keys.tribal = "Tribal land";
    if (byId("filled").checked) keys.gap = "Gap-filled county";
    byId("legend").replaceChildren(
      element("div", {}, `${layer.units}, log scale`, ramp, element("div", { className: "ticks" }, ...ticks)),
      ...Object.entries(keys).map(([className, words]) => element("span", {}, element("i", { className }), words)),
    );
  }

  async function show() {
    const mine = ++turn, grid = data.grids[byId("grid").selectedIndex];
    byId("map").dataset.showing = "";
    const layer = grid.layers.find((item) => item.title === byId("layer").value) ?? grid.layers[0];
    const [parts, values] = [await (grid.parts ??= openGrid(grid)), await cellValues(layer)];
    if (mine !== turn) return;
    if (now?.layer !== layer) {
      byId("account").replaceChildren();
      chosen.remove();
    }
    if (now?.grid !== grid) {
      byId("layer").replaceChildren(...grid.layers.map((item) => new Option(item.title, item.title, false, item === layer)));
      map.fitBounds(grid.view, { animate: false });
      outline.remove();
      cursor = null;
    }
    now = { grid, layer, parts, values };
    shown.clearLayers().addLayer(parts.base);
    shown.addLayer(L.imageOverlay(picture(grid, layer, values), parts.bounds, { className: "cells", pane: "cells" }));
    for (const name of ["filled", "flagged"]) if (byId(name).checked) shown.addLayer(parts[name]);
    drawLegend(layer);
    readout.textContent = "Point at a cell.";
    byId("map-note").textContent =
      `${grid.name}, ${grid.cell} cells. ${layer.about}. Values are rounded to three digits.` +
      (grid.omitted && ` Left out to keep this page small, and drawn in the grid's maps folder: ${grid.omitted}.`);
    byId("map").dataset.showing = `${grid.name} ${layer.title}`;
  }

  const cellAt = ({ lat, lng }) => [Math.floor(lng) + 1, Math.floor(lat / now.grid.aspect) + 1];
  const boxOf = ([col, row]) => L.latLngBounds([(row - 1) * now.grid.aspect, col - 1], [row * now.grid.aspect, col]);
  const isOnGrid = (place) => place.every((number, axis) => number >= 1 && number <= now.grid.size[axis]);
  const numberOf = ([col, row]) => (row - 1) * now.grid.size[0] + col - 1;

  function describe(place) {
    const { grid, layer, parts, values } = now, cell = numberOf(place);
    if (!isOnGrid(place)) {
      readout.textContent = "Off the grid.";
      outline.remove();
      return;
    }
    const lines = [`Column ${place[0]}, row ${place[1]}`];
    if (layer.pollutant) lines.push(`${rounded(values[cell])} short tons ${layer.per}`);
    lines.push(`${rounded(values[cell] / (layer.pollutant ? grid.km2[place[1] - 1] : 1))} ${layer.units}`);
    if (parts.wells) lines.push(`Wells: ${counted(parts.wells[cell])}`);
    for (const holder of parts.holders.subarray(parts.starts[cell], parts.starts[cell + 1])) {
      const id = grid.ids[holder];
      lines.push(`${names.get(id) ?? ""} ${id}${filled.has(id) ? ` (filled: ${filled.get(id)})` : ""}`.trim());
    }
    readout.textContent = lines.join("\n");
    outline.setBounds(boxOf((cursor = place))).addTo(map);
  }

  async function explain(place) {
    describe(place);
    if (!accounts || !isOnGrid(place)) return;
    const { grid, layer, parts } = now, cell = numberOf(place), box = boxOf(place);
    chosen.setLatLngs([box.getSouthWest(), box.getNorthWest(), box.getNorthEast(), box.getSouthEast()]).addTo(map);
    const wells = parts.wells ? `; ${counted(parts.wells[cell])} well${parts.wells[cell] === 1 ? "" : "s"}` : "";
    const heading = element("h2", {}, `${grid.name} cell ${place}: short tons ${grid.layers[0].per}${wells}`);
    const account = await accounts.explain(grid.name, cell, place, layer.pollutant);
    if (now.layer !== layer) return;
    byId("account").replaceChildren(heading, ...account);
    byId("account").querySelectorAll(".rows").forEach(watchEdges);
    heading.scrollIntoView({ block: "nearest" });
  }

  function onKey(event) {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (event.target !== byId("map") || !now || event.ctrlKey || event.metaKey || event.altKey) return;
    if (step) {
      const moved = (cursor ?? highestCell()).map((number, axis) => number + step[axis] * (event.shiftKey ? 10 : 1));
      describe(moved.map((number, axis) => Math.max(1, Math.min(number, now.grid.size[axis]))));
      map.panInside(boxOf(cursor).getCenter(), { padding: [40, 40], animate: false });
    } else if (event.key === "Enter") explain(cursor ?? highestCell());
    else if ("+=-".includes(event.key)) map.setZoom(map.getZoom() + (event.key === "-" ? -1 : 1));
    else return;
    event.preventDefault();
  }

  function keepInside({ tooltip }) {
    const tip = tooltip.getElement();
    tip.style.translate = "";
    const [box, frame] = [tip, byId("map")].map((part) => part.getBoundingClientRect());
    const shift = (near, far) => Math.max(frame[near] + 4 - box[near], Math.min(frame[far] - 4 - box[far], 0));
    tip.style.translate = `${shift("left", "right")}px ${shift("top", "bottom")}px`;
  }

  function highestCell() {
    const cell = now.values.reduce((best, value, at) => (value > now.values[best] ? at : best), 0);
    return [(cell % now.grid.size[0]) + 1, Math.floor(cell / now.grid.size[0]) + 1];
  }

  function onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    map.setZoomAround(map.mouseEventToContainerPoint(event), map.getZoom() - Math.sign(event.deltaY) / 2, { animate: false });
  }

  // Follow a link from the tables of top cells and counties.
  async function goTo({ grid, pollutant, cell, county }) {
    if (grid) byId("grid").value = grid;
    await show();
    byId("layer").value = (now.grid.layers.find((layer) => layer.pollutant === pollutant) ?? now.layer).title;
    await show();
    const border = now.parts.counties.filter((_, i) => now.grid.counties.ids[i] === county);
    if (cell) {
      map.fitBounds(boxOf(cell).pad(10), { animate: false });
      await explain(cell);
    } else if (border.length) map.fitBounds(chosen.setLatLngs(border).addTo(map).getBounds().pad(0.5), { animate: false });
    byId("map").focus({ preventScroll: true });
  }

  const onMap = data.markers.reduce((sum, marker) => sum + marker[2], 0);
  byId("grid").append(...data.grids.map((grid) => new Option(grid.name)));
  byId("flagged-label").append(` (${onMap < data.flagged ? `${counted(onMap)} of ` : ""}${counted(data.flagged)})`);
  byId("filled-label").append(` (${counted(filled.size)}, with ${counted(data.gaps)} gaps)`);
  byId("controls").addEventListener("change", show);
  await show();
  map.on("tooltipopen", keepInside);
  map.on("mousemove", ({ latlng }) => describe(cellAt(latlng))).on("click", ({ latlng }) => explain(cellAt(latlng)));
  Object.assign(byId("map"), { tabIndex: 0, onkeydown: onKey }).addEventListener("wheel", onWheel, { passive: false });
  byId("map").addEventListener("focus", () => cursor || describe(highestCell()));
  document.addEventListener("click", ({ target }) => target.dataset?.place && goTo(JSON.parse(target.dataset.place)));
})();
