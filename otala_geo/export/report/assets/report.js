// Choosing, filtering and printing.

const MOST_SHEETS_UNASKED = 200; // the browser's own Print adds the sheets, unless it would take minutes

const byId = (id) => document.getElementById(id);
const sortiesById = new Map(plan.sorties.map((sortie) => [String(sortie.id), sortie]));
const map = new PlanMap(byId("map"));

function choose({ sortie = null, parcel = null }) {
  Object.assign(map, { sortie, parcel });
  map.redraw();
  for (const marked of document.querySelectorAll("[aria-current]")) marked.removeAttribute("aria-current");
  byId("chosen").hidden = !sortie && !parcel;
  byId("chosen-sortie").hidden = !sortie;
  byId("chosen-parcel").hidden = !parcel;
  fillSlots(byId("chosen"), { ...sortie?.sheet.slots, parcel: `Parcel ${parcel?.id ?? ""}`, about: parcel?.text });
  if (!sortie) return;
  const [row, ...bars] = document.querySelectorAll(`[data-route="${sortie.id}"]`);
  for (const element of [row, ...bars]) element.setAttribute("aria-current", "true");
  const list = byId("sorties");
  const lowest = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.max(lowest, Math.min(list.scrollTop, row.offsetTop));
}

function goTo(choice) {
  choose(choice);
  const shapes = choice.parcel ? [choice.parcel.shape] : [choice.sortie.route, choice.sortie.moves];
  map.show(boxAround(shapes.filter(({ runs }) => runs.length)), choice.parcel ? 160 : 50);
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

function searched() {
  const text = byId("search").value.trim();
  const lower = text.toLowerCase();
  return { lower, parcel: parcelsById.get(text) ?? plan.parcels.find(({ id }) => id.toLowerCase() === lower) };
}

// A whole id finds that parcel alone; anything else, every id that holds it.
function filterSorties() {
  const aircraft = byId("aircraft").value;
  const { lower, parcel } = searched();
  const fits = (id) => (parcel ? id === parcel.id : id.toLowerCase().includes(lower));
  map.shown = plan.sorties.filter(
    (sortie) => (!aircraft || sortie.aircraft === aircraft) && sortie.parcels.some(fits),
  );
  const shown = new Set(map.shown);
  for (const row of document.querySelectorAll(".sortie")) row.hidden = !shown.has(sortiesById.get(row.dataset.route));
  byId("no-sorties").hidden = shown.size > 0;
  byId("print-listed").disabled = !shown.size;
  byId("print-listed").textContent = `Print ${shown.size} sortie sheet${shown.size === 1 ? "" : "s"}`;
  if (parcel) goTo({ parcel });
  else choose({});
}

let previewWidth = 0;

function showPreview() {
  previewWidth = byId("preview-sheet").clientWidth;
  byId("preview-sheet").replaceChildren(...previewOf(map.sortie, previewWidth));
}

// A phone has been turned.
window.addEventListener("resize", () => {
  if (![0, previewWidth].includes(byId("preview-sheet").clientWidth)) showPreview();
});

// On a phone, a table's cells stand one above the other, each with its heading.
for (const table of document.querySelectorAll(".scroller table")) {
  const [headings, ...rows] = table.rows;
  for (const cell of rows.flatMap((row) => [...row.cells])) cell.dataset.heading = headings.cells[cell.cellIndex].textContent;
}

const truckPages = [...document.querySelectorAll("#trucks .truck")];
let asked = null; // by a button of the page; with neither sorties nor trucks, it is the report alone

function printPages(pages) {
  asked = pages;
  window.print();
}

window.addEventListener("beforeprint", () => {
  const chosen = asked ?? (byId("preview").open ? { sorties: [map.sortie] } : null);
  const unasked = { trucks: truckPages, sorties: map.shown.length <= MOST_SHEETS_UNASKED ? map.shown : [] };
  const { trucks = [], sorties = [] } = chosen ?? unasked;
  document.body.classList.toggle("sheets-only", Boolean(chosen && trucks.length + sorties.length));
  byId("printed").replaceChildren(...trucks.map((page) => page.cloneNode(true)), ...sorties.flatMap(pagesOf));
  cutTimeline();
});
window.addEventListener("afterprint", () => {
  asked = null;
});

const actions = {
  "zoom-in": () => map.zoom(1.8),
  "zoom-out": () => map.zoom(1 / 1.8),
  "zoom-all": () => map.showAll(),
  clear: () => choose({}),
  "open-sheet": () => {
    byId("preview").showModal();
    showPreview();
  },
  "print-sheet": () => printPages({ sorties: [map.sortie] }),
  "print-listed": () => printPages({ sorties: map.shown }),
  "print-report": () => printPages({}),
  "print-trucks": () => printPages({ trucks: truckPages }),
};
for (const [id, action] of Object.entries(actions)) byId(id)?.addEventListener("click", action);
for (const page of truckPages) page.previousElementSibling.addEventListener("click", () => printPages({ trucks: [page] }));
byId("aircraft").addEventListener("change", filterSorties);
byId("search").addEventListener("input", filterSorties);
for (const button of document.querySelectorAll("[data-route]")) {
  button.addEventListener("click", () => goTo({ sortie: sortiesById.get(button.dataset.route) }));
}
for (const button of document.querySelectorAll("[data-parcel]")) {
  const parcel = parcelsById.get(button.dataset.parcel);
  button.disabled = !parcel; // it has no geometry
  button.addEventListener("click", () => goTo({ parcel }));
}
followGestures(map, choose);
filterSorties();
map.draw();
