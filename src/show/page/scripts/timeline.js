// The slider, the chart of growth behind it, and the marks of the old maps.
import { element, part, withText, yearText } from "./dom.js";
import { clamp } from "./matrix.js";
import { BASES } from "./town.js";

/** @import { Town } from "./town.js" */

export class Timeline {
  slider = element("slider", HTMLInputElement);

  /**
   * @param {Town} town
   * @param {(year: number, isMap: boolean) => void} choose
   */
  constructor(town, choose) {
    const { first, last } = town.about;
    this.first = first;
    this.span = Math.max(last - first, 1);
    this.counts = standing(town);
    Object.assign(this.slider, { min: first, max: last });
    this.slider.addEventListener("input", () => choose(this.slider.valueAsNumber, false));
    this.drawChart();
    const maps = town.scans.map(({ name, years: [year] }) => {
      const mark = Object.assign(withText("button", yearText(year)), { title: `Show the old map: ${name}` });
      mark.addEventListener("click", () => choose(year, true));
      return { mark, year };
    });
    const isFree = (/** @type {number} */ year) =>
      maps.every((map) => Math.abs(this.share(map.year) - this.share(year)) > 0.12);
    const ends = [first, last].filter(isFree).map((year) => ({ mark: withText("span", yearText(year)), year }));
    for (const { mark, year } of [...ends, ...maps]) {
      mark.style.left = `${100 * this.share(year)}%`;
      part("marks").append(mark);
    }
  }

  /** @param {number} year */
  share(year) {
    return clamp((year - this.first) / this.span, 0, 1);
  }

  /** Stacks the buildings that stand by how they are dated, with the undated at the bottom. */
  drawChart() {
    const chart = element("chart", SVGSVGElement);
    const totals = this.counts[0].map((_, at) => this.counts.reduce((sum, counts) => sum + counts[at], 0));
    const most = totals.reduce((a, b) => Math.max(a, b), 1);
    chart.setAttribute("viewBox", `0 ${-most} ${this.span} ${most}`);
    for (const basis of [2, 1, 0, 3, 4].filter((it) => this.counts[it].some(Boolean))) {
      const [area, colour] = [document.createElementNS(chart.namespaceURI, "polygon"), `rgb(${BASES[basis].colour})`];
      area.setAttribute(
        "points",
        `0,0 ${Array.from(totals, (total, at) => `${at},${-total}`).join(" ")} ${this.span},0`,
      );
      area.setAttribute("fill", colour);
      chart.append(area);
      this.counts[basis].forEach((count, at) => (totals[at] -= count));
      const entry = withText("li", BASES[basis].label);
      entry.style.setProperty("--colour", colour);
      part("legend").append(entry);
    }
  }

  /** @param {number} year */
  show(year) {
    const counts = this.counts.map((it) => it[year - this.first]);
    const total = counts.reduce((a, b) => a + b);
    this.slider.valueAsNumber = year;
    part("timeline").style.setProperty("--done", `${100 * this.share(year)}%`);
    part("year").textContent = yearText(year);
    const [all, known] = [total, counts[0]].map((count) => count.toLocaleString("en"));
    part("count").innerText = `${all} ${total === 1 ? "building" : "buildings"}\n${known} with a known year`;
  }
}

/**
 * For each basis, the number of buildings in each year.
 * @param {Town} town
 */
function standing(town) {
  const { first, last } = town.about;
  const counts = BASES.map(() => new Int32Array(last - first + 1));
  town.rows.kind.forEach((kind, row) => {
    const [start, end] = town.yearsOf(row).map((year) => Math.max(year - first, 0));
    if (kind !== 0 || start >= end || start > last - first) return;
    counts[town.basisOf(row)][start]++;
    if (end <= last - first) counts[town.basisOf(row)][end]--;
  });
  for (const changes of counts) for (let at = 1; at < changes.length; at++) changes[at] += changes[at - 1];
  return counts;
}
