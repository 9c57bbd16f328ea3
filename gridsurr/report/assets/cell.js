// The account of a clicked cell, as `gridsurr explain --cell` gives it. report/pages/cell_data.py packs its data.
"use strict";
const exact = (value) =>
  value.toLocaleString("en-US", Math.abs(value) >= 1 ? { minimumFractionDigits: 3 } : { maximumSignificantDigits: 6 });

// A packed table's rows as objects, gathered under a key.
async function gathered(table, keyOf) {
  const columns = await Promise.all(table.map(unpackColumn)), found = new Map();
  for (let at = 0; at < columns[0].length; at++) {
    const row = Object.fromEntries(table.map((column, i) => [column.name, columns[i][at]])), key = keyOf(row);
    if (found.has(key)) found.get(key).push(row);
    else found.set(key, [row]);
  }
  return found;
}

function plainTable(names, amounts, rows, total) {
  const cell = (tag, text, at) => {
    const made = element(tag, { className: amounts.includes(at) ? "number" : text.length > 18 ? "long" : "" }, text);
    made.style.setProperty("--label", JSON.stringify(names[at]));
    return made;
  };
  const line = (tag, texts) => element("tr", {}, ...texts.map((text, at) => cell(tag, text, at)));
  const parts = [element("thead", {}, line("th", names)), element("tbody", {}, ...rows.map((row) => line("td", row)))];
  if (total) parts.push(element("tfoot", {}, line("td", total)));
  return element("div", { className: "rows stacks", tabIndex: 0 }, element("table", {}, ...parts));
}

class CellAccounts {
  constructor(data, countyNames) {
    Object.assign(this, { data, countyNames });
  }

  // A row for each pollutant, county and SCC, the most tons first.
  async parts(grid, cell) {
    const sources = await (this.sources ??= gathered(this.data.tons, (row) => row.fips));
    const fractions = (await (grid.byCell ??= gathered(grid.fractions, (row) => row.cell))).get(cell) ?? [];
    const parts = new Map();
    for (const row of [...new Set(fractions.map((row) => row.fips))].flatMap((fips) => sources.get(fips))) {
      const key = JSON.stringify([row.pollutant, row.fips, row.scc]);
      if (!parts.has(key)) parts.set(key, { ...row, county: 0, tons: 0 });
      const part = parts.get(key);
      const share = fractions.find((f) => f.fips === row.fips && f.surrogate === row.surrogate && f.month === row.month);
      part.county += row.tons;
      if (share) Object.assign(part, { tons: part.tons + row.tons * share.fraction, source: share.source });
    }
    return [...parts.values()].filter((part) => part.tons).sort((a, b) => b.tons - a.tons);
  }

  county = (fips) => `${this.countyNames.get(fips) ?? ""} ${fips}`.trim();
  surrogate = (code) => `${code} ${this.data.surrogates[code] ?? ""}`.trim();

  pollutant(title, parts, open) {
    const tons = exact(parts.reduce((sum, part) => sum + part.tons, 0));
    const rows = parts.map((part) => [
      this.county(part.fips),
      `${part.scc} ${this.data.categories[part.scc]}`,
      ...[part.county, part.tons / part.county, part.tons].map(exact),
      this.surrogate(part.surrogate) + (part.source === part.surrogate ? "" : `; gap filled from ${this.surrogate(part.source)}`),
    ]);
    const names = ["county", "SCC", "county tons", "\u00d7 fraction", "= tons", "surrogate"];
    const table = plainTable(names, [2, 3, 4], rows, ["Total", "", "", "", tons, ""]);
    return element("details", { open }, element("summary", {}, `${title}: ${tons} tons`), table);
  }

  // The wells behind some parts, those of the largest part first.
  async wells(grid, cell, parts) {
    const wells = grid.wells && (await (grid.wellsByCell ??= gathered(grid.wells, (row) => row.cell))).get(cell);
    const behind = new Set(parts.flatMap((part) => (wells ?? []).filter((w) => w.source === part.source && w.fips === part.fips)));
    const rows = [...behind].map((well) => [
      this.surrogate(well.source),
      this.county(well.fips),
      well.id,
      well.file,
      well.line ? String(well.line) : "",
      Number.isNaN(well.weight) ? "withheld" : `${figure(well.weight)} ${this.data.units[well.source]}`,
      Number.isNaN(well.share) ? "" : figure(100 * well.share),
    ]);
    const names = ["surrogate", "county", "well", "file", "line", "weight", "% of these"];
    const heading = element("h3", {}, "The wells that weigh most, among each county's in this cell");
    return rows.length ? [heading, plainTable(names, [5, 6], rows)] : [];
  }

  // The elements that explain a cell, with the pollutant on the map first.
  async explain(name, cell, place, first) {
    const grid = Object.hasOwn(this.data.grids, name) && this.data.grids[name], { pollutants, omitted } = this.data;
    const parts = grid ? await this.parts(grid, cell) : [], of = (code) => parts.filter((part) => part.pollutant === code);
    const order = pollutants.filter(([code]) => of(code).length).sort((a, b) => (b[0] === first) - (a[0] === first));
    const blocks = order.map(([code, title], at) => this.pollutant(title, of(code), !at));
    if (order.length) blocks.splice(1, 0, ...(await this.wells(grid, cell, of(order[0][0]))));
    else blocks.push(element("p", {}, grid ? "No emissions fall in it." : "This grid is too large to explain on a page."));
    const left = omitted && `${omitted} would not fit on this page. `;
    const command = element("code", {}, `gridsurr explain --from FOLDER --grid ${name} --cell ${place}`);
    return [...blocks, element("p", { className: "aside" }, `${left}For any cell's whole account: `, command)];
  }
}
