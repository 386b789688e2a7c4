// The plan's geometry, unpacked: metres, with y pointing down. A box is [left, top, right, bottom].

const plan = JSON.parse(document.getElementById("data").textContent);

function unpack(steps) {
  const run = new Float64Array(steps.length);
  for (let i = 0; i < steps.length; i++) run[i] = steps[i] * plan.step + (i < 2 ? 0 : run[i - 2]);
  return run;
}

class Shape {
  constructor(runs) {
    this.runs = runs;
    const box = (this.box = [Infinity, Infinity, -Infinity, -Infinity]);
    for (const run of runs) {
      for (let i = 0; i < run.length; i++) {
        box[i % 2] = Math.min(box[i % 2], run[i]);
        box[(i % 2) + 2] = Math.max(box[(i % 2) + 2], run[i]);
      }
    }
  }

  static unpacked(packed) {
    return new Shape(packed.map(unpack));
  }

  get points() {
    return this.runs.filter((run) => run.length === 2);
  }

  // Built on first use: most of a large plan is never seen closely.
  get path() {
    if (!this.built) {
      this.built = new Path2D();
      for (const run of this.runs) {
        this.built.moveTo(run[0], run[1]);
        for (let i = 2; i < run.length; i += 2) this.built.lineTo(run[i], run[i + 1]);
      }
    }
    return this.built;
  }

  meets(box) {
    return this.box[0] <= box[2] && this.box[2] >= box[0] && this.box[1] <= box[3] && this.box[3] >= box[1];
  }

  *segments() {
    for (const run of this.runs) {
      for (let i = 0; i + 3 < run.length; i += 2) yield run.subarray(i, i + 4);
    }
  }

  contains(x, y) {
    let inside = false;
    if (!this.meets([x, y, x, y])) return false;
    for (const [ax, ay, bx, by] of this.segments()) {
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    }
    return inside;
  }

  distanceTo(x, y) {
    let least = Infinity;
    for (const [ax, ay, bx, by] of this.segments()) {
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1)));
      least = Math.min(least, Math.hypot(ax + share * dx - x, ay + share * dy - y));
    }
    return least;
  }
}

function boxAround(shapes) {
  return new Shape(shapes.map((shape) => shape.box)).box;
}

// A window of so many pixels on the plan.
class View {
  constructor(width, height) {
    Object.assign(this, { width, height, x: 0, y: 0, scale: 1 });
  }

  fit([left, top, right, bottom], margin) {
    const across = Math.max(this.width - 2 * margin, 1) / Math.max(right - left, 20);
    const down = Math.max(this.height - 2 * margin, 1) / Math.max(bottom - top, 20);
    return Object.assign(this, { x: (left + right) / 2, y: (top + bottom) / 2, scale: Math.min(across, down) });
  }

  toScreen(x, y) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  toPlan(x, y) {
    return [(x - this.width / 2) / this.scale + this.x, (y - this.height / 2) / this.scale + this.y];
  }

  get box() {
    return [...this.toPlan(0, 0), ...this.toPlan(this.width, this.height)];
  }

  // A round distance that is drawn in 120 pixels at most.
  get scaleBar() {
    const most = 120 / this.scale;
    const [symbol, size] = plan.scaleUnits.find(([, size]) => size <= most) ?? plan.scaleUnits.at(-1);
    const power = 10 ** Math.floor(Math.log10(most / size));
    const count = [5, 2, 1].find((digit) => digit * power * size <= most) * power;
    return { pixels: count * size * this.scale, label: `${count.toLocaleString("en")} ${symbol}` };
  }

  // Where each block's number goes: at its entry, or beside it where another number is in the way.
  entries(blocks, apart) {
    const spots = [];
    for (const { passes } of blocks) {
      let [x, y] = this.toScreen(...passes.runs[0]);
      while (spots.some(([u, v]) => Math.hypot(x - u, y - v) < apart)) x += 2;
      spots.push([x, y]);
    }
    return spots;
  }

  // Arrowheads, as [x, y, angle] on the screen, for the segments long enough to bear one. They are off
  // the middle, so that those of the way out and the way home do not meet.
  *arrows(shape, leastPixels) {
    for (const [ax, ay, bx, by] of shape.segments()) {
      if (Math.hypot(bx - ax, by - ay) * this.scale < leastPixels) continue;
      yield [...this.toScreen(ax + 0.4 * (bx - ax), ay + 0.4 * (by - ay)), Math.atan2(by - ay, bx - ax)];
    }
  }
}

for (const feature of [...plan.parcels, ...plan.done, ...plan.zones, ...plan.hazards, ...plan.airfields]) {
  feature.shape = Shape.unpacked(feature.shape);
}
for (const parcel of plan.parcels) parcel.inside = unpack(parcel.inside);
const parcelsById = new Map(plan.parcels.map((parcel) => [parcel.id, parcel]));
plan.sorties.forEach((sortie, index) => {
  sortie.sheet = plan.sheets[index];
  sortie.route = Shape.unpacked(sortie.route);
  sortie.ferries = Shape.unpacked(sortie.ferries);
  sortie.moves = Shape.unpacked(sortie.moves);
  for (const [place, block] of sortie.blocks.entries()) {
    block.text = sortie.sheet.blocks[place];
    const ends = unpack(block.passes);
    block.shape = Shape.unpacked(block.shape);
    block.passes = new Shape(Array.from({ length: ends.length / 4 }, (_, i) => ends.subarray(4 * i, 4 * i + 4)));
  }
});
