// The small maps of a sheet. They are SVG, which prints sharply, and read in black and white.

class Sketch {
  constructor(width, height, box, margin) {
    this.view = new View(width, height).fit(box, margin);
    this.taken = []; // the boxes that labels keep out of
    this.svg = document.getElementById("sketch-template").content.firstElementChild.cloneNode();
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` })) {
      this.svg.setAttribute(name, value);
    }
  }

  add(tag, attributes, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    this.svg.append(element);
  }

  draw(shapes, fill, stroke, width, more = {}) {
    const { box } = this.view;
    const runs = shapes.filter((shape) => shape.meets(box)).flatMap((shape) => shape.runs);
    const d = runs.map((run) => this.outline(run)).join("");
    if (d) this.add("path", { d, fill, stroke, "stroke-width": width, "fill-rule": "evenodd", ...more });
  }

  // Points too close to tell apart on paper are dropped, so that hundreds of sheets stay light.
  outline(run) {
    const points = [];
    let last = [Infinity, Infinity];
    for (let i = 0; i < run.length; i += 2) {
      const [x, y] = this.view.toScreen(run[i], run[i + 1]);
      if (i + 2 < run.length && Math.hypot(x - last[0], y - last[1]) < 0.7) continue;
      points.push(`${x.toFixed(1)} ${y.toFixed(1)}`);
      last = [x, y];
    }
    return `M${points.join("L")}`;
  }

  // Of the zones, only those that bind this kind of aircraft.
  ground(aircraftKind) {
    const { zone, hazard } = plan.colours;
    const { box } = this.view;
    this.draw(plan.parcels.map(({ shape }) => shape), "none", "#bbb", 0.6);
    const binding = plan.zones.filter(({ shape, only }) => shape.meets(box) && (!only || only === aircraftKind));
    for (const { shape, kind } of binding) {
      const dashes = kind === "no_fly" ? "4 2" : "none";
      this.draw([shape], zone[kind], zone[kind], 0.8, { "fill-opacity": 0.25, "stroke-dasharray": dashes });
    }
    const hazards = plan.hazards.map(({ shape }) => shape).filter((shape) => shape.meets(box));
    this.draw(hazards, "none", hazard, 1.6, { "stroke-dasharray": "7 2 2 2" });
    for (const point of hazards.flatMap((shape) => shape.points)) {
      const [x, y] = this.view.toScreen(...point);
      this.add("path", { d: `M${x - 2} ${y - 2}l4 4m0 -4l-4 4`, stroke: hazard, "stroke-width": 1.3 });
    }
  }

  arrowhead(x, y, angle, size = 1) {
    const transform = `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI}) scale(${size})`;
    this.add("path", { d: "M6 0L-4 4.5V-4.5Z", transform, stroke: "#fff", "paint-order": "stroke" });
  }

  text(x, y, text, more = {}) {
    const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" };
    this.add("text", { x, y, "font-size": 11, "text-anchor": "middle", ...halo, ...more }, text);
  }

  reserve(x, y, width, height) {
    this.taken.push([x - width / 2, y - height / 2, x + width / 2, y + height / 2]);
  }

  // Writes the text centred on the first of the spots where it covers nothing, if there is one.
  label(spots, text, size, more = {}) {
    const [across, up] = [text.length * size * 0.33 + 1, size / 2 + 1];
    const free = ([x, y]) =>
      x >= across && x + across <= this.view.width && y >= up && y + up <= this.view.height &&
      !this.taken.some((box) => x - across < box[2] && x + across > box[0] && y - up < box[3] && y + up > box[1]);
    const spot = spots(across, up).find(free);
    if (!spot) return;
    this.reserve(...spot, 2 * across, 2 * up);
    this.text(spot[0], spot[1] + size * 0.36, text, { "font-size": size, ...more });
  }

  // These parcels come first. Any other is named only if its name fits inside it.
  nameParcels(ids, size) {
    const { view } = this;
    const own = new Set(ids.map((id) => parcelsById.get(id)));
    for (const { id, inside } of own) {
      const [x, y] = view.toScreen(...inside);
      const around = (across, up) => AROUND.map(([u, v]) => [x + u * (across + 8), y + v * (up + 8)]);
      this.label(around, id, size, { "font-weight": 700 });
    }
    const { box } = view;
    for (const parcel of plan.parcels.filter((parcel) => parcel.shape.meets(box) && !own.has(parcel))) {
      const [left, top, right, bottom] = parcel.shape.box.map((metres) => metres * view.scale);
      const fits = (across, up) => right - left > 3 * across && bottom - top > 5 * up;
      this.label((...half) => (fits(...half) ? [view.toScreen(...parcel.inside)] : []), parcel.id, size - 1, { fill: "#666" });
    }
  }

  // A dot where the block is entered, and an arrow along its first pass.
  entry({ passes }, length) {
    const [ax, ay, bx, by] = passes.runs[0];
    const [x, y] = this.view.toScreen(ax, ay);
    const angle = Math.atan2(by - ay, bx - ax);
    const [x2, y2] = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    this.arrowhead(x2, y2, angle, 0.7);
    this.add("line", { x1: x, y1: y, x2, y2, stroke: "#000", "stroke-width": 1.8 });
    this.add("circle", { cx: x, cy: y, r: 3 });
    this.reserve(x, y, 6, 6);
    this.reserve(x2, y2, 8, 8);
  }

  scaleAndNorth() {
    const { width, height, scaleBar } = this.view;
    this.add("rect", { x: 10, y: height - 10, width: scaleBar.pixels, height: 2.5 });
    this.text(10 + scaleBar.pixels / 2, height - 14, scaleBar.label);
    this.reserve(10 + scaleBar.pixels / 2, height - 14, scaleBar.pixels, 20);
    this.arrowhead(width - 16, 16, ((plan.north - 90) * Math.PI) / 180, 1.1);
    this.text(width - 16, 33, "N");
    this.reserve(width - 16, 22, 16, 30);
  }
}

const AROUND = [[0, 0], [0, 0.5], [0, -0.5], [0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];
const CLOSE_UP_SHARE = 0.5; // blocks that span less of their route get a map of their own
const LEAST_LETTERED = 120; // pixels across a block's map

// The whole route; and beside it the blocks, where there are several and it shows them too small.
function overviewBoxes(sortie, blocks) {
  const span = ([left, top, right, bottom]) => Math.max(right - left, bottom - top);
  const whole = { box: sortie.route.box, detailed: true };
  const close = { box: boxAround(blocks.map(({ shape }) => shape)), detailed: true };
  const tooSmall = blocks.length > 1 && span(close.box) < CLOSE_UP_SHARE * span(whole.box);
  return tooSmall ? [{ ...whole, detailed: false }, close] : [whole];
}

function routeSketch(sortie, blocks, { box, detailed }, [width, height]) {
  const sketch = new Sketch(width, height, box, 18);
  const { view } = sketch;
  sketch.ground(sortie.kind);
  sketch.draw([sortie.route], "none", sortie.colour, 0.4, { "stroke-opacity": 0.5 });
  sketch.draw(blocks.map(({ shape }) => shape), sortie.colour, "#000", 0.5, { "fill-opacity": 0.4 });
  sketch.draw([sortie.ferries], "none", "#000", detailed && blocks.length > 4 ? 0.6 : 1.1);
  for (const arrow of view.arrows(sortie.ferries, 45)) sketch.arrowhead(...arrow, 0.8);
  const numbered = detailed ? blocks : blocks.slice(0, 1);
  view.entries(numbered, 14).forEach(([cx, cy], index) => {
    sketch.add("circle", { cx, cy, r: 7.5, stroke: "#fff" });
    sketch.text(cx, cy + 3.4, blocks[index].text.seq, { fill: "#fff", stroke: "none", "font-weight": 700, "font-size": 9 });
    sketch.reserve(cx, cy, 15, 15);
  });
  const airfield = plan.airfields.find(({ id }) => id === sortie.airfield);
  const [x, y] = view.toScreen(...airfield.shape.points[0]);
  sketch.add("path", { d: `M${x} ${y - 8}l8 8l-8 8l-8 -8Z`, stroke: "#fff" });
  sketch.reserve(x, y, 15, 15);
  sketch.scaleAndNorth();
  if (detailed) sketch.nameParcels(blocks.map(({ text }) => text.parcelIds[0]), 9);
  return sketch.svg;
}

function blockSketch(block, { colour, kind }, [width, height]) {
  const { shape, passes, text } = block;
  const lettered = Math.min(width, height) >= LEAST_LETTERED;
  const sketch = new Sketch(width, height, boxAround([shape, passes]), lettered ? 22 : 6);
  const { view } = sketch;
  sketch.ground(kind);
  sketch.draw([shape], colour, "#000", 0.5, { "fill-opacity": 0.15 });
  sketch.draw([passes], "none", colour, 0.4);
  sketch.entry(block, lettered ? 18 : 11);
  if (!lettered) return sketch.svg;

  // Labels stand off the ends of each line, away from the block.
  const [ax, ay, bx, by] = passes.runs[0];
  const length = Math.hypot(bx - ax, by - ay);
  const along = ([x, y]) => (x * (bx - ax) + y * (by - ay)) / length;
  const off = ([x, y], way) => () =>
    [10, 14, 19].map((pixels) => [x + (way * pixels * (bx - ax)) / length, y + (way * pixels * (by - ay)) / length]);
  const beyond = (line, way) => {
    const ends = passes.runs.filter((_, i) => text.lines[i] === line).flatMap((run) => [run.slice(0, 2), run.slice(2)]);
    return off(view.toScreen(...ends.reduce((best, end) => (way * along(end) > way * along(best) ? end : best))), way);
  };
  sketch.label(beyond("0", -1), "A", 11, { "font-weight": 700 });
  const [x, y] = view.toScreen(ax + ((bx - ax) * text.aToB) / length, ay + ((by - ay) * text.aToB) / length);
  sketch.add("circle", { cx: x, cy: y, r: 2.5, fill: "#fff", stroke: "#000" });
  sketch.label(off([x, y], 1), "B", 11, { "font-weight": 700 });
  for (const line of new Set(text.lines)) if (line !== "0") sketch.label(beyond(line, 1), line, 8);
  sketch.nameParcels(text.parcelIds, 10);
  return sketch.svg;
}
