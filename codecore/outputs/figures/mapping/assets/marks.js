// Lines and points in bulk, on Leaflet's canvas. Offsets are in pixels, so they hold at any zoom.
(function () {
  const RIM = "light-dark(#ffffff,#14181f)";
  const INK = "light-dark(#1f2933,#f1f3f5)";
  const ARROW_SPACING = 90;
  const REACH = 4;
  const MOST_AT_ONCE = 10000;
  const OUTLINES = {
    square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
    diamond: [[0, -1.25], [1.25, 0], [0, 1.25], [-1.25, 0]],
    "triangle-up": [[0, -1.3], [1.2, 0.85], [-1.2, 0.85]],
    "triangle-down": [[0, 1.3], [1.2, -0.85], [-1.2, -0.85]],
    arrow: [[0, -1.5], [0.8, 1.1], [0, 0.65], [-0.8, 1.1]],
    cross: [
      [0, -0.4], [0.7, -1.1], [1.1, -0.7], [0.4, 0], [1.1, 0.7], [0.7, 1.1],
      [0, 0.4], [-0.7, 1.1], [-1.1, 0.7], [-0.4, 0], [-1.1, -0.7], [-0.7, -1.1],
    ],
  };

  // Lines widen as the user zooms in from the first view.
  codecore.magnification = function (map) {
    const closer = map.getZoom() - map.cc.firstZoom();
    return Math.min(1.8, Math.max(0.5, 0.8 * 2 ** (closer / 3)));
  };

  // Dashes need square ends, or their gaps close up.
  codecore.dash = function (pen, dashed, width) {
    pen.lineCap = dashed ? "butt" : "round";
    pen.setLineDash(dashed ? [3 + width, 2 + width / 2] : []);
  };

  codecore.drawSymbol = function (map, pen, style, x, y, radians) {
    pen.beginPath();
    if (style.shape === "circle") pen.arc(x, y, style.radius, 0, 2 * Math.PI);
    else {
      const turn = style.shape === "arrow" ? radians : 0;
      const cos = style.radius * Math.cos(turn), sin = style.radius * Math.sin(turn);
      for (const [u, v] of OUTLINES[style.shape]) {
        pen.lineTo(x + u * cos - v * sin, y + u * sin + v * cos);
      }
      pen.closePath();
    }
    pen.lineJoin = "round";
    pen.lineWidth = style.hollow ? Math.min(2.2, style.radius / 2) : 2.4;
    pen.strokeStyle = codecore.colour(map, style.hollow ? style.colour : RIM);
    pen.fillStyle = codecore.colour(map, style.hollow ? RIM : style.colour);
    if (!style.hollow) pen.stroke();
    pen.fill();
    if (style.hollow) pen.stroke();
  };

  const Marks = L.Path.extend({
    options: { interactive: false },

    initialize(data) {
      this.data = data;
      this.world = new Float64Array(data.steps.length); // Pixels at zoom 0.
      for (let at = 0, lon = 0, lat = 0; at < data.steps.length; at += 2) {
        lon += data.steps[at];
        lat += data.steps[at + 1];
        const point = L.CRS.EPSG3857.latLngToPoint(L.latLng(lat / 1e6, lon / 1e6), 0);
        this.world[at] = point.x;
        this.world[at + 1] = point.y;
      }
      this.byStyle = data.styles.map(() => []);
      data.style.forEach((style, item) => this.byStyle[style].push(item));
      this.shown = []; // What was last drawn, which is what can be pointed at.
    },

    getEvents() {
      return { restyle: this.redraw };
    },

    show(map) {
      map.cc.marks.push(this);
      return this.addTo(map);
    },

    _project() {
      this._pxBounds = L.bounds([-1e9, -1e9], [1e9, 1e9]);
    },

    _update() {},

    _updatePath() {
      const map = this._map, origin = map.getPixelOrigin(), zoom = 2 ** map.getZoom();
      this.x = (at) => this.world[at] * zoom - origin.x;
      this.y = (at) => this.world[at + 1] * zoom - origin.y;
      this.shown = [];
      this.draw(map, this._renderer._ctx, this._renderer._bounds.pad(0.02));
    },
  });

  // Move a line of x, y, x, y, … to its right, with mitred corners.
  function shifted(line, pixels) {
    const moved = [];
    for (let at = 0, px = 0, py = 0; at < line.length; at += 2) {
      let nx = px, ny = py;
      if (at + 2 < line.length) {
        const dx = line[at + 2] - line[at], dy = line[at + 3] - line[at + 1];
        const length = Math.hypot(dx, dy) || 1;
        nx = -dy / length;
        ny = dx / length;
      }
      if (!at) [px, py] = [nx, ny];
      const reach = pixels / Math.max(0.7, 1 + px * nx + py * ny);
      moved.push(line[at] + (px + nx) * reach, line[at + 1] + (py + ny) * reach);
      [px, py] = [nx, ny];
    }
    return moved;
  }

  function traceArrows(pen, line, size) {
    const step = (at) => Math.hypot(line[at + 2] - line[at], line[at + 3] - line[at + 1]);
    let total = 0;
    for (let at = 0; at + 2 < line.length; at += 2) total += step(at);
    if (total < 30) return;
    const spacing = total / Math.ceil(total / ARROW_SPACING);
    for (let at = 0, next = spacing / 2; at + 2 < line.length; at += 2) {
      const length = step(at);
      const ux = (line[at + 2] - line[at]) / length, uy = (line[at + 3] - line[at + 1]) / length;
      for (; next < length; next += spacing) {
        const x = line[at] + ux * next, y = line[at + 1] + uy * next;
        pen.moveTo(x - (ux + uy) * size, y - (uy - ux) * size);
        pen.lineTo(x + 0.4 * ux * size, y + 0.4 * uy * size);
        pen.lineTo(x - (ux - uy) * size, y - (uy + ux) * size);
      }
      next -= length;
    }
  }

  const Lines = Marks.extend({
    initialize(data) {
      Marks.prototype.initialize.call(this, data);
      this.starts = new Uint32Array(data.sizes.length + 1);
      data.sizes.forEach((size, item) => (this.starts[item + 1] = this.starts[item] + 2 * size));
      if (data.sizes.length > MOST_AT_ONCE) this.draw = codecore.pictured(this);
    },

    // A line in pixels, without detail finer than `grain`; null where it is out of sight.
    pixels(item, view, grain) {
      const line = [], end = this.starts[item + 1];
      let left = Infinity, right = -Infinity, top = Infinity, bottom = -Infinity;
      for (let at = this.starts[item]; at < end; at += 2) {
        const x = this.x(at), y = this.y(at), last = line.length - 2;
        const near = last >= 0 && Math.abs(x - line[last]) + Math.abs(y - line[last + 1]) < grain;
        if (near && at + 2 < end) continue;
        if (near && last > 0) line.length = last;
        line.push(x, y);
        left = Math.min(left, x);
        right = Math.max(right, x);
        top = Math.min(top, y);
        bottom = Math.max(bottom, y);
      }
      const { min, max } = view;
      return right < min.x || left > max.x || bottom < min.y || top > max.y ? null : line;
    },

    draw(map, pen, view) {
      Array.from(this.strokes(map, pen, view, this.shown));
    },

    // Draw the lines in view and add them to `shown`, with a pause after every few.
    *strokes(map, pen, view, shown) {
      const magnify = codecore.magnification(map), rim = codecore.colour(map, RIM);
      const stroke = (colour, width) => {
        pen.strokeStyle = colour;
        pen.lineWidth = width;
        pen.stroke();
      };
      pen.lineJoin = "round";
      const arrowed = [];
      for (const [index, style] of this.data.styles.entries()) {
        const width = style.width * magnify, offset = style.offset * magnify, lines = [];
        for (const item of this.byStyle[index]) {
          let line = this.pixels(item, view, Math.max(1.5, 1.5 * Math.abs(offset)));
          if (!line) continue;
          if (offset) line = shifted(line, offset);
          lines.push(line);
          if (shown.push({ item, line, width }) % 1000 === 0) yield;
        }
        codecore.dash(pen, style.dashed, width);
        // One path of many thousand lines is slower to stroke than several short ones.
        for (let first = 0; first < lines.length; first += 200) {
          pen.beginPath();
          for (const line of lines.slice(first, first + 200)) {
            pen.moveTo(line[0], line[1]);
            for (let at = 2; at < line.length; at += 2) pen.lineTo(line[at], line[at + 1]);
          }
          if (style.cased) stroke(rim, width + 1.5);
          stroke(codecore.colour(map, style.colour), width);
          yield;
        }
        // An arrow inside a thin line would look like a break, so a lone line wears it outside.
        if (style.arrows && width >= 4) arrowed.push([lines, 0.34 * width, rim, width / 5]);
        else if (style.arrows && style.cased && !offset) {
          arrowed.push([lines, 4, codecore.colour(map, style.colour), 1.6]);
        }
      }
      codecore.dash(pen, false);
      for (const [lines, size, colour, width] of arrowed) {
        pen.beginPath();
        for (const line of lines) traceArrows(pen, line, size);
        stroke(colour, width);
        yield;
      }
    },

    itemAt({ x, y }) {
      let found = -1, least = REACH;
      for (const { item, line, width } of this.shown) {
        for (let at = 0; at + 2 < line.length; at += 2) {
          const px = x - line[at], py = y - line[at + 1];
          const dx = line[at + 2] - line[at], dy = line[at + 3] - line[at + 1];
          if (Math.abs(px) > Math.abs(dx) + width + REACH) continue;
          const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy || 1)));
          const apart = Math.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2);
          // Where both directions lie on one line, the side that traffic keeps to breaks the tie.
          const isAcross = (this.side ?? 0) * (py * dx - px * dy) < 0;
          const gap = Math.max(0, apart - width / 2) + 0.001 * isAcross;
          if (gap <= least) [found, least] = [item, gap];
        }
      }
      return found;
    },
  });

  const Points = Marks.extend({
    draw(map, pen, view) {
      const { styles, bearings, labels } = this.data;
      const magnify = Math.sqrt(codecore.magnification(map));
      styles.forEach((given, index) => {
        const style = { ...given, radius: given.radius * magnify };
        const offset = given.offset * magnify ** 2;
        for (const item of this.byStyle[index]) {
          const radians = bearings ? (bearings[item] * Math.PI) / 180 : 0;
          const x = this.x(2 * item) + offset * Math.cos(radians);
          const y = this.y(2 * item) + offset * Math.sin(radians);
          if (!view.contains([x, y])) continue;
          codecore.drawSymbol(map, pen, style, x, y, radians);
          this.shown.push({ item, x, y, radius: style.radius });
        }
      });
      if (labels) this.label(map, pen, labels);
    },

    label(map, pen, labels) {
      const taken = [], left = map.containerPointToLayerPoint([54, 0]).x;
      pen.font = "600 11px system-ui, sans-serif";
      pen.lineWidth = 3.5;
      pen.strokeStyle = codecore.colour(map, RIM);
      pen.fillStyle = codecore.colour(map, INK);
      for (const { item, x, y, radius } of this.shown) {
        const width = pen.measureText(labels[item]).width, foot = y - radius - 5;
        const start = Math.max(x - width / 2, Math.min(x, left));
        const box = L.bounds([start - 3, foot - 12], [start + width + 3, foot + 3]);
        if (taken.some((other) => other.intersects(box))) continue;
        taken.push(box);
        pen.strokeText(labels[item], start, foot);
        pen.fillText(labels[item], start, foot);
      }
    },

    itemAt(point) {
      let found = -1, least = REACH / 2;
      for (const { item, x, y, radius } of this.shown) {
        const gap = Math.hypot(point.x - x, point.y - y) - radius;
        if (gap <= least) [found, least] = [item, gap];
      }
      return found;
    },
  });

  codecore.lines = (map, data) => new Lines(data).show(map);
  codecore.points = (map, data) => new Points(data).show(map);
})();
