// Building a network on its diagram. portal/networks/drawing.py gives the data and takes the edits.

import { Diagram } from "./network-diagram.js";
import { Panel, element } from "./network-panel.js";
import { Sketch, isNode } from "./network-sketch.js";
import { requestJson } from "./request.js";

const PAUSE_MS = 400, MOST_LISTED = 6, GRID_PIXELS = 20;
const KEPT_FOR_NEXT_PIPE = ["pipe_class", "nps", "schedule", "inner_diameter", "roughness", "hazen_williams_c", "manning_n"];

class Drawing extends Diagram {
  separator = " · ";

  constructor(root) {
    super(root);
    const { step, types, ...items } = JSON.parse(root.querySelector("script").textContent);
    this.sketch = new Sketch(items);
    this.panel = new Panel(root, this.sketch, types);
    // `key` is the chosen item's, and `start` that of the node which the next link leaves.
    Object.assign(this, { step, types, key: null, start: null, problems: [], trial: {}, asked: 0 });
    this.useTool("select");
    this.open(this.picture());
    this.listenToPanel(root);
    this.changed();
  }

  // The sketch and its trial solution, in the form that Diagram draws.
  picture() {
    const { sketch, trial } = this, nodes = sketch.all(isNode), links = sketch.all((item) => !isNode(item));
    this.drawn = { node: nodes, link: links };
    const at = new Map(nodes.map((node, index) => [node.key, index])), closed = new Set(trial.closed);
    const ids = (items) => items.map((item) => sketch.text(item, "id").trim());
    const byId = (values = {}, items) => ids(items).map((id) => (Object.hasOwn(values, id) ? values[id] : null));
    const unfinished = new Set(this.problems.map(({ key }) => key));
    const flags = (kind) => byId(trial.flags?.[kind], this.drawn[kind]).map((found, index) =>
      (unfinished.has(this.drawn[kind][index].key) ? "unfinished" : found?.join(", ").replaceAll("-", " ")));
    const nodeType = (node) => sketch.text(node, "level") ? "tank"
      : sketch.text(node, "pressure") || sketch.text(node, "head") || sketch.text(node, "outlet") === "yes" ? "fixed" : "";
    const column = (values, items) => (Object.keys(values).length ? byId(values, items) : null);
    return {
      nodes: { id: ids(nodes), x: nodes.map(({ x }) => x), y: nodes.map(({ y }) => y), type: nodes.map(nodeType), flags: flags("node") },
      links: {
        id: ids(links), from: links.map(({ from }) => at.get(from)), to: links.map(({ to }) => at.get(to)),
        type: links.map(({ type }) => (type === "pipe" ? "" : type)), way: byId(trial.ways, links), flags: flags("link"),
        closed: links.map((link) => sketch.text(link, "status") === "closed" || closed.has(sketch.text(link, "id"))),
      },
      layers: (trial.layers ?? []).map((layer) => ({ ...layer, nodes: column(layer.nodes, nodes), links: column(layer.links, links), labels: null })),
    };
  }

  repaint() {
    const picture = this.picture(), item = this.sketch.get(this.key), choice = this.find("[data-layer]");
    const kind = item && isNode(item) ? "node" : "link";
    this.chosen = item && { kind, at: this.drawn[kind].indexOf(item) };
    if (picture.layers.length && picture.layers.length !== choice.length) {
      choice.replaceChildren(...picture.layers.map(({ name }) => new Option(name)));
    }
    choice.parentElement.hidden = !picture.layers.length;
    this.show(picture);
    this.describe(this.chosen);
    this.find("[data-undo]").disabled = !this.sketch.past.length;
    this.find("[data-redo]").disabled = !this.sketch.future.length;
  }

  // After any edit but a move. The last trial's figures go at once, as they are no longer true.
  changed(key = this.key, isTyping = false) {
    this.key = this.sketch.get(key)?.key ?? null;
    if (!this.sketch.get(this.start)) this.start = null;
    this.trial = {};
    this.repaint();
    this.panel.list(this.sketch.get(this.key));
    if (!isTyping) this.panel.show(this.sketch.get(this.key));
    this.asked++;
    this.find("[data-trial]").ariaBusy = "true";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send("try"), PAUSE_MS);
  }

  select(key) {
    this.key = this.sketch.get(key)?.key ?? null;
    this.sketch.gesture = null;
    this.find("[data-chosen]").value = this.key ?? "";
    this.panel.show(this.sketch.get(this.key));
    this.panel.mark(this.problems.filter((one) => one.key === this.key));
    this.repaint();
  }

  choose(found) {
    this.select(this.keyOf(found));
  }

  keyOf(found) {
    return found ? this.drawn[found.kind][found.at].key : null;
  }

  reveal() {
    const item = this.sketch.get(this.key), node = item && this.sketch.get(isNode(item) ? item.key : item.from);
    if (!node) return;
    const [across, up] = [node.x - this.centre[0], node.y - this.centre[1]].map((gap) => Math.abs(gap) * this.scale);
    if (across > this.width / 2 - 20 || up > this.height / 2 - 20) this.centre = [node.x, node.y];
    this.redraw();
  }

  useTool(tool) {
    this.tool = tool;
    if (!this.isJoining()) this.start = null;
    for (const button of this.root.querySelectorAll("[data-tool]")) button.ariaPressed = String(button.dataset.tool === tool);
    this.find("[data-other]").value = tool;
    this.find("[data-other]").value ||= "";
    this.canvas.classList.toggle("placing", tool !== "select");
    this.find("[data-hint]").textContent = {
      select: "Click to edit, drag a node to move it, or drag the background to pan.",
      node: "Click to place a node. A pressure or a level makes it a source or a tank.",
    }[tool] ?? "Click where it starts, then where it ends; an empty spot gets a new node. Esc ends the run.";
    this.redraw();
  }

  isJoining() {
    return this.tool !== "select" && this.tool !== "node";
  }

  scaleLimits() {
    return { fitted: (1.5 * GRID_PIXELS) / this.step, largest: (50 * GRID_PIXELS) / this.step };
  }

  fit() {
    super.fit();
    if (this.drawn.node.length < 2) this.scale = this.fitScale = GRID_PIXELS / this.step;
  }

  // The point of the grid nearest to a point of the canvas. Alt leaves the grid.
  placeAt({ offsetX, offsetY, altKey }) {
    const step = altKey || this.step * this.scale > 60 ? this.step / 20 : this.step;
    const snapped = (value) => Number((Math.round(value / step) * step).toPrecision(12));
    return {
      x: snapped(this.centre[0] + (offsetX - this.width / 2) / this.scale),
      y: snapped(this.centre[1] - (offsetY - this.height / 2) / this.scale),
    };
  }

  nodeAt(event) {
    const found = this.nearest(event.offsetX, event.offsetY, 13);
    return found?.kind === "node" ? this.keyOf(found) : null;
  }

  grab(event) {
    const key = this.nodeAt(event);
    if (key === null) return super.grab(event);
    if (this.isJoining()) {
      return {
        move: (now) => { this.start = key; this.hover(now); },
        drop: (now) => { this.click(now); this.start = null; },
      };
    }
    const gesture = Symbol("drag");
    return {
      move: (now) => {
        if (this.key !== key) this.select(key);
        this.moveNode(key, this.placeAt(now), gesture);
      },
    };
  }

  moveNode(key, place, gesture) {
    this.sketch.begin(gesture);
    this.sketch.change(key, { ...place, placed: false });
    this.repaint();
  }

  hover(event) {
    this.pointer = [event.offsetX, event.offsetY];
    if (this.start === null) super.hover(event);
    else this.redraw();
  }

  click(event) {
    const key = this.nodeAt(event);
    if (this.tool === "select" || (this.tool === "node" && key !== null)) return super.click(event);
    this.reach(key ?? this.addNode(this.placeAt(event)), key === null);
  }

  addNode(place) {
    this.sketch.begin();
    return this.sketch.add("node", place);
  }

  addNodeBeside() {
    const { sketch, step } = this;
    const beside = [this.key, this.start].map((key) => sketch.get(key)).find((item) => item && isNode(item));
    const place = beside ? { x: beside.x, y: beside.y } : this.placeAt({ offsetX: this.width / 3, offsetY: this.height / 2 });
    while (sketch.all(isNode).some(({ x, y }) => Math.hypot(x - place.x, y - place.y) < 2 * step)) place.x += 6 * step;
    this.reach(this.addNode(place), true);
    this.reveal();
  }

  // With a link's tool, joins the run so far to this node and goes on from it.
  reach(key, isNew = false) {
    const { sketch, start } = this;
    if (this.isJoining()) this.start = key === start ? null : key;
    if (start === null || key === start) return isNew ? this.changed(key) : this.select(key);
    if (!isNew) sketch.begin();
    const last = this.tool === "pipe" && sketch.all((item) => item.type === "pipe").at(-1);
    const sizes = last ? KEPT_FOR_NEXT_PIPE.map((column) => [column, sketch.text(last, column)]).filter(([, text]) => text) : [];
    this.changed(sketch.add(this.tool, { from: start, to: key }, Object.fromEntries(sizes)));
  }

  edit(change) {
    if (this.key === null) return;
    this.sketch.begin();
    this.changed(change(this.sketch.get(this.key)) ?? this.key);
  }

  deleteChosen() {
    this.edit(({ key }) => this.sketch.remove(key));
    this.canvas.focus();
  }

  keys() {
    const item = this.sketch.get(this.key), node = item && isNode(item) && item;
    const nudge = (across, up) => () => {
      this.moveNode(node.key, { x: node.x + across * this.step, y: node.y + up * this.step }, `nudge ${node.key}`);
      this.reveal();
    };
    const next = (way) => () => {
      const items = this.isJoining() ? this.drawn.node : [...this.drawn.node, ...this.drawn.link];
      const at = items.findIndex(({ key }) => key === (items.includes(item) ? this.key : this.start));
      this.select(items.at((at < 0 ? Math.min(way, 0) : at + way) % items.length)?.key);
      this.reveal();
    };
    return {
      ...super.keys(),
      ...(node && { ArrowLeft: nudge(-1, 0), ArrowRight: nudge(1, 0), ArrowUp: nudge(0, 1), ArrowDown: nudge(0, -1) }),
      PageDown: next(1), PageUp: next(-1), n: () => this.addNodeBeside(), N: () => this.addNodeBeside(),
      Delete: () => this.deleteChosen(), Backspace: () => this.deleteChosen(),
      Enter: () => {
        if (this.tool === "node") this.addNodeBeside();
        else if (this.isJoining() && node) this.reach(node.key);
        else this.panel.focus();
      },
      Escape: () => {
        if (this.start !== null) this.start = null;
        else if (this.tool !== "select") this.useTool("select");
        else this.select(null);
        this.redraw();
      },
    };
  }

  listenToPanel(root) {
    const { sketch } = this, on = (selector, type, act) => this.find(selector).addEventListener(type, act);
    const travel = (way) => { sketch[way](); this.changed(); };
    root.addEventListener("click", ({ target }) => {
      if (!target.dataset.tool) return;
      this.useTool(target.dataset.tool);
      this.canvas.focus({ preventScroll: true });
    });
    on("[data-other]", "change", ({ target }) => this.useTool(target.value || "select"));
    on("[data-undo]", "click", () => travel("undo"));
    on("[data-redo]", "click", () => travel("redo"));
    on("canvas", "keydown", (event) => {
      const way = (event.ctrlKey || event.metaKey) && { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
      if (!way) return;
      event.preventDefault();
      travel(way);
    });
    on("[data-chosen]", "change", ({ target }) => { this.select(target.value ? Number(target.value) : null); this.reveal(); });
    on("[data-type]", "change", ({ target }) => this.edit(({ key }) => sketch.retype(key, target.value)));
    on("[data-reverse]", "click", () => this.edit(({ key, from, to }) => sketch.change(key, { from: to, to: from })));
    on("[data-delete]", "click", () => this.deleteChosen());
    on("[data-turn]", "click", () => {
      this.edit(({ key }) => sketch.turnInto(key, this.find("[data-into]").value, 2 * this.step));
      this.panel.focus();
    });
    on("[data-fields]", "input", ({ target: { name, value } }) => {
      sketch.begin(`type ${this.key} ${name}`);
      if (name === "from" || name === "to") sketch.change(this.key, { [name]: Number(value) });
      else sketch.type(this.key, name, value);
      this.changed(this.key, true);
    });
    on("[data-fields]", "keydown", (event) => { if (event.key === "Escape") this.canvas.focus(); });
    on("form", "submit", (event) => {
      event.preventDefault();
      clearTimeout(this.timer);
      if (!this.isSaving) this.send(event.submitter?.value ?? "save");
    });
    window.addEventListener("beforeunload", (event) => {
      if (sketch.items !== sketch.opened && !this.isSaved) event.preventDefault();
    });
  }

  async send(action) {
    const { keys, ...changes } = this.sketch.changes(), form = this.find("form"), isTrial = action === "try";
    if (isTrial && this.isSaving) return;
    const asked = ++this.asked, body = new FormData(form);
    body.set("drawing", JSON.stringify({ action, reason: body.get("reason"), ...changes }));
    // An edit made during a save would be lost with the page.
    if (!isTrial) this.isSaving = this.root.inert = true;
    const { answer } = await requestJson(location.pathname, body);
    if (answer.next) {
      this.isSaved = true;
      return location.assign(answer.next);
    }
    if (!isTrial) this.isSaving = this.root.inert = false;
    if (asked === this.asked) this.take(answer, keys, isTrial);
  }

  take(answer, keys, isTrial) {
    const { sketch } = this, refused = answer.refused ?? [];
    const named = ({ kind, id }) => this.drawn[kind]?.find((item) => sketch.text(item, "id").trim() === id)?.key;
    this.problems = [
      ...refused.flatMap(({ edit, errors }) => Object.entries(errors).map(([column, words]) => ({ key: keys[edit], column, words, refused: true }))),
      ...(answer.missing ?? []).map((one) => ({ ...one, key: named(one) })),
    ];
    this.trial = answer;
    this.listProblems(answer.words ?? answer.message ?? "To be put right before it can be saved:", answer.warnings ?? []);
    this.repaint();
    if (isTrial && !refused.length) document.querySelector("#notices .error")?.remove();
    if (isTrial) return this.panel.mark(this.problems.filter(({ key }) => key === this.key));
    // Only a save catches up with someone else's change, so that it is seen before it is built on.
    const overtaken = refused.filter(({ now }) => now);
    if (overtaken.length) sketch.begin();
    for (const { edit, now } of overtaken) sketch.catchUp(keys[edit], now);
    showNotice(`Nothing was saved. ${answer.message ?? this.wording(this.problems[0])}`);
    if (this.problems.length) this.goTo(this.problems[0]);
  }

  wording({ key, column, words }) {
    const item = this.sketch.items.get(key);
    return item ? `${[this.panel.name(item), this.panel.label(item, column)].filter(Boolean).join(", ")}: ${words}` : words;
  }

  goTo({ key, column }) {
    this.select(key);
    this.reveal();
    this.panel.focus(column);
  }

  listProblems(words, warnings) {
    const entries = this.problems.slice(0, MOST_LISTED).map((problem) => (this.sketch.get(problem.key)
      ? element("button", { type: "button", className: "link", onclick: () => this.goTo(problem) }, this.wording(problem))
      : this.wording(problem)));
    if (this.problems.length > MOST_LISTED) entries.push(`and ${this.problems.length - MOST_LISTED} more`);
    const list = element("ul", {}, ...[...entries, ...warnings].map((entry) => element("li", {}, entry)));
    this.find("[data-trial]").replaceChildren(element("strong", { role: "status" }, words), list);
    this.find("[data-trial]").ariaBusy = null;
  }

  drawLinks() {
    const { pen, width, height } = this, gap = this.step * this.scale;
    const first = (size, centre) => (((size / 2 + centre * this.scale) % gap) + gap) % gap;
    pen.fillStyle = "#ccd5dd";
    for (let x = first(width, -this.centre[0]); gap >= 10 && x < width; x += gap) {
      for (let y = first(height, this.centre[1]); y < height; y += gap) pen.fillRect(x - 0.6, y - 0.6, 1.2, 1.2);
    }
    super.drawLinks();
    const at = this.drawn.node.findIndex(({ key }) => key === this.start);
    if (at < 0) return;
    const band = new Path2D();
    band.arc(this.x[at], this.y[at], 7, 0, 2 * Math.PI);
    band.moveTo(this.x[at], this.y[at]);
    if (this.canvas.matches(":hover") && this.pointer) band.lineTo(...this.pointer);
    Object.assign(pen, { strokeStyle: "#2a86d1", lineWidth: 1.5 }).stroke(band);
  }
}

new Drawing(document.querySelector("[data-drawing]"));
