// The nodes and links being drawn, with undo. An item is never changed, only replaced.
// Its `shown` cells are the stored row's, `typed` are those changed since, and `was` is that row, signed.

const MOST_UNDONE = 200;
const PREFIXES = { node: "N", pipe: "L", pump: "P-", equipment: "E-", "control-valve": "CV-", orifice: "RO-" };

export const isNode = (item) => item.type === "node";

export class Sketch {
  constructor({ nodes, links }) {
    // A link's `from` and `to` are keys, and so follow a node that is renamed.
    this.items = new Map([...nodes, ...links].map((item, key) => [key, { ...item, key, typed: {}, storedType: item.type }]));
    this.opened = this.items;
    this.nextKey = this.items.size;
    [this.past, this.future] = [[], []];
  }

  get(key) {
    const item = this.items.get(key);
    return item && !item.remove ? item : null;
  }

  all(wanted = () => true) {
    return [...this.items.values()].filter((item) => !item.remove && wanted(item));
  }

  text(item, column) {
    if (column === "from" || column === "to") return this.text(this.items.get(item[column]), "id");
    return item.typed[column] ?? item.shown[column] ?? "";
  }

  // Starts a step that can be undone. Steps in a row with one `gesture`, such as a drag, are one.
  begin(gesture = null) {
    if (gesture === null || gesture !== this.gesture) this.past = [...this.past.slice(-MOST_UNDONE), this.items];
    [this.gesture, this.future, this.items] = [gesture, [], new Map(this.items)];
  }

  travel(from, to) {
    if (!from.length) return;
    to.push(this.items);
    [this.items, this.gesture] = [from.pop(), null];
  }

  undo() { this.travel(this.past, this.future); }
  redo() { this.travel(this.future, this.past); }

  change(key, values) {
    this.items.set(key, { ...this.items.get(key), ...values });
  }

  type(key, column, text) {
    this.change(key, { typed: { ...this.items.get(key).typed, [column]: text } });
  }

  freeId(type, stem = PREFIXES[type] ?? "V-", plain = false) {
    const taken = new Set(this.all((item) => isNode(item) === (type === "node")).map((item) => this.text(item, "id")));
    if (plain && !taken.has(stem)) return stem;
    let count = 1;
    while (taken.has(stem + count)) count++;
    return stem + count;
  }

  add(type, values, typed = {}) {
    const key = this.nextKey++;
    this.items.set(key, { key, type, was: "", shown: {}, typed: { id: this.freeId(type), ...typed }, ...values });
    return key;
  }

  // A node takes its links with it.
  remove(key) {
    for (const item of this.all((one) => [one.key, one.from, one.to].includes(key))) this.change(item.key, { remove: true });
  }

  // Only the id outlasts a change of type, as "pressure" or "curve" would mean something else.
  retype(key, type) {
    const item = this.get(key);
    const blanks = Object.fromEntries(Object.keys(item.shown).map((column) => [column, ""]));
    this.change(key, { type, typed: { ...blanks, id: this.text(item, "id") } });
  }

  // A node becomes an inlet and an outlet, with a link of its name between them.
  turnInto(key, type, reach) {
    const node = this.get(key), id = this.text(node, "id");
    const [arriving, leaving] = ["to", "from"].map((end) => this.all((link) => link[end] === key));
    const middle = (links, end, axis) => links.reduce((sum, link) => sum + this.get(link[end])[axis], 0) / links.length;
    const [across, up] = ["x", "y"].map((axis) =>
      (leaving.length ? middle(leaving, "to", axis) : node[axis]) - (arriving.length ? middle(arriving, "from", axis) : node[axis]));
    const [dx, dy] = Math.abs(up) > Math.abs(across) ? [0, Math.sign(up) * reach] : [across < 0 ? -reach : reach, 0];
    const typed = { id: this.freeId("node", `${id} out`, true), elevation: this.text(node, "elevation") };
    const outlet = this.add("node", { x: node.x + dx, y: node.y + dy }, typed);
    this.change(key, { x: node.x - dx, y: node.y - dy, placed: false });
    this.type(key, "id", this.freeId("node", `${id} in`, true));
    for (const link of leaving) this.change(link.key, { from: outlet });
    return this.add(type, { from: key, to: outlet }, { id: this.freeId(type, id, true) });
  }

  changedCells(item) {
    const ends = isNode(item) ? {} : { from: this.text(item, "from"), to: this.text(item, "to") };
    const cells = Object.entries({ id: this.text(item, "id"), ...item.typed, ...ends });
    const stored = item.type === item.storedType ? item.shown : {};
    return Object.fromEntries(cells.filter(([column, text]) => text.trim() !== (stored[column] ?? "")));
  }

  // What the server is sent, and the key of each edit's item.
  changes() {
    const [edits, keys] = [[], []];
    for (const item of this.items.values()) {
      const typed = item.remove ? {} : this.changedCells(item);
      const isNew = !item.was;
      const isSent = item.remove ? !isNew : isNew || Object.keys(typed).length > 0;
      if (!isSent) continue;
      edits.push({ type: item.type, was: item.was, typed, remove: Boolean(item.remove) });
      keys.push(item.key);
    }
    const places = this.all((item) => isNode(item) && !item.placed).map((node) => [this.text(node, "id").trim(), [node.x, node.y]]);
    return { keys, edits, places: Object.fromEntries(places) };
  }

  // Puts what was changed here on the row as someone else left it.
  catchUp(key, now) {
    const item = this.items.get(key), mine = this.changedCells(item);
    if (!now.was) {
      // They deleted it, so it is added again with all that it had.
      const kept = item.type === item.storedType ? item.shown : {};
      return this.change(key, { was: "", shown: {}, placed: false, typed: { ...kept, ...item.typed } });
    }
    const values = { was: now.was, shown: { ...now.shown }, typed: mine, storedType: now.type };
    if (item.type === item.storedType) values.type = now.type;
    for (const end of isNode(item) ? [] : ["from", "to"].filter((one) => !(one in mine))) {
      const [node] = this.all((one) => isNode(one) && one.shown.id === now.shown[end]);
      if (node) values[end] = node.key;
      else values.shown[end] = item.shown[end];
    }
    this.change(key, values);
  }
}
