// What a map tells its host page, and how the page redraws a map without reloading it.

// A request is announced as Leaflet.draw would announce a marker.
codecore.ask = function (map, request) {
  const layer = L.marker([0, 0]);
  layer.feature = { type: "Feature", properties: { ...request, at: Date.now() } };
  window.drawnItems = L.featureGroup([layer]);
  map.fire("draw:created", { layer, layerType: "marker" });
};

// Clicks on the layer that was drawn last are of this kind.
codecore.clickable = (map, { kind, side }) => Object.assign(map.cc.marks.at(-1), { kind, side });

codecore.clicked = function (map, event) {
  for (const layer of map.cc.marks.filter((each) => each.kind).reverse()) {
    const item = layer.itemAt(event.layerPoint);
    if (item >= 0) return { kind: layer.kind, item: layer.data.sites?.[item] ?? item };
  }
  return null;
};

// With `anywhere`, a click on nothing is reported too.
codecore.reportClicks = function (map, anywhere) {
  map.on("click", (event) => {
    const found = codecore.clicked(map, event);
    if (!found && !anywhere) return;
    const { lat, lng } = event.latlng.wrap();
    map.cc.keepView();
    codecore.ask(map, { ...found, lat, lon: lng });
  });
  map.on("mousemove", (event) => {
    map.getContainer().classList.toggle("cc-pointing", !!codecore.clicked(map, event));
  });
};

codecore.reportPlace = function (map) {
  map.getContainer().classList.add("cc-drawing");
  map.on("click", (event) => {
    const { lat, lng } = event.latlng.wrap();
    codecore.ask(map, { lat, lon: lng });
  });
};

codecore.clear = function (map) {
  for (const layer of map.cc.marks.splice(0)) layer.remove();
  map.fire("cleared");
};

// Bring a box into view, if all of it is out of it.
codecore.reveal = function (map, [west, south, east, north]) {
  const box = L.latLngBounds([south, west], [north, east]);
  if (map.getSize().x && !map.getBounds().intersects(box)) {
    map.panTo(box.getCenter(), { animate: false });
    map.cc.keepView();
  }
};

// Fit the view to a box, unless that was last done for the same name.
codecore.frameOnce = function (map, { box: [west, south, east, north], name }) {
  if (map.cc.framed === String(name) || !map.getSize().x) return;
  map.cc.framed = String(name);
  map.cc.hold();
  map.cc.fit([[south, west], [north, east]]);
};
