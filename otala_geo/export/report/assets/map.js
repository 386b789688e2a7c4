// The large map. It is a canvas, as thousands of SVG elements would not pan smoothly.

const PASSES_FROM_PIXELS = 2; // of swath width: further out, passes and turns are only a tangle
const LABELS_FROM_PIXELS = 70; // of a parcel's size
const MOST_PIXELS_PER_METRE = 12;
const DIAMOND = [0, 1, 2, 3].map((quarter) => (quarter * Math.PI) / 2);

class PlanMap {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.view = new View(canvas.clientWidth, canvas.clientHeight);
    this.shown = plan.sorties;
    this.sortie = this.parcel = null;
    this.whole = new Shape([unpack(plan.corners)]).box;
    this.showAll();
    this.leastScale = this.view.scale / 8;
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  showAll() {
    this.show(this.whole, 8);
  }

  show(box, margin) {
    this.view.fit(box, Math.min(margin, this.view.width / 4, this.view.height / 4));
    this.redraw();
  }

  pan(dx, dy) {
    this.view.x -= dx / this.view.scale;
    this.view.y -= dy / this.view.scale;
    this.redraw();
  }

  zoom(factor, x = this.view.width / 2, y = this.view.height / 2) {
    const held = this.view.toPlan(x, y);
    this.view.scale = Math.max(this.leastScale, Math.min(this.view.scale * factor, MOST_PIXELS_PER_METRE));
    const [movedX, movedY] = this.view.toScreen(...held);
    this.pan(x - movedX, y - movedY);
  }

  // What lies under a point of the screen: a block's sortie, or else that of a ferry leg or move close by.
  pick(screenX, screenY) {
    const [x, y] = this.view.toPlan(screenX, screenY);
    const parcel = plan.parcels.find((parcel) => parcel.shape.contains(x, y)) ?? null;
    let sortie = this.shown.find(({ blocks }) => blocks.some((block) => block.shape.contains(x, y))) ?? null;
    let least = 6 / this.view.scale;
    for (const candidate of sortie || parcel ? [] : this.shown) {
      const distance = Math.min(candidate.ferries.distanceTo(x, y), candidate.moves.distanceTo(x, y));
      if (distance < least) [sortie, least] = [candidate, distance];
    }
    return { sortie, parcel };
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas, pen, view } = this;
    if (!canvas.clientWidth || matchMedia("print").matches) return;
    const ratio = window.devicePixelRatio;
    Object.assign(view, { width: canvas.clientWidth, height: canvas.clientHeight });
    Object.assign(canvas, { width: view.width * ratio, height: view.height * ratio });
    pen.scale(ratio, ratio);
    pen.lineJoin = "round";
    this.box = view.box;
    pen.save();
    pen.translate(...view.toScreen(0, 0));
    pen.scale(view.scale, view.scale);
    this.drawGround();
    this.drawFlying();
    pen.restore();
    this.drawMarks();
  }

  fill(shape, colour, opacity = 1) {
    if (!shape.meets(this.box)) return;
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    this.pen.fill(shape.path, "evenodd");
  }

  stroke(shape, colour, pixels, opacity = 1) {
    if (!shape.meets(this.box)) return;
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: pixels / this.view.scale, globalAlpha: opacity });
    this.pen.stroke(shape.path);
  }

  drawGround() {
    const { fill, outline, zone, hazard, muted } = plan.colours;
    for (const { shape, status } of plan.parcels) {
      if (status === "treated") {
        this.stroke(shape, muted, 1, 0.6);
      } else {
        this.fill(shape, fill[status]);
        this.stroke(shape, outline[status], status === "skipped" ? 1 : 2);
      }
    }
    for (const { shape } of plan.done) this.fill(shape, plan.colours.done);
    for (const { shape, kind } of plan.zones) {
      this.fill(shape, zone[kind], 0.25);
      this.pen.setLineDash(kind === "no_fly" && this.view.scale < 1 ? [5 / this.view.scale] : []);
      this.stroke(shape, zone[kind], kind === "no_fly" ? 1.5 : 1, 0.7);
      this.pen.setLineDash([]);
    }
    for (const { shape } of plan.hazards) this.stroke(shape, hazard, 1.5);
  }

  drawFlying() {
    const fade = this.sortie ? 0.3 : 1;
    const ferryOpacity = Math.max(0.15, Math.min(0.8, 4 / Math.sqrt(this.shown.length)));
    const shown = new Set(this.shown);
    for (const sortie of plan.sorties) {
      if (sortie === this.sortie || !sortie.route.meets(this.box)) continue;
      if (!shown.has(sortie)) {
        // Left blank, its ground would look untreated.
        for (const { shape } of sortie.blocks) this.fill(shape, sortie.colour, 0.1);
        continue;
      }
      const close = !this.sortie && sortie.swath * this.view.scale >= PASSES_FROM_PIXELS;
      this.drawBlocks(sortie, close, fade);
      if (close) this.stroke(sortie.route, sortie.colour, 1, 0.35);
      else this.stroke(sortie.ferries, sortie.colour, 1, ferryOpacity * fade);
    }
    if (this.sortie) {
      const close = this.sortie.swath * this.view.scale >= PASSES_FROM_PIXELS;
      this.drawBlocks(this.sortie, close, 1.4);
      this.stroke(this.sortie.route, this.sortie.colour, 1, close ? 1 : 0.4);
      this.stroke(this.sortie.ferries, "#fff", 5);
      this.stroke(this.sortie.ferries, this.sortie.colour, 2.5);
      for (const { shape } of this.sortie.blocks) this.stroke(shape, plan.colours.ink, close ? 1.5 : 0.7);
    }
    for (const { moves } of this.shown.filter(({ byRoad }) => byRoad)) this.stroke(moves, plan.colours.ink, 4);
    for (const { moves, colour, byRoad } of this.shown) {
      if (byRoad) {
        this.stroke(moves, "#fff", 2);
        this.stroke(moves, colour, 2, 0.6);
        continue;
      }
      this.stroke(moves, "#fff", 4, 0.8);
      this.pen.setLineDash([9 / this.view.scale, 5 / this.view.scale]);
      this.stroke(moves, colour, 2.5);
      this.pen.setLineDash([]);
    }
    if (this.parcel) this.stroke(this.parcel.shape, plan.colours.ink, 3);
  }

  drawBlocks({ blocks, colour, swath }, close, strength) {
    for (const { shape, passes } of blocks) {
      if (close) this.stroke(passes, colour, swath * this.view.scale - 0.7, 0.35 * strength);
      else this.fill(shape, colour, 0.45 * strength);
    }
  }

  // What keeps its size on the screen at any zoom.
  drawMarks() {
    const { view, sortie } = this;
    const { ink, muted, hazard } = plan.colours;
    const visible = (features) => features.filter((feature) => feature.shape.meets(this.box));
    this.labelled = [];
    for (const point of visible(plan.hazards).flatMap(({ shape }) => shape.points)) {
      this.disc(...view.toScreen(...point), view.scale > 0.05 ? 3 : 1.5, hazard);
    }
    for (const { moves, colour, byRoad } of this.shown) {
      for (const arrow of view.arrows(moves, 50)) this.arrowhead(...arrow, byRoad ? 6 : 9, colour);
    }
    if (sortie) this.drawDirections(sortie);
    for (const { shape, used, label, stop } of visible(plan.airfields).sort((a, b) => b.used - a.used)) {
      const [x, y] = view.toScreen(...shape.points[0]);
      if (stop) {
        this.numbered(x, y, 8, stop);
        continue;
      }
      this.marker(x, y, DIAMOND, used ? 8 : 5, used ? ink : "#aab3bc");
      this.label(used ? label : `${label}, not used`, x, y + 18, used ? ink : muted, used ? "600 12px" : "11px");
    }
    for (const { shape, inside, id } of visible(plan.parcels)) {
      const [left, top, right, bottom] = shape.box;
      if (Math.sqrt((right - left) * (bottom - top)) * view.scale < LABELS_FROM_PIXELS) continue;
      this.label(id, ...view.toScreen(...inside), ink, "11px");
    }
    this.drawScaleAndNorth();
  }

  drawDirections({ ferries, blocks, colour, swath }) {
    const { view } = this;
    for (const arrow of view.arrows(ferries, 50)) this.arrowhead(...arrow, 8, colour);
    for (const { passes } of swath * view.scale >= 7 ? blocks : []) {
      for (const arrow of view.arrows(passes, 30)) this.arrowhead(...arrow, 5, colour);
    }
    view.entries(blocks, 16).forEach(([x, y], index) => this.numbered(x, y, 9, index + 1, this.sortie.byRoad && colour));
  }

  numbered(x, y, radius, number, colour) {
    this.disc(x, y, radius + 1, "#fff");
    this.disc(x, y, radius, colour || plan.colours.ink);
    Object.assign(this.pen, { fillStyle: "#fff", font: `600 ${radius + 4 - String(number).length * 1.5}px sans-serif` });
    Object.assign(this.pen, { textAlign: "center", textBaseline: "middle" });
    this.pen.fillText(number, x, y + 0.5);
  }

  drawScaleAndNorth() {
    const { width, height, scaleBar } = this.view;
    const { ink } = plan.colours;
    this.labelled = [];
    this.pen.fillStyle = ink;
    this.pen.fillRect(14, height - 14, scaleBar.pixels, 3);
    this.label(scaleBar.label, 14 + scaleBar.pixels / 2, height - 24, ink, "12px");
    this.arrowhead(width - 22, height - 36, ((plan.north - 90) * Math.PI) / 180, 9, ink);
    this.label("N", width - 22, height - 17, ink, "600 12px");
  }

  disc(x, y, radius, colour) {
    this.pen.fillStyle = colour;
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
  }

  arrowhead(x, y, angle, size, colour) {
    this.marker(x, y, [angle, angle + 2.45, angle - 2.45], size, colour);
  }

  marker(x, y, cornerAngles, size, colour) {
    const { pen } = this;
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 2 });
    pen.beginPath();
    for (const angle of cornerAngles) pen.lineTo(x + size * Math.cos(angle), y + size * Math.sin(angle));
    pen.closePath();
    pen.stroke();
    pen.fill();
  }

  // A label that would cover an earlier one is left out.
  label(text, x, y, colour, font) {
    const { pen } = this;
    Object.assign(pen, { font: `${font} sans-serif`, textAlign: "center", textBaseline: "middle" });
    const half = pen.measureText(text).width / 2;
    if (this.labelled.some(([u, v, other]) => Math.abs(x - u) < half + other && Math.abs(y - v) < 13)) return;
    this.labelled.push([x, y, half]);
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
