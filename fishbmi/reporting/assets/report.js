// The map: menus that choose a layer, a time slider, and a canvas to pan, zoom and point at.
// Users' text only ever reaches the page through textContent.
"use strict";

const DRY = -Infinity;
const byId = (id) => document.getElementById(id);
const digits = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

function element(tag, properties = {}, style = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  return made;
}

/** Turn base64 of deflated bytes into a typed array. */
async function unpack(text, Type) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

/** Return where a value lies on a scale, from 0 to 1. */
function placeOf(scale, value) {
  return Math.max(0, (value - scale.low) / (scale.high - scale.low)) ** scale.power;
}

function colourOf(scale, value) {
  const last = scale.colours.length - 1;
  const at = scale.classes.length ? value : last * placeOf(scale, value);
  return scale.colours[Math.max(0, Math.min(last, Math.round(at)))] ?? "#fff";
}

function textOf(scale, value) {
  if (value === DRY) return "dry";
  if (Number.isNaN(value)) return "no value";
  const tiny = value !== 0 && Math.abs(value) < 1e-4;
  const amount = tiny ? value.toExponential(2) : digits.format(value);
  return scale.classes[value] ?? `${amount} ${scale.units}`.trim();
}

/** The shapes on the canvas. Their coordinates are metres, with y upwards. */
class RiverMap {
  constructor(canvas, atlas, shapes) {
    Object.assign(this, { canvas, atlas }, shapes);
    this.starts = new Int32Array(this.counts.length + 1);
    this.counts.forEach((count, shape) => (this.starts[shape + 1] = this.starts[shape] + count));
    const lines = this.widths.length;
    this.boldness = lines < 100 ? 2 : lines < 5000 ? 1 : 0.5;
  }

  fit() {
    const [east, north] = this.atlas.extent;
    const width = this.canvas.parentElement.clientWidth;
    const tallest = Math.min(600, 200 + 20 * this.counts.length);
    const height = Math.max(220, Math.min(tallest, ((width - 48) * north) / (east || 1) + 100));
    this.canvas.style.height = `${height}px`;
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.zoom = this.fitted = Math.min((width - 48) / east, (height - 72) / north);
    this.left = (width - east * this.zoom) / 2;
    this.bottom = (height + north * this.zoom) / 2 - 8;
  }

  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    if (this.zoom * factor <= this.fitted * 1.001) return this.fit();
    if (this.zoom * factor > this.fitted * 500) return;
    this.zoom *= factor;
    this.left = x + (this.left - x) * factor;
    this.bottom = y + (this.bottom - y) * factor;
  }

  trace(pen, shape) {
    const { points, starts, zoom, left, bottom } = this;
    pen.beginPath();
    for (let n = starts[shape]; n < starts[shape + 1]; n++) {
      pen.lineTo(left + points[2 * n] * zoom, bottom - points[2 * n + 1] * zoom);
    }
    if (shape < this.atlas.polygons) return pen.closePath();
    const last = 2 * starts[shape + 1] - 2; // a line of no length, such as a site, becomes a dot
    pen.lineTo(left + points[last] * zoom + 0.01, bottom - points[last + 1] * zoom);
  }

  lineWidth(shape) {
    const closeness = Math.min((this.zoom / this.fitted) ** 0.4, 2.5);
    return (1.3 + 5 * this.widths[shape - this.atlas.polygons]) * this.boldness * closeness;
  }

  draw(values, scale, fixed) {
    const pen = this.canvas.getContext("2d");
    const { polygons, dry } = this.atlas;
    const valueOf = (shape) => values[this.spotOfShape[shape]];
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineWidth = 0.8; // an edge of the same colour hides the seams between cells
    pen.lineJoin = "bevel";
    for (let shape = 0; shape < polygons; shape++) {
      const value = valueOf(shape);
      pen.fillStyle = pen.strokeStyle = value === DRY ? dry : colourOf(scale, value);
      this.trace(pen, shape);
      pen.fill();
      pen.stroke();
    }
    pen.lineJoin = pen.lineCap = "round";
    for (const casing of [0.7, 0]) {
      for (let shape = polygons; shape < this.counts.length; shape++) {
        const value = valueOf(shape);
        if (casing && value === DRY) continue;
        const colour = value === DRY ? dry : colourOf(scale, value);
        pen.strokeStyle = casing ? this.atlas.casing : colour;
        pen.lineWidth = this.lineWidth(shape) + casing;
        this.trace(pen, shape);
        pen.stroke();
      }
    }
    this.drawBarriers(pen, fixed);
    if (!this.atlas.diagram) this.drawRuler();
  }

  onCanvas([x, y]) {
    return [this.left + x * this.zoom, this.bottom - y * this.zoom];
  }

  /** Draw a square for each barrier that stays, and over those a disc for each that is fixed. */
  drawBarriers(pen, fixed) {
    const { places, colours } = this.atlas.barriers;
    const size = Math.min(4, (places.length < 200 ? 4 : 1.5) * (this.zoom / this.fitted) ** 0.4);
    [pen.strokeStyle, pen.lineWidth] = ["#fff", size / 3];
    for (const isFixed of [false, true]) {
      pen.fillStyle = colours[+isFixed];
      places.forEach((place, barrier) => {
        if (fixed.has(barrier) !== isFixed) return;
        const [x, y] = this.onCanvas(place);
        pen.beginPath();
        if (isFixed) pen.arc(x, y, 1.7 * size, 0, 2 * Math.PI);
        else pen.rect(x - size, y - size, 2 * size, 2 * size);
        pen.fill();
        pen.stroke();
      });
    }
  }

  /** Say what the barriers at a place on the canvas are, if there are any. */
  barriersAt(pixelX, pixelY) {
    const { places, texts } = this.atlas.barriers;
    const isNear = ([x, y]) => Math.hypot(x - pixelX, y - pixelY) < 7;
    return texts.filter((_, n) => isNear(this.onCanvas(places[n]))).slice(0, 3).join("; ");
  }

  drawRuler() {
    const most = Math.min(160, this.canvas.clientWidth / 3) / this.zoom;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((step) => step * power <= most);
    const [length, unit] = metres < 1000 ? [metres, "m"] : [metres / 1000, "km"];
    byId("ruler").textContent = `${digits.format(length)} ${unit}`;
    // As a part of the map's width, so that it stays true when the map is scaled for printing.
    byId("ruler").style.width = `${(100 * metres * this.zoom * devicePixelRatio) / this.canvas.width}%`;
  }

  /** Return the spot under a place on the canvas, or near it if the spot is a line. */
  spotAt(pixelX, pixelY) {
    const { points, starts } = this;
    const x = (pixelX - this.left) / this.zoom;
    const y = (this.bottom - pixelY) / this.zoom;
    let [found, nearest] = [undefined, 9 / this.zoom];
    for (let shape = this.counts.length - 1; shape >= 0; shape--) {
      const isLine = shape >= this.atlas.polygons;
      if (!isLine && found !== undefined) break;
      let inside = false;
      for (let n = starts[shape] + isLine; n < starts[shape + 1]; n++) {
        const before = n > starts[shape] ? n - 1 : starts[shape + 1] - 1;
        const [ax, ay] = [points[2 * before] - x, points[2 * before + 1] - y];
        const [dx, dy] = [points[2 * n] - x - ax, points[2 * n + 1] - y - ay];
        if (isLine) {
          const along = Math.max(0, Math.min(1, -(ax * dx + ay * dy) / (dx * dx + dy * dy || 1)));
          const distance = Math.hypot(ax + along * dx, ay + along * dy);
          if (distance < nearest) [found, nearest] = [this.spotOfShape[shape], distance];
        } else if (ay > 0 !== ay + dy > 0 && ax - (ay * dx) / dy > 0) inside = !inside;
      }
      if (inside) return this.spotOfShape[shape];
    }
    return found;
  }
}

/** Fill the menus for a layer. A choice leads to the layer that keeps most of the others. */
function showMenus(layers, layer, choose) {
  const wished = (showMenus.wished = { ...showMenus.wished, ...layer.choices });
  const siblings = layers.filter((other) => other.choices.Show === layer.choices.Show);
  const likeness = (other) => Object.entries(other.choices).filter(([k, v]) => wished[k] === v).length;
  const focused = document.activeElement.name;
  const menus = Object.entries(layer.choices).map(([name, chosen]) => {
    const among = name === "Show" ? layers : siblings;
    const options = [...new Set(among.map((other) => other.choices[name]))];
    const menu = element("select", { name, disabled: options.length < 2 });
    menu.append(...options.map((text) => new Option(text, text, false, text === chosen)));
    menu.onchange = () => {
      const fitting = among.filter((other) => other.choices[name] === menu.value);
      choose(fitting.reduce((best, other) => (likeness(other) > likeness(best) ? other : best)));
    };
    const label = element("label", { textContent: name });
    label.append(menu);
    return label;
  });
  byId("menus").replaceChildren(...menus);
  [...byId("menus").querySelectorAll("select")].find((menu) => menu.name === focused)?.focus();
}

function showKey(scale, { dry: dryColour, barriers }, values, fixed) {
  const swatch = (text, background, borderRadius) => {
    const entry = element("span", { className: "swatch" });
    entry.append(element("i", {}, { background, borderRadius }), text);
    return entry;
  };
  const parts = [element("strong", { textContent: scale.label })];
  if (scale.classes.length) {
    parts.push(...scale.classes.map((name, code) => swatch(name, scale.colours[code])));
  } else {
    const background = `linear-gradient(to right, ${scale.colours})`;
    const ramp = element("span", { className: "ramp" }, { background });
    for (const [value, textContent] of scale.ticks) {
      const left = `${100 * placeOf(scale, value)}%`;
      ramp.append(element("span", { textContent }, { left }));
    }
    parts.push(ramp);
    if (["min", "both"].includes(scale.beyond)) {
      parts.push(swatch(`${digits.format(scale.low)} or less`, scale.colours[0]));
    }
    if (["max", "both"].includes(scale.beyond)) {
      parts.push(swatch(`${digits.format(scale.high)} or more`, scale.colours.at(-1)));
    }
  }
  if (values.includes(DRY)) parts.push(swatch("dry", dryColour));
  if (values.includes(NaN)) parts.push(swatch("no value", "#fff"));
  if (barriers.places.length > fixed.size) parts.push(swatch("barrier", barriers.colours[0]));
  if (fixed.size) parts.push(swatch("barrier to fix", barriers.colours[1], "50%"));
  byId("key").replaceChildren(...parts);
}

function listenToPointer(map, redraw, describe) {
  const [canvas, tip] = [map.canvas, byId("tip")];
  canvas.onpointerdown = canvas.onpointermove = (event) => {
    const dragging = event.buttons && event.type === "pointermove";
    const spot = dragging ? undefined : map.spotAt(event.offsetX, event.offsetY);
    const barriers = dragging ? "" : map.barriersAt(event.offsetX, event.offsetY);
    tip.hidden = spot === undefined && !barriers;
    if (dragging) {
      map.left += event.movementX;
      map.bottom += event.movementY;
      redraw();
    } else if (!tip.hidden) {
      tip.textContent = barriers || describe(spot);
      tip.style.left = `${Math.min(event.offsetX + 14, canvas.clientWidth - tip.offsetWidth)}px`;
      tip.style.top = `${Math.max(event.offsetY - 34, 0)}px`;
    }
  };
  canvas.onpointerleave = () => (tip.hidden = true);
  const redrawing = (action) => (event) => (action(event), redraw());
  canvas.ondblclick = redrawing((event) => map.zoomBy(2, event.offsetX, event.offsetY));
  byId("closer").onclick = redrawing(() => map.zoomBy(2));
  byId("further").onclick = redrawing(() => map.zoomBy(0.5));
  byId("whole").onclick = window.onresize = redrawing(() => map.fit());
}

function listenToSlider(slider, times, redraw) {
  const play = byId("play");
  let timer = null;
  const stop = () => {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  };
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % times;
    redraw();
    if (slider.valueAsNumber === times - 1) stop();
  };
  slider.max = times - 1;
  slider.value = slider.max;
  slider.oninput = () => (stop(), redraw());
  slider.disabled = play.disabled = times < 2;
  play.onclick = () => {
    if (timer) return stop();
    [timer, play.textContent] = [setInterval(advance, Math.min(600, 6000 / times + 80)), "Pause"];
    advance();
  };
}

async function start() {
  const atlas = JSON.parse(byId("atlas").textContent);
  const map = new RiverMap(byId("canvas"), atlas, {
    points: await unpack(atlas.points, Float32Array),
    counts: await unpack(atlas.counts, Int32Array),
    spotOfShape: await unpack(atlas.spotOfShape, Int32Array),
    widths: await unpack(atlas.widths, Float32Array),
  });
  const pooled = await unpack(atlas.pooled, Int32Array);
  const slider = byId("slider");
  let scale, values, fixed, wanted, waiting;

  const frame = () => values.subarray(slider.valueAsNumber * pooled.length);
  const redraw = () => {
    waiting ??= requestAnimationFrame(() => {
      waiting = null;
      map.draw(frame(), scale, fixed);
      byId("date").textContent = slider.ariaValueText = atlas.dates[slider.valueAsNumber];
      map.canvas.ariaLabel = `Map: ${scale.label}, ${byId("date").textContent}`;
    });
  };
  const choose = async (layer) => {
    wanted = layer;
    const unpacked = await unpack(layer.values, Float32Array);
    if (wanted !== layer) return; // the reader has chosen another meanwhile
    [scale, values, fixed] = [atlas.scales[layer.scale], unpacked, new Set(layer.fixed)];
    showMenus(atlas.layers, layer, choose);
    showKey(scale, atlas, values, fixed);
    redraw();
  };
  const describe = (spot) => {
    const one = `${atlas.noun} ${atlas.ids[spot]}`;
    const place = pooled[spot] > 1 ? `${one} and ${pooled[spot] - 1} around it` : one;
    return `${place}: ${textOf(scale, frame()[spot])}`;
  };
  map.fit();
  listenToSlider(slider, atlas.dates.length, redraw);
  await choose(atlas.layers[atlas.first]);
  listenToPointer(map, redraw, describe);
  byId("no-map").remove();
}

start();
