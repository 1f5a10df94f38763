// The frame of a map: its theme, tiles, view and tooltip. All text is set as text, never as HTML.
var codecore = window.codecore || {};

codecore.element = function (tag, className, parent, text) {
  const made = L.DomUtil.create(tag, className, parent);
  if (text !== undefined) made.textContent = text;
  return made;
};

codecore.button = function (parent, text, action) {
  const button = codecore.element("button", "", parent, text);
  button.type = "button";
  button.addEventListener("click", action);
  return button;
};

codecore.panel = function (map, position, tag, className) {
  const box = codecore.element(tag, "cc-panel " + className);
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  Object.assign(L.control({ position }), { onAdd: () => box }).addTo(map);
  return box;
};

codecore.memory = function (use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // A sandboxed page has no storage.
  }
};

// A canvas cannot read CSS's light-dark(), so choose for it.
codecore.colour = function (map, colour) {
  const both = /^light-dark\((.+),(.+)\)$/.exec(colour);
  return both ? both[map.cc.dark ? 2 : 1] : colour;
};

codecore.view = function (map, view) {
  const container = map.getContainer();
  map.cc = { dark: undefined, marks: [], legend: null, tiles: null, foot: 0 };
  // Leaflet takes the focus on a press. Were the page to scroll then, the click would land elsewhere.
  container.focus = container.focus.bind(container, { preventScroll: true, focusVisible: false });
  map.setMaxZoom(19);
  map.attributionControl.setPrefix("Leaflet");
  if (view.credit) map.attributionControl.addAttribution(view.credit);
  L.control.scale({ imperial: false }).addTo(map);
  followTheme();
  keepView();
  showTips();
  if (view.tiles) {
    map.cc.tiles = L.tileLayer(view.tiles, { className: "cc-tiles", maxZoom: 19 }).addTo(map);
  }
  if (view.outline) {
    const look = { color: "#868e96", weight: 1, dashArray: "4 4", fill: false, interactive: false };
    L.rectangle(view.bounds, look).addTo(map);
  }

  // A host page gives its theme as --background-color; a map on its own follows the system.
  function followTheme() {
    const system = matchMedia("(prefers-color-scheme: dark)");
    const probe = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
    const follow = () => {
      const given = getComputedStyle(container).getPropertyValue("--background-color").trim();
      let dark = system.matches;
      if (given) {
        probe.fillStyle = given;
        probe.fillRect(0, 0, 1, 1);
        dark = probe.getImageData(0, 0, 1, 1).data[1] < 128;
      }
      if (dark === map.cc.dark) return;
      map.cc.dark = dark;
      container.classList.toggle("cc-dark", dark);
      map.fire("restyle");
    };
    follow();
    system.addEventListener("change", follow);
    new MutationObserver(follow).observe(document.head, { childList: true, subtree: true });
  }

  // Changing what is drawn makes a new map. It opens where the user had moved the last one.
  function keepView() {
    const name = "codecore view " + view.bounds;
    let [moved, held] = [false, false];
    const { memory } = codecore;
    map.cc.firstZoom = () => Math.min(17, map.getBoundsZoom(view.bounds) || 0);
    map.cc.frame = () => {
      const size = map.getSize();
      if (!size.x || !size.y) return;
      const kept = memory((store) => JSON.parse(store.getItem(name)));
      if (kept) return void map.setView(kept.centre, kept.zoom, { animate: false });
      map.cc.fit(view.bounds);
    };
    map.cc.fit = (bounds) => {
      const beside = map.cc.legend && map.cc.legend.open ? map.cc.legend.offsetWidth : 0;
      const room = { paddingTopLeft: [56, 28], paddingBottomRight: [30 + beside, 24 + map.cc.foot] };
      map.fitBounds(bounds, { ...room, maxZoom: 17, animate: false });
    };
    for (const use of ["pointerdown", "wheel", "keydown"]) {
      container.addEventListener(use, () => (moved = true), { capture: true, passive: true });
    }
    map.cc.keepView = () => {
      const now = JSON.stringify({ centre: map.getCenter(), zoom: map.getZoom() });
      moved = true;
      memory((store) => store.setItem(name, now));
    };
    // A view that the user did not choose stays on this map, and does not follow to other pages.
    map.cc.hold = () => ([moved, held] = [false, true]);
    map.on("moveend", () => moved && map.cc.keepView());
    const reset = codecore.button(codecore.panel(map, "topleft", "div", "cc-tools"), "Fit", () => {
      moved = held = false;
      memory((store) => store.removeItem(name));
      map.cc.frame();
    });
    reset.title = "Show the whole map";
    // A map in a closed tab has no size until the tab is opened.
    new ResizeObserver(() => {
      map.invalidateSize({ animate: false });
      if (!moved && !held) map.cc.frame();
    }).observe(container);
    map.cc.frame();
  }

  function showTips() {
    const tip = codecore.element("div", "cc-panel cc-tip", container);
    tip.hidden = true;
    let shown = null;
    map.on("retip", () => tip.hidden || show(...shown));
    map.on("movestart mouseout cleared", () => (tip.hidden = true));
    map.on("mousemove click", (event) => {
      tip.hidden = true;
      const isOnControl = event.originalEvent.target.closest(".leaflet-control, .cc-player");
      if (map.dragging.moving() || isOnControl) return;
      for (const layer of [...map.cc.marks].reverse()) {
        const item = layer.data.tips ? layer.itemAt(event.layerPoint) : -1;
        if (item >= 0) return show(...(shown = [layer.data.tips, item, event.containerPoint]));
      }
    });

    function show([title, ...rows], item, at) {
      const text = (column) => column.text?.(item) ?? column.texts[column.index[item]];
      tip.replaceChildren();
      codecore.element("strong", "", tip, text(title));
      for (const row of rows.filter(text)) {
        codecore.element("span", "cc-note", tip, row.label);
        codecore.element("span", "", tip, text(row));
      }
      tip.hidden = false;
      const size = map.getSize();
      const beside = (from, need, room) =>
        Math.max(0, from + 14 + need < room ? from + 14 : from - 14 - need) + "px";
      tip.style.left = beside(at.x, tip.offsetWidth, size.x);
      tip.style.top = beside(at.y, tip.offsetHeight, size.y);
    }
  }
};
