// A sortie's sheet, built when it is looked at or printed.

// Users' text reaches the page only here, and only as text.
function fillSlots(root, texts) {
  for (const slot of root.querySelectorAll("[data-slot]")) slot.textContent = texts[slot.dataset.slot] ?? "";
  return root;
}

function fromTemplate(id, texts) {
  return fillSlots(document.getElementById(id).content.firstElementChild.cloneNode(true), texts);
}

// What fits within the margins of both A4 and US Letter, in pixels.
const PAGE = { width: 700, height: 950 };
const TALLEST_MAP = 420;

// The first of these that fits the page is used. Sizes are in pixels; those of the maps are their least.
// Without thumbnails, a block's words run on as one paragraph.
const LAYOUTS = [
  { font: 13, columns: 1, map: 280, thumbnail: [330, 280] },
  { font: 13, columns: 1, map: 240, thumbnail: [300, 190] },
  { font: 12, columns: 1, map: 220, thumbnail: [260, 130] },
  { font: 11, columns: 1, map: 200, thumbnail: [200, 80] },
  { font: 11, columns: 2, map: 200, thumbnail: [100, 80] },
  { font: 10, columns: 2, map: 180, thumbnail: [80, 60] },
  { font: 9, columns: 2, map: 170, thumbnail: [70, 50] },
  { font: 8.5, columns: 2, map: 140, thumbnail: [66, 50] },
  { font: 9, columns: 2, map: 170, thumbnail: [0, 0] },
  { font: 8, columns: 2, map: 140, thumbnail: [0, 0] },
];

function profileChart(profile) {
  const chart = fromTemplate("profile-template", profile);
  chart.querySelector("polygon").setAttribute("points", profile.ground);
  chart.querySelector("polyline").setAttribute("points", profile.flight);
  return chart;
}

// A sheet for some of a sortie's blocks. It is laid out off the screen, where it can be measured.
class Sheet {
  constructor(sortie, blocks, width) {
    Object.assign(this, { sortie, blocks });
    const { slots, profile } = sortie.sheet;
    const range = `${blocks[0].text.seq} to ${blocks.at(-1).text.seq} of ${sortie.blocks.length}`;
    const whole = blocks.length === sortie.blocks.length;
    const part = whole ? "" : `This sheet has blocks ${range}. Its figures are those of the whole sortie.`;
    this.element = fromTemplate("sheet-template", { ...slots, part });
    this.element.style.width = `${width}px`;
    if (profile) this.find(".heights").after(profileChart(profile));
    this.find(".blocks").append(...blocks.map(({ text }) => fromTemplate("block-template", text)));
    document.getElementById("trial-page").replaceChildren(this.element);
  }

  find(selector) {
    return this.element.querySelector(selector);
  }

  // Returns the height that is left of the page.
  arrange({ font, columns, map, thumbnail: [width, height] }) {
    const sizes = { font, map, "thumbnail-width": width, "thumbnail-height": height };
    for (const [name, pixels] of Object.entries(sizes)) this.element.style.setProperty(`--${name}`, `${pixels}px`);
    this.element.style.setProperty("--columns", columns);
    this.element.classList.toggle("no-thumbnails", !width);
    return PAGE.height - this.element.offsetHeight;
  }

  // Whether one of the layouts fits. The map gets the room that is left.
  fit() {
    return LAYOUTS.some((layout) => {
      const spare = this.arrange(layout);
      if (spare >= 0) this.arrange({ ...layout, map: Math.min(layout.map + spare, TALLEST_MAP) });
      return spare >= 0;
    });
  }

  drawn() {
    const { sortie, blocks } = this;
    const overview = this.find(".overview");
    const views = overviewBoxes(sortie, blocks);
    overview.append(...views.map(() => document.createElement("div")));
    const frames = [...overview.children, ...this.element.querySelectorAll(".thumbnail")];
    const sizes = frames.map((frame) => [frame.clientWidth, frame.clientHeight]);
    this.element.remove();
    frames.forEach((frame, index) => {
      const [view, block] = [views[index], blocks[index - views.length]];
      if (view) frame.append(routeSketch(sortie, blocks, view, sizes[index]));
      else if (sizes[index][0]) frame.append(blockSketch(block, sortie, sizes[index]));
    });
    return this.element;
  }
}

// One page; or, where the blocks cannot be read on one, as few pages as hold them.
function pagesOf(sortie) {
  const { blocks } = sortie;
  for (let count = 1; ; count++) {
    const cut = (index) => Math.ceil((index * blocks.length) / count);
    const parts = Array.from({ length: count }, (_, index) => blocks.slice(cut(index), cut(index + 1)));
    const pages = [];
    for (const part of parts) {
      const sheet = new Sheet(sortie, part, PAGE.width);
      if (!sheet.fit() && count < blocks.length) break;
      pages.push(sheet.drawn());
    }
    if (pages.length === count) return pages;
  }
}

// As it will be printed; or, on a screen that is narrower than the paper, in one column.
function previewOf(sortie, width) {
  if (width >= PAGE.width) return pagesOf(sortie);
  const sheet = new Sheet(sortie, sortie.blocks, width);
  sheet.element.classList.add("narrow");
  sheet.arrange({ font: 14, columns: 1, map: 240, thumbnail: [width, 200] });
  return [sheet.drawn()];
}
