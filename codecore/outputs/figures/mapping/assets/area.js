// Draw one rectangle or polygon. It is announced as Leaflet.draw would, for the host page to read.
// With `asks`, which is the hint, each shape is handed over as a request and wiped, for the page to draw as its own.
codecore.area = function (map, asks) {
  const look = { color: "#2b87c8", weight: 2, fillOpacity: 0.15, interactive: false };
  const drawn = (window.drawnItems = L.featureGroup().addTo(map));
  const sketch = L.polygon([], { ...look, dashArray: "5 5" }).addTo(map);
  const tools = codecore.panel(map, "topright", "div", "cc-tools");
  const hint = codecore.panel(map, "topright", "div", "cc-hint");
  const place = codecore.panel(map, "bottomleft", "div", "cc-hint");
  const HINTS = {
    Rectangle: "Click two opposite corners, or drag.",
    Polygon: "Click each corner, then the first or last one again.",
  };
  const buttons = Object.keys(HINTS).map((name) =>
    codecore.button(tools, name, () => begin(mode === name ? null : name)),
  );
  if (!asks) {
    codecore.button(tools, "Clear", () => {
      drawn.clearLayers();
      begin(null);
      map.fire("draw:deleted");
    });
  }
  let mode = null, corners = [];
  hint.setAttribute("role", "status");
  place.hidden = true;
  map.doubleClickZoom.disable();
  begin(null);
  if (!asks) sayIfBlank();
  map.cc.showArea = (points) => {
    drawn.addLayer(L.polygon(points, look));
    begin(null);
  };

  function begin(next) {
    [mode, corners] = [next, []];
    sketch.setLatLngs([]);
    map.dragging[mode === "Rectangle" ? "disable" : "enable"]();
    map.getContainer().classList.toggle("cc-drawing", mode !== null);
    for (const button of buttons) button.setAttribute("aria-pressed", button.textContent === mode);
    hint.textContent = HINTS[mode] || size() || asks || "Zoom to your area, then choose a shape.";
  }

  function size() {
    if (!drawn.getLayers().length) return "";
    const box = drawn.getBounds(), corner = box.getSouthWest();
    const km = (to) => (corner.distanceTo(to) / 1000).toFixed(1);
    return km(box.getSouthEast()) + " km by " + km(box.getNorthWest()) + " km";
  }

  function outline(points) {
    if (mode !== "Rectangle") return points;
    const box = L.latLngBounds(points);
    return [box.getSouthWest(), box.getSouthEast(), box.getNorthEast(), box.getNorthWest()];
  }

  function finish(points) {
    if (asks) {
      const ring = outline(points).map((point) => [point.wrap().lng, point.lat]);
      begin(null);
      map.cc.keepView();
      return codecore.ask(map, { corners: ring });
    }
    const layer = L.polygon(outline(points), look);
    drawn.clearLayers().addLayer(layer);
    begin(null);
    map.fire("draw:created", { layer, layerType: "polygon" });
  }

  const near = (corner, event) =>
    map.latLngToContainerPoint(corner).distanceTo(event.containerPoint) < 9;

  map.on("mousedown", (event) => {
    if (mode === "Rectangle" && !corners.length) corners.push(event.latlng);
  });
  map.on("mouseup", (event) => {
    if (mode === "Rectangle" && corners.length && !near(corners[0], event)) {
      finish([corners[0], event.latlng]);
    }
  });
  map.on("click", (event) => {
    if (mode !== "Polygon") return;
    const again = corners.length && (near(corners[0], event) || near(corners.at(-1), event));
    if (!again) corners.push(event.latlng);
    else if (corners.length >= 3) finish(corners);
  });
  map.on("mousemove", (event) => {
    const { lat, lng } = event.latlng.wrap();
    place.hidden = false;
    place.textContent = "Latitude " + lat.toFixed(4) + "°, longitude " + lng.toFixed(4) + "°";
    if (corners.length) sketch.setLatLngs(outline([...corners, event.latlng]));
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && begin(null));

  function sayIfBlank() {
    const blank = codecore.panel(map, "bottomright", "div", "cc-hint");
    blank.textContent = "No background map is available. Go by the pointer's coordinates.";
    const tiles = map.cc.tiles;
    if (!tiles) return;
    let loaded = false;
    blank.hidden = true;
    tiles.on("tileload", () => (loaded = blank.hidden = true));
    tiles.on("tileerror", () => (blank.hidden = loaded));
  }
};

// The shape that was drawn before this map was loaded.
codecore.lastArea = (map, points) => map.cc.showArea(points);
