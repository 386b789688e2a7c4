// The small maps of a sheet. They are SVG, which prints sharply, and read in black and white.

class Sketch {
  constructor(width, height, box, margin) {
    this.view = new View(width, height).fit(box, margin);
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
}

function routeSketch(sortie, height) {
  const sketch = new Sketch(700, height, sortie.route.box, 16);
  const { view } = sketch;
  sketch.ground(sortie.kind);
  sketch.draw([sortie.route], "none", sortie.colour, 0.4, { "stroke-opacity": 0.5 });
  sketch.draw(sortie.blocks.map(({ shape }) => shape), sortie.colour, "#000", 0.5, { "fill-opacity": 0.4 });
  sketch.draw([sortie.ferries], "none", "#000", 1.1);
  for (const arrow of view.arrows(sortie.ferries, 45)) sketch.arrowhead(...arrow, 0.8);
  view.entries(sortie.blocks, 14).forEach(([cx, cy], index) => {
    sketch.add("circle", { cx, cy, r: 7.5, stroke: "#fff" });
    sketch.text(cx, cy + 3.7, index + 1, { fill: "#fff", stroke: "none", "font-weight": 700, "font-size": 10 });
  });
  const airfield = plan.airfields.find(({ id }) => id === sortie.airfield);
  const [x, y] = view.toScreen(...airfield.shape.points[0]);
  sketch.add("path", { d: `M${x} ${y - 8}l8 8l-8 8l-8 -8Z`, stroke: "#fff" });

  const { pixels, label } = view.scaleBar;
  sketch.add("rect", { x: 10, y: view.height - 10, width: pixels, height: 2.5 });
  sketch.text(10 + pixels / 2, view.height - 14, label);
  sketch.arrowhead(view.width - 16, 16, ((plan.north - 90) * Math.PI) / 180, 1.1);
  sketch.text(view.width - 16, 33, "N");
  return sketch.svg;
}

function blockSketch({ shape, passes }, { colour, kind }, height) {
  const sketch = new Sketch(Math.max(height, 130), height, boxAround([shape, passes]), 10);
  sketch.ground(kind);
  sketch.draw([shape], colour, "#000", 0.5, { "fill-opacity": 0.15 });
  sketch.draw([passes], "none", colour, 0.4);
  const [ax, ay, bx, by] = passes.runs[0];
  const [x, y] = sketch.view.toScreen(ax, ay);
  const angle = Math.atan2(by - ay, bx - ax);
  const [x2, y2] = [x + 18 * Math.cos(angle), y + 18 * Math.sin(angle)];
  sketch.arrowhead(x2, y2, angle, 0.8);
  sketch.add("line", { x1: x, y1: y, x2, y2, stroke: "#000", "stroke-width": 1.8 });
  sketch.add("circle", { cx: x, cy: y, r: 3.2 });
  return sketch.svg;
}
