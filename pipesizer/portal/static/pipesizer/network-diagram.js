// A network on a canvas, with pan and zoom. Its data come from portal/networks/diagram.py.

const INK = "#1c2733", PLAIN = "#7d8b98", ALARM = "#c21f3a";
// From light and thin to dark and thick, so that the order shows without colour too.
const RANGE_COLOURS = ["#d9b23a", "#5fb25a", "#1f9a9a", "#2f62ad", "#4b1478"];
const CLASS_COLOURS = [PLAIN, "#14598f", "#c4590a", "#a3233a", "#1d7a4f", "#7a3e9d"];
const MARGIN = 46, MOST_LABELS = 500, MOST_ARROWS = 2500, LABEL_CELL = 6;

const format = (value) =>
  typeof value === "number" ? String(Number(value.toPrecision(4))) : (value ?? "");

// Up to four round limits that put a like number of values in each range.
function rangeLimits(values) {
  const sorted = Float64Array.from(values.filter((value) => value !== null)).sort();
  const [least, most] = [sorted[0], sorted.at(-1)];
  if (!(most > least)) return [];
  const digits = 2 + Math.max(0, Math.floor(Math.log10(Math.abs(most) / (most - least))));
  const limits = [0.2, 0.4, 0.6, 0.8].map((share) =>
    Number(sorted[Math.floor(share * sorted.length)].toPrecision(Math.min(digits, 6))));
  return [...new Set(limits)].filter((limit) => limit > least && limit <= most);
}

// The looks of a layer, and which of them a value takes. The last is for no value.
function scaleOf(layer) {
  const none = { colour: PLAIN, width: 1.2 };
  if (!layer) return { looks: [{ ...none, width: 2 }], index: () => 0 };
  if (layer.classes.length) {
    const looks = layer.classes.map((words, at) =>
      ({ words, colour: CLASS_COLOURS[at % CLASS_COLOURS.length], width: 1.6 + 1.2 * Math.min(at, 3) }));
    const index = (value) => (layer.classes.includes(value) ? layer.classes.indexOf(value) : looks.length);
    return { looks: [...looks, none], index };
  }
  const limits = rangeLimits([...(layer.links ?? []), ...(layer.nodes ?? [])]);
  const looks = [...limits, null].map((limit, at) => {
    const step = limits.length ? Math.round((4 * at) / limits.length) : 2;
    const words = !limits.length ? "all" : at === 0 ? `under ${limit}`
      : limit === null ? `${limits[at - 1]} and over` : `${limits[at - 1]} to ${limit}`;
    return { words, colour: RANGE_COLOURS[step], width: 1.8 + 0.65 * step };
  });
  const index = (value) => (value == null ? looks.length : limits.filter((limit) => value >= limit).length);
  return { looks: [...looks, none], index };
}

export class Diagram {
  separator = "\n";

  constructor(root) {
    this.root = root;
    this.find = (selector) => root.querySelector(selector);
    this.canvas = this.find("canvas");
    this.pen = this.canvas.getContext("2d");
  }

  open(picture) {
    this.show(picture);
    this.listen(this.root);
    new ResizeObserver(() => this.resize()).observe(this.canvas);
  }

  show({ nodes, links, layers }) {
    Object.assign(this, { nodes, links, layers });
    [this.x, this.y] = [new Float64Array(nodes.id.length), new Float64Array(nodes.id.length)];
    this.measureLinks();
    this.chooseLayer();
    if (this.scale) this.project();
  }

  measureLinks() {
    const { from, to } = this.links, { x, y } = this.nodes, parallel = new Map();
    const lengths = Float64Array.from(from, (a, link) => Math.hypot(x[a] - x[to[link]], y[a] - y[to[link]]));
    this.usualLength = lengths.sort()[lengths.length >> 1] || 1e4;
    // Links between the same two nodes are bent apart.
    from.forEach((a, link) => {
      const key = `${Math.min(a, to[link])} ${Math.max(a, to[link])}`;
      if (!parallel.has(key)) parallel.set(key, []);
      parallel.get(key).push(link);
    });
    this.bend = new Float32Array(from.length);
    for (const group of parallel.values()) {
      group.forEach((link, at) => {
        this.bend[link] = (at - (group.length - 1) / 2) * (from[link] < to[link] ? 1 : -1);
      });
    }
  }

  chooseLayer() {
    const layer = (this.layer = this.layers[this.find("[data-layer]").selectedIndex]);
    const { looks, index } = scaleOf(layer), { from, to } = this.links;
    const between = (link) => {
      const ends = [layer?.nodes?.[from[link]], layer?.nodes?.[to[link]]];
      return ends.every((end) => typeof end === "number") ? (ends[0] + ends[1]) / 2 : null;
    };
    this.looks = looks;
    this.nodeLook = this.nodes.id.map((_, node) => index(layer?.nodes?.[node]));
    this.linkLook = from.map((_, link) => index(layer?.links ? layer.links[link] : between(link)));
    const title = document.createElement("strong");
    title.textContent = layer ? [layer.name, layer.unit].filter(Boolean).join(", ") : "";
    this.find("[data-key]").replaceChildren(title, ...looks.filter((look) => look.words).map((look) => {
      const entry = document.createElement("span"), stroke = document.createElement("i");
      Object.assign(stroke.style, { background: look.colour, height: `${look.width + 1}px` });
      entry.append(stroke, look.words);
      return entry;
    }));
    this.redraw();
  }

  listen(root) {
    const { canvas } = this;
    root.addEventListener("change", ({ target }) => (target.matches("[data-layer]") ? this.chooseLayer() : this.redraw()));
    root.addEventListener("click", ({ target }) => {
      if (target.dataset.zoom) this.zoom(Number(target.dataset.zoom));
      if (target.matches("[data-fit]")) this.fit();
    });
    this.find("[data-find]").addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      this.search(event.target.value.trim());
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
    }, { passive: false });
    let press = null;
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      press = { ...this.grab(event), at: [event.clientX, event.clientY], isDrag: false };
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!press) return this.hover(event);
      press.isDrag ||= Math.hypot(event.clientX - press.at[0], event.clientY - press.at[1]) >= 4;
      if (press.isDrag) press.move(event);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (press?.isDrag) press.drop?.(event);
      else if (press) this.click(event);
    });
    canvas.addEventListener("lostpointercapture", () => { press = null; });
    canvas.addEventListener("pointerleave", () => { this.describe(this.chosen); this.redraw(); });
    canvas.addEventListener("keydown", (event) => {
      const act = this.keys()[event.key];
      if (!act || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      act();
    });
  }

  // What a drag from here does: it has `move`, and may have `drop`.
  grab(last) {
    return {
      move: (event) => {
        this.pan(event.clientX - last.clientX, event.clientY - last.clientY);
        last = event;
      },
    };
  }

  hover(event) {
    this.describe(this.nearest(event.offsetX, event.offsetY) ?? this.chosen);
  }

  click(event) {
    this.choose(this.nearest(event.offsetX, event.offsetY));
  }

  keys() {
    return {
      ArrowLeft: () => this.pan(60, 0), ArrowRight: () => this.pan(-60, 0),
      ArrowUp: () => this.pan(0, 60), ArrowDown: () => this.pan(0, -60),
      "+": () => this.zoom(1.6), "=": () => this.zoom(1.6), "-": () => this.zoom(0.625),
      0: () => this.fit(), Escape: () => this.choose(null),
    };
  }

  // The view is the point of the model at the canvas's centre, and pixels to a unit of the model.
  resize() {
    const { canvas } = this, isFirst = !this.scale;
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    if (!this.width) return;
    [canvas.width, canvas.height] = [this.width, this.height].map((size) => Math.round(size * devicePixelRatio));
    if (isFirst) {
      this.fit();
      const [[kind, id] = []] = new URLSearchParams(location.hash.slice(1));
      if (id) this.search(id, [kind]);
    }
    // At once, since a new size has wiped the canvas.
    this.draw();
  }

  scaleLimits() {
    return { fitted: Infinity, largest: 8 };
  }

  fit() {
    const [[left, right], [low, high]] = [this.nodes.x, this.nodes.y].map((axis) =>
      [Math.min, Math.max].map((pick) => axis.reduce((a, b) => pick(a, b), axis[0] ?? 0)));
    this.centre = [(left + right) / 2, (low + high) / 2];
    const byWidth = (this.width - 2.6 * MARGIN) / (right - left);
    const byHeight = (this.height - 2 * MARGIN) / (high - low);
    const scale = Math.min(byWidth, byHeight, this.scaleLimits().fitted);
    this.scale = this.fitScale = Number.isFinite(scale) ? scale : 1;
    this.redraw();
  }

  pan(across, down) {
    this.centre = [this.centre[0] - across / this.scale, this.centre[1] + down / this.scale];
    this.redraw();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    const largest = Math.max(this.scaleLimits().largest, this.fitScale);
    this.scale = Math.min(Math.max(this.scale * factor, this.fitScale / 3), largest);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  search(words, kinds = ["node", "link"]) {
    const wanted = words.toLowerCase();
    for (const fits of [(id) => id === words, (id) => id.toLowerCase().includes(wanted)]) {
      for (const kind of words ? kinds : []) {
        const at = this[`${kind}s`]?.id.findIndex(fits) ?? -1;
        if (at < 0) continue;
        const ends = kind === "node" ? [at, at] : [this.links.from[at], this.links.to[at]];
        if (this.usualLength * this.fitScale < 40) {
          this.centre = [this.nodes.x, this.nodes.y].map((axis) => (axis[ends[0]] + axis[ends[1]]) / 2);
          this.scale = Math.max(this.scale, 60 / this.usualLength);
        } else this.fit();
        return this.choose({ kind, at });
      }
    }
    this.find("[data-details]").textContent = words && `No id contains “${words}”.`;
  }

  choose(item) {
    this.chosen = item;
    this.describe(item);
    this.redraw();
  }

  describe(item) {
    const lines = [];
    if (item) {
      const { kind, at } = item, table = this[`${kind}s`], type = table.type[at];
      const noun = { "": kind === "node" ? "Node" : "Pipe", fixed: "Node", tank: "Tank", pump: "Pump",
        equipment: "Equipment", orifice: "Orifice", "control-valve": "Control valve" }[type];
      lines.push(`${noun ?? type.toUpperCase()} ${table.id[at]}`);
      if (kind === "link") {
        const ends = [table.from[at], table.to[at]].map((node) => this.nodes.id[node]);
        lines.push((table.way[at] < 0 ? ends.reverse() : ends).join(table.way[at] ? " → " : " – "));
        if (table.closed[at]) lines.push("Closed");
      }
      for (const layer of this.layers) {
        const label = kind === "link" && layer.labels?.[at];
        const words = [label, format(layer[`${kind}s`]?.[at])].filter(Boolean).join(", ");
        if (words) lines.push(`${layer.name}: ${words} ${layer.unit}`);
      }
      if (table.flags[at]) lines.push(`Warning: ${table.flags[at]}`);
    }
    const details = this.find("[data-details]"), text = lines.join(this.separator);
    if (details.textContent !== text) details.textContent = text;
  }

  nearest(x, y, least = 10) {
    let best = null;
    for (const node of this.nodesInView ?? []) {
      const gap = Math.hypot(this.x[node] - x, this.y[node] - y);
      if (gap < least) [best, least] = [{ kind: "node", at: node }, gap];
    }
    for (const link of best ? [] : (this.linksInView ?? [])) {
      const middle = this.middle(link);
      for (const end of [this.links.from[link], this.links.to[link]]) {
        const [dx, dy] = [this.x[end] - middle.x, this.y[end] - middle.y];
        const along = Math.min(1, Math.max(0, ((x - middle.x) * dx + (y - middle.y) * dy) / (dx * dx + dy * dy || 1)));
        const gap = Math.hypot(middle.x + along * dx - x, middle.y + along * dy - y);
        if (gap < least) [best, least] = [{ kind: "link", at: link }, gap];
      }
    }
    return best;
  }

  // A link's midpoint on the canvas, with its direction and length.
  middle(link) {
    const a = this.links.from[link], b = this.links.to[link];
    const dx = this.x[b] - this.x[a], dy = this.y[b] - this.y[a], length = Math.sqrt(dx * dx + dy * dy);
    const [ux, uy] = length ? [dx / length, dy / length] : [1, 0];
    const bend = this.bend[link] * Math.min(56, length / 2);
    return { x: this.x[a] + dx / 2 - uy * bend, y: this.y[a] + dy / 2 + ux * bend, ux, uy, length };
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (this.scale) this.draw();
    });
  }

  // Where each node is on the canvas, and what is in view.
  project() {
    const { x, y, width, height, scale } = this, { from, to } = this.links;
    this.nodesInView = [];
    for (let node = 0; node < x.length; node++) {
      x[node] = width / 2 + (this.nodes.x[node] - this.centre[0]) * scale;
      y[node] = height / 2 - (this.nodes.y[node] - this.centre[1]) * scale;
      if (x[node] > 0 && x[node] < width && y[node] > 0 && y[node] < height) this.nodesInView.push(node);
    }
    this.linksInView = [];
    from.forEach((a, link) => {
      const b = to[link];
      const inside = Math.max(x[a], x[b]) > 0 && Math.min(x[a], x[b]) < width
        && Math.max(y[a], y[b]) > 0 && Math.min(y[a], y[b]) < height;
      if (inside) this.linksInView.push(link);
    });
  }

  draw() {
    const { pen, width, height, scale } = this;
    this.project();
    // Everything is drawn finer while the links are short.
    this.size = Math.min(1, Math.max(0.35, (this.usualLength * scale) / 28));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    this.drawLinks();
    this.drawNodes();
    this.drawMarks();
    this.drawLabels();
  }

  drawLinks() {
    const { pen, x, y, links } = this;
    const paths = this.looks.map(() => ({ open: new Path2D(), closed: new Path2D(), arrows: new Path2D() }));
    let arrows = 0;
    for (const link of this.linksInView) {
      const own = paths[this.linkLook[link]], path = links.closed[link] ? own.closed : own.open;
      const middle = this.middle(link);
      path.moveTo(x[links.from[link]], y[links.from[link]]);
      if (this.bend[link]) path.lineTo(middle.x, middle.y);
      path.lineTo(x[links.to[link]], y[links.to[link]]);
      if (links.way[link] && middle.length > (links.type[link] ? 70 : 22) && arrows++ < MOST_ARROWS) {
        const reach = (3.5 + this.looks[this.linkLook[link]].width) * Math.max(this.size, 0.7) * links.way[link];
        const shift = links.type[link] ? 20 * links.way[link] : 0;
        outline(own.arrows, middle, [[shift + reach, 0], [shift - reach, 0.75 * reach], [shift - reach, -0.75 * reach]]);
      }
    }
    this.looks.forEach(({ colour, width }, at) => {
      pen.strokeStyle = pen.fillStyle = colour;
      pen.lineWidth = Math.max(1, width * this.size);
      pen.stroke(paths[at].open);
      pen.fill(paths[at].arrows);
      pen.setLineDash([4, 4]);
      pen.stroke(paths[at].closed);
      pen.setLineDash([]);
    });
  }

  drawNodes() {
    const { pen, x, y } = this, paths = this.looks.map(() => new Path2D());
    const inClasses = this.layer?.classes.length > 0, last = this.looks.length - 1;
    for (const node of this.nodesInView) {
      const look = this.nodeLook[node], standsOut = inClasses && look > 0 && look < last;
      if (this.size < 0.5 && !standsOut) continue;
      const radius = standsOut ? 6 : (1.6 + this.looks[look].width) * this.size;
      paths[look].moveTo(x[node] + radius, y[node]);
      paths[look].arc(x[node], y[node], radius, 0, 2 * Math.PI);
    }
    this.looks.forEach(({ colour }, at) => {
      pen.fillStyle = colour;
      pen.fill(paths[at]);
    });
  }

  // Sources, pumps, valves, warnings and the chosen item.
  drawMarks() {
    const { pen, x, y, nodes, links } = this, r = 8 * Math.max(this.size, 0.55);
    const [hollow, solid, alarms, chosen] = Array.from({ length: 4 }, () => new Path2D());
    const ring = (path, point, radius) => {
      path.moveTo(point.x + radius, point.y);
      path.arc(point.x, point.y, radius, 0, 2 * Math.PI);
    };
    for (const node of this.nodesInView) {
      if (nodes.type[node]) solid.rect(x[node] - 0.8 * r, y[node] - 0.8 * r, 1.6 * r, 1.6 * r);
      if (nodes.flags[node]) ring(alarms, { x: x[node], y: y[node] }, 9 * this.size);
    }
    for (const link of this.linksInView.filter((one) => links.type[one] || links.flags[one])) {
      const middle = this.middle(link), s = this.size * 7;
      if (links.flags[link]) ring(alarms, middle, (links.type[link] ? 1.7 : 1) * r);
      if (!links.type[link]) continue;
      if (links.type[link] === "pump") {
        ring(hollow, middle, 1.15 * r);
        outline(solid, middle, [[0.9 * r, 0], [-0.5 * r, 0.7 * r], [-0.5 * r, -0.7 * r]]);
      } else if (links.type[link] === "equipment") {
        outline(links.closed[link] ? solid : hollow, middle, [[-1.3 * s, -s], [1.3 * s, -s], [1.3 * s, s], [-1.3 * s, s]]);
      } else if (links.type[link] === "orifice") {
        outline(solid, middle, [[-0.2 * s, -s], [0.2 * s, -s], [0.2 * s, s], [-0.2 * s, s]]);
      } else outline(links.closed[link] ? solid : hollow, middle, [[-s, -0.8 * s], [s, 0.8 * s], [s, -0.8 * s], [-s, 0.8 * s]]);
    }
    if (this.chosen) {
      const { kind, at } = this.chosen;
      ring(chosen, kind === "node" ? { x: x[at], y: y[at] } : this.middle(at), 16);
    }
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: INK, lineWidth: 1.3 });
    pen.fill(hollow);
    pen.stroke(hollow);
    pen.fillStyle = INK;
    pen.fill(solid);
    for (const [path, strokeStyle, lineWidth] of [[alarms, ALARM, 2 * this.size], [chosen, "#2a86d1", 3]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).stroke(path);
    }
  }

  // The corners around a node, starting with the one furthest from its links.
  freeCorners(node) {
    const { from, to } = this.links;
    const ways = this.linksInView.filter((link) => from[link] === node || to[link] === node).map((link) => {
      const { ux, uy } = this.middle(link);
      return from[link] === node ? [ux, uy] : [-ux, -uy];
    });
    const crowding = ([across, down]) => Math.max(1.05, ...ways.map(([ux, uy]) => across * ux + down * uy));
    return [[1, -1], [-1, -1], [1, 1], [-1, 1]].sort((one, other) => crowding(one) - crowding(other));
  }

  // Once few enough are in view; a label that would cover another is left out.
  drawLabels() {
    if (Math.max(this.linksInView.length, this.nodesInView.length) > MOST_LABELS) return;
    const { pen, layer } = this, taken = new Set();
    const [ids, values] = ["ids", "values"].map((name) => this.find(`[data-show="${name}"]`)?.checked ?? true);
    Object.assign(pen, { font: "11.5px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "#fff" });
    const cells = (left, top, wide, tall) => {
      const keys = [];
      for (let row = Math.floor(top / LABEL_CELL); row * LABEL_CELL < top + tall; row++) {
        for (let column = Math.floor(left / LABEL_CELL); column * LABEL_CELL < left + wide; column++) {
          keys.push(row * 4096 + column);
        }
      }
      return keys;
    };
    const write = (id, value, x, y, places, colour, clear = 0) => {
      const lines = [ids && id, values && format(value)].filter(Boolean).map((line) => line.slice(0, 40));
      const wide = Math.max(0, ...lines.map((line) => pen.measureText(line).width)), tall = 12 * lines.length;
      for (const [across, down] of lines.length ? places : []) {
        const left = x + across * (clear + (down ? 7 : 12)) + ((across - 1) * wide) / 2;
        const top = y + down * (clear + (across ? 6 : 11)) + ((down - 1) * tall) / 2;
        const wanted = cells(left, top, wide, tall);
        if (left < 0 || left + wide > this.width || wanted.some((key) => taken.has(key))) continue;
        wanted.forEach((key) => taken.add(key));
        pen.fillStyle = colour;
        lines.forEach((line, at) => {
          pen.strokeText(line, left, top + 6 + 12 * at);
          pen.fillText(line, left, top + 6 + 12 * at);
        });
        return;
      }
    };
    for (const node of this.nodesInView) cells(this.x[node] - 3, this.y[node] - 3, 6, 6).forEach((key) => taken.add(key));
    const onLinks = Boolean(layer?.links || layer?.labels);
    const labelNodes = () => {
      for (const node of this.nodesInView) {
        if (onLinks && !this.nodes.type[node] && layer.nodes?.[node] == null) continue;
        write(this.nodes.id[node], layer?.nodes?.[node], this.x[node], this.y[node], this.freeCorners(node), INK);
      }
    };
    const labelLinks = () => {
      for (const link of this.linksInView) {
        const { x, y, ux, length } = this.middle(link), isDevice = this.links.type[link];
        if (!isDevice && (length < 24 || (layer && !onLinks))) continue;
        const places = Math.abs(ux) > 0.7 ? [[0, 1], [0, -1]] : [[1, 0], [-1, 0]];
        const clear = isDevice ? 6 : 0;
        write(this.links.id[link], layer?.labels?.[link] ?? layer?.links?.[link], x, y, places, "#14598f", clear);
      }
    };
    for (const label of onLinks ? [labelLinks, labelNodes] : [labelNodes, labelLinks]) label();
  }
}

// A closed shape whose corners are given along and across a link, from its middle.
function outline(path, { x, y, ux, uy }, corners) {
  [...corners, corners[0]].forEach(([along, across], at) => {
    path[at ? "lineTo" : "moveTo"](x + along * ux - across * uy, y + along * uy + across * ux);
  });
}

for (const root of document.querySelectorAll("[data-diagram]")) {
  new Diagram(root).open(JSON.parse(root.querySelector("script").textContent));
}
