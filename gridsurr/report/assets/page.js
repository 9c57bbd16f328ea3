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

// A search's word, and for an API number its other forms: without dashes, and without the zeros of a first wellbore.
function formsOf(word) {
  if (!/^\d[\d-]{4,}$/.test(word)) return [word];
  const digits = word.replaceAll("-", "");
  return [word, digits, digits.replace(/^(\d{10})0{2,4}$/, "$1")];
}

// Where a table scrolls sideways: say so, and blank the numbers of a column that is only partly in sight.
function watchEdges(rows) {
  const hint = element("p", { className: "sideways aside" }), style = element("style", {});
  const name = `rows-${(watchEdges.count = (watchEdges.count ?? 0) + 1)}`;
  rows.classList.add(name);
  rows.after(hint, style);
  const update = () => {
    const heads = [...rows.querySelector("tr").cells], boxes = heads.map((head) => head.getBoundingClientRect());
    const right = rows.getBoundingClientRect().left + rows.clientWidth, scrolls = rows.scrollWidth > rows.clientWidth + 1;
    const cut = [...heads.keys()].filter((at) => scrolls && at && (boxes[at].right > right + 4 || boxes[at].left < boxes[0].right - 4));
    const partly = cut.filter((at) => boxes[at].left < right && boxes[at].right > boxes[0].right);
    style.textContent = partly.map((at) => `@media screen { .${name} td.number:nth-child(${at + 1}) { color: transparent } }`).join("");
    hint.textContent = cut.length ? `\u2194 Scroll sideways for ${cut.length} more column${cut.length > 1 ? "s" : ""}.` : "";
  };
  rows.addEventListener("scroll", update, { passive: true });
  const sizes = new ResizeObserver(() => requestAnimationFrame(update));
  [rows, rows.querySelector("table")].forEach((part) => sizes.observe(part));
}

class PageTable {
  constructor(holder) {
    this.holder = holder;
    this.table = holder.querySelector("table");
    this.heads = [...this.table.tHead.rows[0].cells];
    this.names = this.heads.map((head) => head.textContent);
    this.kinds = this.heads.map((head) => head.className);
    this.amounts = this.heads.map((head) => head.classList.contains("number"));
    this.search = element("input", { type: "search", placeholder: "Search", ariaLabel: `Search ${holder.dataset.name}` });
    this.status = element("span", { className: "aside", role: "status" });
    this.notice = element("p", { className: "found", role: "status" });
    const save = element("button", { textContent: "Download CSV", onclick: () => this.download(false) });
    this.saveFound = element("button", { textContent: "Download the rows found", hidden: true, onclick: () => this.download(true) });
    if (holder.dataset.length > 10) {
      const tools = element("div", { className: "tools" }, this.search, save, this.saveFound, this.status);
      holder.querySelector(".rows").before(tools, this.notice);
    }
    this.search.oninput = () => this.draw();
    this.heads.forEach((head, at) => {
      head.replaceChildren(element("button", { textContent: this.names[at], onclick: () => this.sort(at) }));
    });
    this.tell(Number(holder.dataset.length));
  }

  async open() {
    this.packed ??= JSON.parse(this.holder.querySelector("script").textContent);
    this.columns = await (this.opened ??= Promise.all(this.packed.map(unpackColumn)));
    const hidden = (name) => this.columns[this.packed.findIndex((column, at) => at >= this.names.length && column.name === name)];
    [this.links, this.countyNames] = [hidden(" link"), hidden(" search")];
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
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean).map(formsOf);
    if (words.length) this.lines ??= this.order.map((_, row) => this.searched(row));
    this.found = this.order.filter((row) => words.every((forms) => forms.some((form) => this.lines[row].includes(form))));
    this.table.tBodies[0].replaceChildren(...this.found.slice(0, this.holder.dataset.shown).map((row) => this.row(row)));
    if (this.table.tFoot) this.table.tFoot.hidden = words.length > 0;
    this.tell(this.found.length, words.length > 0);
  }

  // All that a search may find in a row.
  searched(row) {
    const text = [...this.names.map((_, at) => this.text(row, at)), this.countyNames?.[row] ?? ""].join("\n").toLowerCase();
    return /\d-\d/.test(text) ? `${text}\n${text.replace(/(\d)-(?=\d)/g, "$1")}` : text;
  }

  row(row) {
    const cells = this.names.map((_, at) => element("td", { className: this.kinds[at] }, this.text(row, at)));
    if (this.links) {
      const link = element("a", { href: "#explore" }, this.text(row, 0));
      link.dataset.place = this.links[row];
      cells[0].replaceChildren(link);
    }
    return element("tr", {}, ...cells);
  }

  tell(found, searched = false) {
    const { length, shown } = this.holder.dataset;
    const rows = `${searched ? `${counted(found)} of ` : ""}${counted(Number(length))} rows`;
    this.status.textContent = rows + (found > shown ? `; the first ${shown} are shown` : "");
    const isWide = this.holder.classList.contains("wide");
    const whole = isWide ? "Download CSV and a print are not filtered." : "Download CSV is not filtered.";
    this.notice.textContent = searched ? `Filtered by the search \u201c${this.search.value.trim()}\u201d: ${this.status.textContent}. ${whole}` : "";
    this.holder.classList.toggle("filtered", searched && !isWide);
    this.saveFound.hidden = !searched;
  }

  async download(onlyFound) {
    await this.open();
    const rows = (onlyFound ? this.found : this.order).map((row) => this.names.map((_, at) => this.columns[at][row]));
    const text = [this.names, ...rows].map((row) => row.map(csvField).join(",")).join("\n") + "\n";
    const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
    const name = this.holder.dataset.name + (onlyFound ? ` filtered by ${this.search.value.trim()}` : "");
    element("a", { href, download: `${name.toLowerCase().replace(/\W+/g, "-")}.csv` }).click();
  }
}

for (const data of document.querySelectorAll(".table > script")) new PageTable(data.parentElement);
document.querySelectorAll(".rows").forEach(watchEdges);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
