// The legend. Its samples are redrawn with the map, so their widths and colours stay true.
codecore.legend = function (map, keys) {
  const { element } = codecore;
  const box = codecore.panel(map, "topright", "details", "cc-legend");
  element("summary", "cc-note", box, "Legend");
  const samples = [];
  for (const key of keys) {
    element("strong", "", box, key.title);
    for (const { style, text } of key.entries) {
      const row = element("div", "cc-entry", box);
      samples.push([element("canvas", "", row), style]);
      element("span", "", row, text);
    }
    if (key.note) element("div", "cc-note", box, key.note);
  }

  function paint() {
    for (const [canvas, style] of samples) {
      [canvas.width, canvas.height] = [52, 36];
      const pen = canvas.getContext("2d");
      pen.scale(2, 2);
      if (style.shape) codecore.drawSymbol(map, pen, style, 13, 9, Math.PI / 2);
      else {
        pen.lineWidth = style.width * codecore.magnification(map);
        pen.strokeStyle = codecore.colour(map, style.colour);
        codecore.dash(pen, style.dashed, pen.lineWidth);
        pen.moveTo(0, 9);
        pen.lineTo(26, 9);
        pen.stroke();
      }
    }
  }

  function fold() {
    box.open = !map.getSize().x || map.getSize().x >= 560;
    box.style.maxHeight = Math.max(80, map.getSize().y - 56) + "px";
  }

  map.on("restyle zoomend resize", paint).on("resize", fold);
  map.once("cleared", () => {
    map.off("restyle zoomend resize", paint).off("resize", fold);
    box.remove();
  });
  const earlier = map.cc.legend;
  map.cc.legend = box;
  fold();
  if (earlier) box.open = earlier.open;
  else map.cc.frame();
  paint();
};
