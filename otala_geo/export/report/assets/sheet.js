// A sortie's sheet, built when it is looked at or printed.

// Users' text reaches the page only here, and only as text.
function fillSlots(root, texts) {
  for (const slot of root.querySelectorAll("[data-slot]")) slot.textContent = texts[slot.dataset.slot] ?? "";
  return root;
}

function fromTemplate(id, texts) {
  return fillSlots(document.getElementById(id).content.firstElementChild.cloneNode(true), texts);
}

function sheetOf(sortie) {
  const sheet = fromTemplate("sheet-template", { ...sortie.sheet.slots, route: sortie.id });
  sheet.querySelector(".overview").append(routeSketch(sortie));
  sortie.blocks.forEach((block, index) => {
    const row = fromTemplate("block-template", sortie.sheet.blocks[index]);
    row.querySelector(".thumbnail").append(blockSketch(block, sortie.colour));
    sheet.querySelector("tbody").append(row);
  });
  return sheet;
}
