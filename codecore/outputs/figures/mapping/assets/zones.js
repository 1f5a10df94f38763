// Add a zone, or click one to move, rename or remove it. Only the finished request goes to the page.
codecore.editZones = function (map, { ids, names, places }) {
  const { element, button, memory } = codecore;
  const BEFORE = "codecore zones before";
  const look = { radius: 15, color: "#d55e00", weight: 2.5, fill: false, interactive: false };
  const ring = L.circleMarker([0, 0], look);
  const add = button(codecore.panel(map, "bottomleft", "div", "cc-tools"), "Add a zone", () =>
    placing === "add" ? choose(null) : choose(null, "add"),
  );
  const box = codecore.panel(map, "topleft", "div", "cc-correct");
  let zone = null, placing = null;
  box.setAttribute("role", "group");
  box.setAttribute("aria-label", "Change a zone");
  choose(justPlaced());

  // A zone goes to a junction near the click, so the map that comes back shows which.
  function justPlaced() {
    const before = memory((store) => JSON.parse(store.getItem(BEFORE)));
    memory((store) => store.removeItem(BEFORE));
    if (!before) return null;
    const known = new Set(before.map(String));
    const fresh = [...places.keys()].filter((each) => !known.has(String(places[each])));
    return fresh.length === 1 ? fresh[0] : null;
  }

  function choose(next, toPlace = null) {
    [zone, placing] = [next, toPlace];
    add.setAttribute("aria-pressed", placing === "add");
    map.getContainer().classList.toggle("cc-drawing", !!placing);
    box.hidden = zone === null && !placing;
    box.replaceChildren();
    ring.remove();
    if (box.hidden) return;
    if (zone !== null) ring.setLatLng(places[zone]).addTo(map);
    element("strong", "", box, zone === null ? "A new zone" : `${names[zone]} (${ids[zone]})`);
    if (placing) element("div", "", box, "Click the junction where its trips begin and end.");
    const tools = element("div", "cc-tools", box);
    // A button that is replaced during its click would let the click through to the map.
    const offer = (text, action) => button(tools, text, () => setTimeout(action));
    if (!placing) {
      const name = Object.assign(element("input", "", tools), { value: names[zone] });
      const rename = () => send({ action: "rename", name: name.value });
      name.setAttribute("aria-label", "Name of the zone");
      name.addEventListener("keydown", (event) => event.key === "Enter" && rename());
      offer("Rename", rename);
      offer("Move", () => choose(zone, "move"));
      offer("Remove", () => send({ action: "remove" }));
    }
    offer(placing ? "Cancel" : "Close", () => choose(null));
  }

  function send(request) {
    map.cc.keepView();
    if (placing) memory((store) => store.setItem(BEFORE, JSON.stringify(places)));
    codecore.ask(map, { ...request, zone_id: ids[zone] ?? "" });
    choose(null);
  }

  map.on("click", (event) => {
    const { lat, lng } = event.latlng.wrap();
    if (placing) send({ action: placing, lat, lon: lng });
    else choose(codecore.clicked(map, event)?.item ?? null);
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));
};
