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
const NOTE_SLOTS = ["provisional", "moveBefore", "rinse", "mix", "forecast", "limits", "barred_winds", "moveAfter"];
const NOTE_LINE = { letters: 85, pixels: 19 };
const PROFILE_ROOM = 105;

function profileChart(profile) {
  const chart = fromTemplate("profile-template", profile);
  chart.querySelector("polygon").setAttribute("points", profile.ground);
  chart.querySelector("polyline").setAttribute("points", profile.flight);
  return chart;
}

function sheetOf(sortie) {
  const clamp = (least, value, most) => Math.round(Math.max(least, Math.min(value, most)));
  const { profile } = sortie.sheet;
  const lines = NOTE_SLOTS.map((slot) => Math.ceil(sortie.sheet.slots[slot].length / NOTE_LINE.letters));
  const room = ROOM - NOTE_LINE.pixels * lines.reduce((sum, count) => sum + count) - (profile ? PROFILE_ROOM : 0);
  const rowHeight = clamp(72, (room - 320) / sortie.blocks.length - 9, 220);
  const mapHeight = clamp(230, room - (rowHeight + 9) * sortie.blocks.length, 400);
  const sheet = fromTemplate("sheet-template", sortie.sheet.slots);
  sheet.querySelector(".overview").append(routeSketch(sortie, mapHeight));
  if (profile) sheet.querySelector(".notice").before(profileChart(profile));
  sortie.blocks.forEach((block, index) => {
    const row = fromTemplate("block-template", sortie.sheet.blocks[index]);
    row.querySelector(".thumbnail").append(blockSketch(block, sortie, rowHeight));
    sheet.querySelector("tbody").append(row);
  });
  return sheet;
}
