// Tables that sort, search and download. report/pages/packing.py packs their data.
// Text from a user's file goes into the page through textContent only.
"use strict";
const byId = (id) => document.getElementById(id);
const counted = (number) => number.toLocaleString("en-US");

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// As report/numbers.py writes it.
function figure(value) {
  if (!Number.isFinite(value)) return "";
  const size = Math.abs(value);
  if (size && size < 1e-4) return value.toExponential(3);
  const whole = size >= 1e6 || Number.isInteger(value);
  const digits = whole || size >= 100 ? { maximumFractionDigits: whole ? 0 : 1 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

async function inflated(text) {
  const bytes = Uint8Array.from(atob(text), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack(text, kind) {
  const Values = { u2: Uint16Array, u4: Uint32Array, f4: Float32Array, f8: Float64Array }[kind];
  const planes = await inflated(text), bytes = new Uint8Array(planes.length);
  const width = Values.BYTES_PER_ELEMENT, length = planes.length / width;
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < length; i++) bytes[i * width + plane] = planes[plane * length + i];
  }
  return new Values(bytes.buffer);
}

async function unpackColumn(column) {
  const values = await unpack(column.values, column.kind);
  if (!column.words) return values;
  const words = JSON.parse(new TextDecoder().decode(await inflated(column.words)));
  return Array.from(values, (position) => words[position]);
}

// A field of a CSV file. Text that a spreadsheet would run as a formula gets a leading apostrophe.
function csvField(value) {
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  const text = value.replace(/^(\s*[=+\-@]|[\t\r])/, "'$1");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

class PageTable {
  constructor(holder) {
    this.holder = holder;
    this.table = holder.querySelector("table");
    this.heads = [...this.table.tHead.rows[0].cells];
    this.names = this.heads.map((head) => head.textContent);
    this.amounts = this.heads.map((head) => head.classList.contains("number"));
    this.search = element("input", { type: "search", placeholder: "Search", ariaLabel: `Search ${holder.dataset.name}` });
    this.status = element("span", { className: "aside", role: "status" });
    const save = element("button", { textContent: "Download CSV", onclick: () => this.download() });
    if (holder.dataset.length > 10) {
      holder.querySelector(".rows").before(element("div", { className: "tools" }, this.search, save, this.status));
    }
    this.search.oninput = () => this.draw();
    this.heads.forEach((head, at) => {
      head.replaceChildren(element("button", { textContent: this.names[at], onclick: () => this.sort(at) }));
    });
    this.tell(Number(holder.dataset.length));
  }

  async open() {
    this.opened ??= Promise.all(JSON.parse(this.holder.querySelector("script").textContent).map(unpackColumn));
    this.columns = await this.opened;
    this.order ??= [...this.columns[0].keys()];
  }

  text(row, at) {
    const value = this.columns[at][row];
    return this.amounts[at] ? figure(value) : Number.isNaN(value) ? "" : String(value);
  }

  async sort(at) {
    await this.open();
    const before = this.heads[at].ariaSort, values = this.columns[at];
    const sign = (before ? before === "ascending" : this.amounts[at]) ? -1 : 1;
    const compare = Array.isArray(values) ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
    const blank = (row) => values[row] === "" || Number.isNaN(values[row]);
    this.order.sort((a, b) => blank(a) - blank(b) || sign * compare(values[a], values[b]) || 0);
    this.heads.forEach((head, other) => (head.ariaSort = other !== at ? null : sign > 0 ? "ascending" : "descending"));
    await this.draw();
  }

  async draw() {
    await this.open();
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const line = (row) => this.names.map((_, at) => this.text(row, at)).join("\n").toLowerCase();
    if (words.length) this.lines ??= this.order.map((_, row) => line(row));
    const found = this.order.filter((row) => words.every((word) => this.lines[row].includes(word)));
    this.table.tBodies[0].replaceChildren(...found.slice(0, this.holder.dataset.shown).map((row) => this.row(row)));
    if (this.table.tFoot) this.table.tFoot.hidden = words.length > 0;
    this.tell(found.length, words.length > 0);
  }

  row(row) {
    const cells = this.names.map((_, at) => element("td", { className: this.amounts[at] ? "number" : "" }, this.text(row, at)));
    if (this.columns.length > this.names.length) {
      const link = element("a", { href: "#explore" }, this.text(row, 0));
      link.dataset.place = this.columns.at(-1)[row];
      cells[0].replaceChildren(link);
    }
    return element("tr", {}, ...cells);
  }

  tell(found, searched) {
    const { length, shown } = this.holder.dataset;
    const rows = `${searched ? `${counted(found)} of ` : ""}${counted(Number(length))} rows`;
    this.status.textContent = rows + (found > shown ? `; the first ${shown} are shown` : "");
  }

  async download() {
    await this.open();
    const rows = this.order.map((row) => this.names.map((_, at) => this.columns[at][row]));
    const text = [this.names, ...rows].map((row) => row.map(csvField).join(",")).join("\n") + "\n";
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    element("a", { href, download: `${this.holder.dataset.name.toLowerCase().replace(/\W+/g, "-")}.csv` }).click();
  }
}

for (const data of document.querySelectorAll(".table > script")) new PageTable(data.parentElement);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
