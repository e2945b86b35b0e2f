// Scrolling line plots on a canvas. A row is a time in seconds and then its values; null is a gap.

const WINDOW_S = 8;
const LONGEST_GAP_S = 0.5;
const TICK_FORMAT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const MARGIN = { left: 40, right: 6, top: 7, bottom: 17 };

/** The last seconds of every trace, by name. */
export class Traces {
  #rows = new Map();

  add(traces) {
    for (const [name, rows] of Object.entries(traces)) {
      const [first, last] = [rows[0][0], rows.at(-1)[0]];
      // Rows that lie ahead of the new ones are from before a jump of the clock.
      const kept = this.get(name).filter(([time]) => time > last - WINDOW_S && time < first);
      this.#rows.set(name, kept.concat(rows));
    }
  }

  get(name) {
    return this.#rows.get(name) ?? [];
  }

  clear() {
    this.#rows.clear();
  }
}

/** Each line is {rows, column, colour}, and may have scale, dashed and filled. `span` is always on the axis. */
export function drawPlot(canvas, lines, nowS, span) {
  const box = canvas.getBoundingClientRect();
  canvas.width = Math.round(box.width * devicePixelRatio);
  canvas.height = Math.round(box.height * devicePixelRatio);
  if (box.bottom < 0 || box.top > innerHeight) return;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const runs = lines.map((line) => unbrokenRuns(line, nowS));
  const ticks = axisTicks(runs.flat(2), span);
  const [low, high] = [ticks[0], ticks.at(-1)];
  const x = (agoS) => box.width - MARGIN.right - (agoS / WINDOW_S) * (box.width - MARGIN.left - MARGIN.right);
  const y = (value) => MARGIN.top + ((high - value) / (high - low)) * (box.height - MARGIN.top - MARGIN.bottom);
  drawAxes(pen, getComputedStyle(canvas).color, ticks, x, y);
  lines.forEach((line, index) => runs[index].forEach((run) => drawRun(pen, line, run, x, y)));
}

function unbrokenRuns({ rows, column, scale = 1 }, nowS) {
  const runs = [];
  let lastS = -Infinity;
  for (const row of rows) {
    if (row[column] == null || row[0] < nowS - WINDOW_S) {
      lastS = -Infinity;
      continue;
    }
    if (row[0] - lastS > LONGEST_GAP_S) runs.push([]);
    runs.at(-1).push([Math.max(0, nowS - row[0]), scale * row[column]]);
    lastS = row[0];
  }
  return runs;
}

function axisTicks(points, [low, high]) {
  for (const [, value] of points) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 2.5, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

function drawAxes(pen, colour, ticks, x, y) {
  Object.assign(pen, { fillStyle: colour, font: "11px sans-serif", textAlign: "right", textBaseline: "middle" });
  for (const tick of ticks) {
    pen.globalAlpha = 0.2;
    pen.fillRect(x(WINDOW_S), y(tick), x(0) - x(WINDOW_S), 1);
    pen.globalAlpha = 1;
    pen.fillText(TICK_FORMAT.format(tick), MARGIN.left - 5, y(tick));
  }
  for (let agoS = 0; agoS < WINDOW_S; agoS += 2) pen.fillText(agoS ? `−${agoS} s` : "now", x(agoS), y(ticks[0]) + 11);
}

function drawRun(pen, { colour, dashed, filled }, run, x, y) {
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.3, lineJoin: "bevel" });
  pen.setLineDash(dashed ? [4, 3] : []);
  pen.beginPath();
  for (const [agoS, value] of run) pen.lineTo(x(agoS), y(value));
  if (!filled) return pen.stroke();
  pen.lineTo(x(run.at(-1)[0]), y(0));
  pen.lineTo(x(run[0][0]), y(0));
  pen.globalAlpha = 0.45;
  pen.fill();
  pen.globalAlpha = 1;
}
