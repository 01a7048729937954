"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const find = (selector) => document.querySelector(selector);
const pagesOf = (setting) => setting.drawing.pages;
const linesOf = (setting) => pagesOf(setting).flatMap((page) => page.lines);
const pageCount = Math.max(1, ...data.settings.map((setting) => pagesOf(setting).length));

// Adds an element. Whatever `text` holds, it stays text.
function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = document.createElementNS(space, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Orange for loose and blue for tight, which most colour-blind readers can tell apart.
function tint(ratio) {
  const [colour, limit] = ratio > 1 ? ["235 104 20", data.loose] : ["30 110 220", data.tight];
  return `rgb(${colour} / ${Math.min(0.7, (0.3 * (ratio - 1)) / (limit - 1))})`;
}

// The browser's nearest font; each run is then fitted to the width that groff gave it.
function fontAttributes([name, size]) {
  const family =
    /^(C[RBI]*|CW|[RBI]+)$/.test(name) ? '"Nimbus Mono PS", "Courier New", monospace'
    : /^(H|A)/.test(name) ? '"Nimbus Sans", Helvetica, Arial, sans-serif'
    : /^P/.test(name) ? "Palatino, P052, Times, serif"
    : '"Nimbus Roman", Times, "Times New Roman", serif';
  return {
    "font-family": family,
    "font-size": size,
    "font-weight": /BI?$/.test(name) ? "bold" : "normal",
    "font-style": /I$/.test(name) ? "italic" : "normal",
  };
}

// Room in the right margin for the names of faults at page ends.
const labelWidth = 700;

// One frame for every page of both settings, so that all are drawn to the same scale.
const frame = (() => {
  const margin = 240;
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [, y, em, , runs] of data.settings.flatMap(linesOf)) {
    [top, bottom] = [Math.min(top, y - em), Math.max(bottom, y)];
    for (const [x, , width] of runs) [left, right] = [Math.min(left, x), Math.max(right, x + width)];
  }
  if (left > right) return [0, 0, margin, margin];
  right += data.marks.length ? labelWidth : 0;
  // A single narrow column would otherwise be blown up to fill the window.
  const width = Math.max(right - left + 2 * margin, 3600);
  return [(left + right - width) / 2, top - margin, width, bottom - top + 2 * margin];
})();

// Frames each line that has a fault at a page end, or had one, and names the fault in the margin.
function drawMarks(svg, page, marks, chosen) {
  const [size, edge] = [frame[2] / 60, frame[0] + frame[2] - 60];
  const lines = page.lines.filter(([number]) => marks.some(({ line }) => line === number));
  // Two columns may each have a fault at the same height.
  let free = -Infinity;
  for (const [number, y, em, , runs] of lines.sort((one, other) => one[1] - other[1])) {
    const [x, last] = [runs[0][0] - 20, runs.at(-1)];
    const box = { x, y: y - 0.85 * em, width: Math.max(0, last[0] + last[2] + 20 - x), height: 1.15 * em };
    for (const { fault, mended } of marks.filter(({ line }) => line === number)) {
      const mark = add(svg, "g", { class: mended ? "mark mended" : "mark" });
      const baseline = Math.max(y, free);
      add(mark, "rect", { ...box, class: number === chosen ? "chosen" : "" });
      [fault, mended ? "mended" : "not mended"].forEach((text, row) => {
        add(mark, "text", { x: edge, y: baseline + row * size, "font-size": size }, text);
      });
      free = baseline + 2.4 * size;
    }
  }
}

function drawPage(setting, index, chosen, marks = []) {
  const section = add(find("#pages"), "section");
  const page = pagesOf(setting)[index];
  add(section, "h2", {}, `${setting.name}, ${page ? `page ${page.number}` : "no such page"}`);
  if (!page) return;
  const svg = add(section, "svg", { viewBox: frame.join(" ") });
  const fonts = setting.drawing.fonts.map(fontAttributes);
  for (const [number, y, em, gap, runs] of page.lines) {
    const row = add(svg, "g");
    if (gap !== null) {
      const [x, last] = [runs[0][0], runs.at(-1)];
      const box = { x, y: y - 0.85 * em, width: Math.max(0, last[0] + last[2] - x), height: 1.15 * em };
      add(row, "title", {}, `Gaps of ${gap / 100} spaces`);
      add(row, "rect", { ...box, fill: tint(gap / 100), class: number === chosen ? "chosen" : "" });
    }
    for (const [x, drop, width, font, text] of runs) {
      const fit = width > 0 ? { textLength: width, lengthAdjust: "spacingAndGlyphs" } : {};
      add(row, "text", { x, y: y + drop, ...fit, ...fonts[font] }, text);
    }
  }
  for (const [x1, y1, x2, y2] of page.rules) add(svg, "line", { x1, y1, x2, y2 });
  drawMarks(svg, page, marks, chosen);
}

function show(place, chosen) {
  const page = Math.min(pageCount, Math.max(1, Math.trunc(place) || 1));
  find("#page").value = page;
  find("#back").disabled = page === 1;
  find("#forward").disabled = page === pageCount;
  find("#pages").replaceChildren();
  drawPage(data.settings[0], page - 1);
  drawPage(data.settings[1], page - 1, chosen, data.marks);
  find(".chosen")?.scrollIntoView({ block: "center" });
}

// A figure to a row, so that the table fits a narrow window.
function drawFigures() {
  const heading = add(find("#figures"), "tr");
  for (const { name } of [{ name: "" }, ...data.settings]) add(heading, "th", {}, name);
  data.settings[0].figures.forEach(([name], index) => {
    const row = add(find("#figures"), "tr");
    add(row, "th", {}, name);
    for (const { figures } of data.settings) add(row, "td", {}, figures[index][1]);
  });
}

function drawHistogram() {
  // Bins are a tenth of a space wide, and the two at the ends take all that lies beyond.
  const [first, bins, step, floor] = [5, 26, 21, 130];
  const svg = find("#histogram");
  const counts = data.settings.map((setting) => {
    const count = Array(bins).fill(0);
    for (const [, , , gap] of linesOf(setting)) {
      if (gap !== null) count[Math.min(bins - 1, Math.max(0, Math.round(gap / 10) - first))]++;
    }
    return count;
  });
  const most = Math.max(1, ...counts.flat());
  data.settings.forEach(({ name }, side) => {
    counts[side].forEach((count, bin) => {
      const height = count && Math.max(1, (count / most) * (floor - 5));
      const bar = { x: 5 + bin * step + side * 9, y: floor - height, width: 9, height, class: name };
      add(add(svg, "rect", bar), "title", {}, `${name}: ${count} lines`);
    });
    add(svg, "rect", { x: 490, y: 6 + side * 16, width: 10, height: 10, class: name });
    add(svg, "text", { x: 505, y: 15 + side * 16 }, name);
  });
  for (let bin = 0; bin < bins; bin += 5) {
    const label = `${(bin + first) / 10}${bin === bins - 1 ? "+" : ""}`;
    add(svg, "text", { x: 14 + bin * step, y: floor + 15, "text-anchor": "middle" }, label);
  }
}

function listFindings({ heading, count, findings }) {
  const shown = count > findings.length ? `the first ${findings.length} of ${count}` : count;
  add(find("#findings"), "h2", {}, `${heading} (${shown})`);
  const table = add(find("#findings"), "table");
  const head = add(table, "tr");
  for (const name of ["Source", "Fault", "What to try"]) add(head, "th", {}, name);
  for (const { place, source, fault, advice, line } of findings) {
    const row = add(table, "tr");
    add(add(row, "td", {}, place ?? "Not found"), "code", {}, source?.slice(0, 200) ?? "");
    const cell = add(row, "td", {}, fault);
    add(row, "td", {}, advice);
    if (line === null) continue;
    const page = pagesOf(data.settings[1]).findIndex((page) => page.lines.at(-1)?.[0] >= line) + 1;
    add(cell, "button", {}, "Show").onclick = () => show(page, line);
  }
}

document.title = find("h1").textContent = `kpfill report: ${data.title}`;
find("#verdict").textContent = `${data.verdict}.`;
find("#verdict").classList.toggle("sound", data.sound);
find("#planned").textContent = `Planned: ${data.stats.paragraphs} paragraphs, ${data.stats.lines} lines.`;
find("#count").textContent = pageCount;
for (const [ratio, name] of [[data.tight, "tight"], [1, "natural"], [data.loose, "loose"], [2.2, "gaping"]]) {
  add(find("#legend"), "span", { style: `background: ${tint(ratio)}` }, name);
}
const turn = (by) => show(Number(find("#page").value) + by);
find("#page").onchange = () => turn(0);
find("#back").onclick = () => turn(-1);
find("#forward").onclick = () => turn(1);
document.onkeydown = (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by && event.target !== find("#page") && !event.altKey) turn(by);
};
drawFigures();
drawHistogram();
data.sections.forEach(listFindings);
// A title page or a table of contents has nothing to compare.
const isJustified = ([, , , gap]) => gap !== null;
show(pagesOf(data.settings[1]).findIndex((page) => page.lines.some(isJustified)) + 1);
