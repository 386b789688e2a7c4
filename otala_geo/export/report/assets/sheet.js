// A sortie's sheet, built when it is looked at or printed.

// Users' text reaches the page only here, and only as text.
function fillSlots(root, texts) {
  for (const slot of root.querySelectorAll("[data-slot]")) slot.textContent = texts[slot.dataset.slot] ?? "";
  return root;
}

function fromTemplate(id, texts) {
  return fillSlots(document.getElementById(id).content.firstElementChild.cloneNode(true), texts);
}

// The maps share what the text leaves of a page, in pixels. A sortie of many blocks runs on to a second.
const ROOM = 690;

function sheetOf(sortie) {
  const clamp = (least, value, most) => Math.round(Math.max(least, Math.min(value, most)));
  const rowHeight = clamp(72, (ROOM - 320) / sortie.blocks.length - 9, 220);
  const mapHeight = clamp(230, ROOM - (rowHeight + 9) * sortie.blocks.length, 400);
  const sheet = fromTemplate("sheet-template", sortie.sheet.slots);
  sheet.querySelector(".overview").append(routeSketch(sortie, mapHeight));
  sortie.blocks.forEach((block, index) => {
    const row = fromTemplate("block-template", sortie.sheet.blocks[index]);
    row.querySelector(".thumbnail").append(blockSketch(block, sortie.colour, rowHeight));
    sheet.querySelector("tbody").append(row);
  });
  return sheet;
}
