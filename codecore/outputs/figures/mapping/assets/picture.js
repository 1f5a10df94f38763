// A city's streets take too long to draw between two frames. After a move the last picture of them
// stands in, while the next is drawn out of sight, a little in each frame. Nothing is left out.
codecore.pictured = function (layer) {
  const SLICE_MS = 7;
  let last = null, next = null;

  function begin(map, view, look) {
    const canvas = document.createElement("canvas"), density = L.Browser.retina ? 2 : 1;
    const box = L.bounds(view.min.floor(), view.max.ceil()), size = box.getSize();
    [canvas.width, canvas.height] = [density * size.x || 1, density * size.y || 1];
    const pen = canvas.getContext("2d", { willReadFrequently: true });
    pen.scale(density, density);
    pen.translate(-box.min.x, -box.min.y);
    const shown = [], steps = layer.strokes(map, pen, box, shown);
    return { ...look, canvas, pen, box, shown, steps };
  }

  function carryOn(picture) {
    if (picture !== next) return;
    for (const end = performance.now() + SLICE_MS; performance.now() < end; ) {
      if (picture.steps.next().done) {
        [last, next] = [picture, null];
        return void layer.redraw();
      }
      picture.pen.getImageData(0, 0, 1, 1); // Or the browser would save all the strokes for later.
    }
    requestAnimationFrame(() => carryOn(picture));
  }

  return function (map, pen, view) {
    const zoom = map.getZoom(), origin = map.getPixelOrigin();
    const placing = String([zoom, origin, codecore.magnification(map)]);
    const look = { zoom, origin, placing, dark: map.cc.dark, byStyle: layer.byStyle };
    const serves = (picture) => picture?.placing === placing && picture.box.contains(view);
    // A picture in other colours, or of another time of day, cannot stand in.
    if (!last || last.dark !== look.dark || last.byStyle !== look.byStyle) {
      [last, next] = [begin(map, view, look), null];
      Array.from(last.steps);
    } else if (serves(last)) next = null;
    else if (!serves(next)) {
      const picture = (next = begin(map, view, look));
      requestAnimationFrame(() => carryOn(picture));
    }
    const scale = 2 ** (zoom - last.zoom), size = last.box.getSize().multiplyBy(scale);
    const corner = last.box.min.add(last.origin).multiplyBy(scale).subtract(origin);
    pen.drawImage(last.canvas, corner.x, corner.y, size.x, size.y);
    if (last.placing === placing) layer.shown = last.shown;
  };
};
