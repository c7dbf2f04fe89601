// Search, and detail on pointing. Users' text only ever goes into `textContent`.
"use strict";
(() => {
  const MOST_RINGED = 40, MOST_MARKED = 20000, MOST_DETAILED = 6, MOST_NAMED = 60;
  const data = JSON.parse(document.getElementById("data").textContent);
  const items = data.tables.Layout, locations = data.tables.Locations;
  const [width, height] = data.spotSize;
  const search = document.getElementById("search"), detail = document.getElementById("detail");
  const [input, magnifier, status] = search.children;
  const maps = [...document.querySelectorAll("svg.map")].map((svg, scene) => ({
    svg, layout: data.layouts[data.sceneLayouts[scene]],
  }));

  function element(tag, text, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text, className });
  }

  const spot = location => data.spots.slice(2 * location, 2 * location + 2);
  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

  function outline(location, margin) {
    const [x, y] = spot(location), across = width + 2 * margin, down = height + 2 * margin;
    return `M${x - across / 2},${y - down / 2}h${across}v${down}h${-across}z`;
  }

  function ring(location) {
    const [x, y] = spot(location), radius = Math.hypot(width, height) / 2 + 8;
    return `M${x - radius},${y}a${radius},${radius} 0 1 0 0,-.01z`;
  }

  function nearest(x, y) {
    // A cell may be smaller than anyone can point.
    let found = -1, least = 5;
    for (let location = 0; location < locations.length; location++) {
      const away = Math.max(
        Math.abs(data.spots[2 * location] - x) - width / 2,
        Math.abs(data.spots[2 * location + 1] - y) - height / 2,
      );
      if (away < least) [found, least] = [location, away];
    }
    return found;
  }

  function facts(headings, row, wanted) {
    const given = headings.map((heading, at) => [heading, row[at]]);
    return given.filter(([heading, text], at) => at && text && wanted(heading))
      .map(([heading, text]) => `${heading}: \u2068${text}\u2069`).join(" · ");
  }

  function describe(location, layout) {
    const held = items.filter((_, item) => layout[item] === location), row = locations[location];
    // The list by location has the plan's loads, which would be wrong on today's map.
    const isPlan = layout === data.layouts.at(-1) && held.length > 1;
    const wanted = heading => data.ownLocationHeadings.includes(heading) || (isPlan && heading !== "Items");
    const lines = [element("b", row[0]), element("small", facts(data.locationHeadings, row, wanted))];
    if (held.length > MOST_DETAILED) {
      const more = held.length > MOST_NAMED ? ` and ${held.length - MOST_NAMED} more` : "";
      return [...lines, element("span", held.slice(0, MOST_NAMED).map(item => item[0]).join(", ") + more)];
    }
    const headings = data.itemHeadings.map(heading => heading === "Location" ? "In this plan" : heading);
    for (const item of held) {
      const moves = headings[2] === "Today" && item[1] !== item[2];
      const tells = heading => heading !== "Status" && (moves || !["In this plan", "Today"].includes(heading));
      lines.push(element("span", item[0], "item"), element("small", facts(headings, item, tells)));
    }
    return held.length ? lines : [...lines, element("span", "Holds nothing")];
  }

  function point(event, { svg, layout }) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const location = event.type === "pointerleave" ? -1 : nearest(x, y);
    for (const map of maps) {
      map.svg.querySelector(".pointed").setAttribute("d", location < 0 ? "" : outline(location, 1));
    }
    detail.hidden = location < 0;
    if (location < 0) return;
    detail.replaceChildren(...describe(location, layout));
    const room = document.documentElement;
    const left = Math.min(event.clientX + 14, room.clientWidth - detail.offsetWidth - 4);
    const fitsBelow = event.clientY + 18 + detail.offsetHeight < room.clientHeight;
    const top = fitsBelow ? event.clientY + 18 : event.clientY - 12 - detail.offsetHeight;
    Object.assign(detail.style, { left: `${Math.max(left, 4)}px`, top: `${Math.max(top, 4)}px` });
  }

  const folded = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const haystacks = new Map();

  // The numbers of the rows that have the text in any cell, or with `exactly` as a whole cell.
  function matches(rows, text, exactly) {
    if (!haystacks.has(rows)) haystacks.set(rows, rows.map(row => folded(`\n${row.join("\n")}\n`)));
    const needle = exactly ? `\n${text}\n` : text;
    return haystacks.get(rows).flatMap((haystack, row) => haystack.includes(needle) ? [row] : []);
  }

  const lists = [...document.querySelectorAll("[data-table]")].flatMap(section => {
    const rows = data.tables[section.dataset.table];
    if (!rows) return [];
    const body = section.querySelector("tbody"), frame = section.querySelector(".scroll");
    const classes = [...section.querySelectorAll("th")].map(heading => heading.className);
    const count = section.querySelector(".count") ?? section.appendChild(element("p", "", "count"));
    let chosen = [];

    function extend() {
      const most = rows.length > data.mostPrinted ? data.rowsAtOnce : rows.length;
      for (const row of chosen.slice(body.rows.length, body.rows.length + most)) {
        const cell = (text, at) => element("td", text, classes[at] || (text.length > 24 ? "prose" : ""));
        body.insertRow().append(...rows[row].map(cell));
      }
    }

    frame.addEventListener("scroll", () => {
      if (frame.scrollTop + 2 * frame.clientHeight > frame.scrollHeight) extend();
    });
    return [text => {
      chosen = text ? matches(rows, text, false) : [...rows.keys()];
      body.replaceChildren();
      frame.scrollTop = 0;
      extend();
      const all = counted(rows.length, "row");
      count.textContent = text ? `${chosen.length.toLocaleString("en")} of ${all} match.` : rows.length > 30 ? `${all}.` : "";
    }];
  });

  const names = locations.map(row => [row[0], ...data.ownLocationHeadings.map(own => row[data.locationHeadings.indexOf(own)])]);
  const goods = items.map(row => row.filter((_, at) => !["Location", "Today"].includes(data.itemHeadings[at])));

  function find() {
    const text = folded(input.value.trim());
    lists.forEach(show => show(text));
    // A whole name wins over the many that merely contain it.
    const isName = row => folded(row[0]) === text;
    let [found, places] = [goods, names].map(rows => text ? matches(rows, text, false) : []);
    if (found.some(item => isName(goods[item])) || places.some(place => isName(names[place]))) {
      found = found.filter(item => isName(goods[item]));
      places = places.filter(place => isName(names[place]));
    }
    for (const { svg, layout } of maps) {
      const marked = [...new Set([...found.map(item => layout[item]), ...places])].slice(0, MOST_MARKED);
      const isSmall = width < 30, ringed = isSmall && marked.length <= MOST_RINGED ? marked : [];
      const path = svg.querySelector(".found");
      path.setAttribute("d", marked.map(one => outline(one, isSmall ? 0 : 3)).join("") + ringed.map(ring).join(""));
      path.classList.toggle("many", marked.length > MOST_RINGED);
      if (marked.length) {
        const frame = svg.parentNode, zoom = svg.clientWidth / svg.viewBox.baseVal.width;
        const [x, y] = spot(marked[0]);
        frame.scrollTo(x * zoom - frame.clientWidth / 2, y * zoom - frame.clientHeight / 2);
      }
    }
    const totals = [[found, "item"], [places, "location"]].filter(([rows]) => rows.length);
    status.textContent = totals.map(([rows, noun]) => counted(rows.length, noun)).join(" and ") || (text && "Nothing matches");
    if (found.length === 1 && !places.length) {
      const [name, planned, today] = items[found[0]];
      const moves = data.itemHeadings[2] === "Today" && today !== planned;
      status.textContent = moves ? `${name} moves from ${today} to ${planned}` : `${name} is at ${planned}`;
    }
  }

  for (const map of maps) {
    map.svg.addEventListener("pointermove", event => point(event, map));
    map.svg.addEventListener("click", event => point(event, map));
    map.svg.addEventListener("pointerleave", event => event.pointerType === "touch" || point(event, map));
  }
  addEventListener("scroll", () => { detail.hidden = true; }, true);
  magnifier.hidden = width >= 30;
  magnifier.addEventListener("click", () => {
    magnifier.setAttribute("aria-pressed", document.body.classList.toggle("magnified"));
    find();
  });
  input.addEventListener("input", find);
  search.hidden = false;
  find();
})();
