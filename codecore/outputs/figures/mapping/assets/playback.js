// A time slider for the lines that were added last. Every slice is here, so it asks for nothing.
codecore.playback = function (map, data) {
  const { element } = codecore;
  const SPEEDS = { Slow: 1.5, Normal: 4, Fast: 12 }; // Slices a second.
  const layer = map.cc.marks.at(-1), last = data.labels.length - 1;

  const text = atob(data.codes), codes = new Uint16Array(text.length / 2);
  for (let at = 0; at < codes.length; at++) {
    codes[at] = text.charCodeAt(2 * at) | (text.charCodeAt(2 * at + 1) << 8);
  }
  const width = codes.length / data.labels.length;
  const bandOf = new Uint8Array(data.topCode + 2);
  for (const [from, band] of data.bands) bandOf.fill(band, from, data.topCode + 1);
  let slice = 0, timer = null;
  const code = (link) => codes[slice * width + data.series[link]];
  const isKnown = () => code(0) <= data.topCode;

  function flowText(link) {
    if (!isKnown()) return "No estimate";
    const flow = data.top * (code(link) / data.topCode) ** 2;
    const shown = flow >= 10 ? Math.round(flow) : +(+flow.toFixed(2)).toPrecision(2);
    return `${shown.toLocaleString("en")} ${data.unit}`;
  }
  const now = [{ label: "Flow", text: flowText }, { label: "When", text: () => data.labels[slice] }];
  layer.data.tips.splice(1, 0, ...now);

  const box = element("div", "cc-panel cc-player", map.getContainer());
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  L.DomEvent.on(box, "keydown", L.DomEvent.stopPropagation);
  map.getContainer().classList.add("cc-played");
  const play = codecore.button(box, "Play", () => (timer ? pause() : start()));
  const clock = element("output", "", box);
  // Room for the longest label, so that the slider keeps its length.
  clock.style.flexBasis = Math.max(...data.labels.map((label) => label.length)) * 0.95 + "ch";
  const track = element("div", "cc-track", box);
  drawTraffic(element("canvas", "", track));
  const slider = Object.assign(element("input", "", track), { type: "range", min: 0, max: last });
  slider.setAttribute("aria-label", "Time");
  slider.addEventListener("input", () => {
    pause();
    show(slider.valueAsNumber);
  });
  const speed = element("select", "", box);
  speed.setAttribute("aria-label", "Speed");
  for (const name of Object.keys(SPEEDS)) element("option", "", speed, name);
  speed.value = "Normal";

  // The map is made again when its page is, and then opens at the time that it was left at.
  const name = `codecore time ${data.labels[0]} ${data.labels[last]} ${last}`;
  map.cc.foot = box.offsetHeight || 56;
  map.cc.frame();
  show(Number(codecore.memory((store) => store.getItem(name)) ?? data.first));

  function show(next) {
    slice = next;
    layer.byStyle = layer.data.styles.map(() => []);
    layer.data.style.forEach((first, link) => layer.byStyle[first + bandOf[code(link)]].push(link));
    layer.redraw();
    slider.value = slice;
    clock.textContent = data.labels[slice] + (isKnown() ? "" : " · no estimate");
    slider.setAttribute("aria-valuetext", clock.textContent);
    codecore.memory((store) => store.setItem(name, slice));
    map.fire("retip");
  }

  function start() {
    if (slice === last) show(0);
    play.textContent = "Pause";
    wait();
  }

  // Waiting for a frame as well means that a slow machine plays slower, and skips nothing.
  function wait() {
    if (slice === last) return pause();
    const mine = (timer = setTimeout(() => {
      requestAnimationFrame(() => {
        if (timer !== mine) return;
        show(slice + 1);
        wait();
      });
    }, 1000 / SPEEDS[speed.value]));
  }

  function pause() {
    clearTimeout(timer);
    timer = null;
    play.textContent = "Play";
  }

  function drawTraffic(canvas) {
    [canvas.width, canvas.height] = [1200, 50];
    const pen = canvas.getContext("2d");
    pen.moveTo(0, 50);
    data.traffic.forEach((share, at) => pen.lineTo((1200 * at) / (last || 1), 50 * (1 - share)));
    pen.lineTo(1200, 50);
    pen.fillStyle = "#868e9666";
    pen.fill();
  }
};
