// Paper does not scroll, so a long timeline is printed in strips, one below the other.

// In pixels of the timeline on the screen. A strip is printed about 550 wide.
const STRIP = { width: 620, widestAlone: 800, label: 130, tick: 34 };

// Where the strips begin and end: at the start of a day, where one is near.
function stripEdges(width, days) {
  const edges = [0];
  while (width - edges.at(-1) > (edges.length === 1 ? STRIP.widestAlone : STRIP.width)) {
    const from = edges.at(-1);
    edges.push(days.findLast((at) => at > from + STRIP.label && at <= from + STRIP.width) ?? from + STRIP.width);
  }
  return [...edges, width];
}

function cutTimeline() {
  const whole = document.querySelector(".scroller .lanes");
  if (!whole || document.querySelector("#strips .lanes")) return;
  const width = parseFloat(whole.style.getPropertyValue("--least"));
  const pixels = (share) => ((parseFloat(share) || 0) * width) / 100;
  const days = [...whole.querySelectorAll(".axis b")];
  const edges = stripEdges(width, days.map((day) => pixels(day.style.left)));
  const shown = edges.length > 2 ? STRIP.width : width;

  function part(mark, from, to) {
    const [left, length] = [pixels(mark.style.left), pixels(mark.style.width)];
    const [first, last] = [Math.max(left, from), Math.min(left + length, to)];
    const room = mark.matches(".axis span") ? STRIP.tick : 0;
    if (length ? last - first < 0.01 : left < from || (left >= to && to < width) || left + room > from + shown) return [];
    const copy = mark.cloneNode(true);
    copy.style.left = `${(100 * (first - from)) / shown}%`;
    if (length) copy.style.width = `${(100 * (last - first)) / shown}%`;
    if (mark.matches("em")) copy.classList.toggle("before", from + shown - left < STRIP.label);
    if (mark.matches("button:not(.move)")) {
      copy.textContent = mark.dataset.route;
      copy.classList.toggle("upright", ((last - first) * STRIP.width) / shown < 6.5 * mark.dataset.route.length + 2);
    }
    copy.removeAttribute("aria-current");
    copy.removeAttribute("data-route");
    return [copy];
  }

  edges.slice(1).forEach((to, index) => {
    const from = edges[index];
    const strip = whole.cloneNode();
    for (const lane of whole.querySelectorAll(".axis, .lane")) {
      const copy = lane.cloneNode();
      copy.append(...[...lane.children].flatMap((mark) => part(mark, from, to)));
      if (lane.querySelector("button") && !copy.querySelector("button")) continue;
      strip.append(lane.previousElementSibling.cloneNode(true), copy);
    }
    const today = days.findLast((day) => pixels(day.style.left) < from);
    if (today && !days.some((day) => pixels(day.style.left) >= from && pixels(day.style.left) < from + STRIP.label)) {
      strip.querySelector(".axis").append(Object.assign(today.cloneNode(true), { style: "left:0" }));
    }
    document.getElementById("strips").append(strip);
  });
}
