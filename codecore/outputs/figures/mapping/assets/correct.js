// Click a count to exclude, flip or move it. Only the finished request goes to the host page.
codecore.correct = function (map, { names, places, picked }) {
  const { element, button } = codecore;
  const look = { radius: 15, color: "#d55e00", weight: 2.5, fill: false, interactive: false };
  const ring = L.circleMarker([0, 0], look);
  const box = codecore.panel(map, "topleft", "div", "cc-correct");
  let site = null, moving = false;
  box.setAttribute("role", "group");
  box.setAttribute("aria-label", "Correct a count");
  choose(picked);
  if (picked !== null && places[picked]) {
    // The map is framed again once it has its size.
    setTimeout(() => map.panInside(places[picked], { padding: [120, 120] }), 300);
  }

  function choose(next, move = false) {
    [site, moving] = [next, move];
    map.getContainer().classList.toggle("cc-drawing", moving);
    box.hidden = site === null;
    box.replaceChildren();
    ring.remove();
    if (site === null) return;
    if (places[site]) ring.setLatLng(places[site]).addTo(map);
    element("strong", "", box, names[site]);
    if (moving) element("div", "", box, "Click its new place on the map.");
    const tools = element("div", "cc-tools", box);
    // A button that is replaced during its click would let the click through to the map.
    const offer = (text, action) => button(tools, text, () => setTimeout(action));
    if (!moving) {
      offer("Exclude", () => send({ action: "exclude" }));
      offer("Flip", () => send({ action: "flip" }));
      offer("Move", () => choose(site, true));
      const spot = String(places[site]);
      const here = [...names.keys()].filter((it) => places[it] && String(places[it]) === spot);
      const after = here[(here.indexOf(site) + 1) % here.length];
      if (here.length > 1) offer("Next here", () => choose(after));
    }
    offer("Close", () => choose(null));
  }

  function send(request) {
    codecore.ask(map, { ...request, site });
    choose(null);
  }

  map.on("click", (event) => {
    const { lat, lng } = event.latlng.wrap();
    if (moving) return send({ action: "move", lat, lon: lng });
    for (const layer of [...map.cc.marks].reverse()) {
      const item = layer.data.sites ? layer.itemAt(event.layerPoint) : -1;
      if (item >= 0) return choose(layer.data.sites[item]);
    }
    choose(null);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
};
