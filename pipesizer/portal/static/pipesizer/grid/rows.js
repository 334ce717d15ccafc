// The rows that the server has: every key and version, and the cells of those that were asked for.

import { requestJson } from "../request.js";

const MOST_AT_ONCE = 200; // Keys go in the address, which servers limit.

export class Rows {
  keys = [];
  columns = [];
  versions = new Map();
  #loaded = new Map();
  #outdated = new Set();
  #formerPlaces = new Map();
  // Counts changes, so that an answer which set out before one is not taken for news.
  #era = 0;

  // `isBusy` says whether a row is being typed in. Its version then stays the one that the person saw.
  constructor(address, isBusy, onStanding) {
    Object.assign(this, { address, isBusy, onStanding });
  }

  async ask(query, body) {
    const { answer, status } = await requestJson(`${this.address}${this.address.includes("?") ? "&" : "?"}${query}`, body);
    if (answer.standing) return answer;
    const cause = { problems: answer.problems ?? [], conflict: status === 409, stillSaving: answer.code === "still-saving" };
    throw Object.assign(new Error(answer.message), cause);
  }

  // What a query answered.
  open(answer) {
    this.#era += 1;
    const held = [...this.versions].filter(([key]) => this.isBusy(key));
    this.versions = new Map([...answer.index.map(([key, version]) => [`${key}`, version]), ...held]);
    this.keys = answer.index.map(([key]) => `${key}`);
    Object.assign(this, { columns: answer.columns, mayAdd: answer.may_add, mayRemove: answer.may_remove });
    this.#loaded.clear();
    this.#take(answer);
  }

  get(key) {
    return this.#loaded.get(key);
  }

  lacks = (key) => this.versions.has(key) && (!this.#loaded.has(key) || this.#outdated.has(key));

  async load(keys) {
    while (keys.some(this.lacks)) {
      const missing = keys.filter(this.lacks).slice(0, MOST_AT_ONCE);
      const era = this.#era;
      const query = new URLSearchParams([["rows", missing], ...this.columns.map(({ name }) => ["column", name])]);
      const answer = await this.ask(query);
      if (era !== this.#era) continue;
      for (const key of missing) {
        this.#loaded.set(key, { key, gone: true, cells: { [this.columns[0].name]: { text: "removed by someone else" } } });
        this.#outdated.delete(key);
      }
      this.#take(answer);
    }
  }

  outdate(keys) {
    for (const key of keys) this.#outdated.add(key);
  }

  outdateStale() {
    this.outdate([...this.#loaded.values()].filter((row) => row.stale).map((row) => row.key));
  }

  // What a save or an undo answered. Rows keep their places, and one that comes back returns to its own.
  settle(answer) {
    this.#era += 1;
    const renamed = new Map(Object.entries(answer.keys));
    // A change to one of two like rows gives the other a new key, perhaps that of the one that went.
    const carried = [...renamed].map(([former, key]) => [key, this.versions.get(former)]);
    const versions = [...new Map([...carried, ...answer.versions])];
    const gone = new Set(versions.filter(([, version]) => version === null).map(([key]) => key));
    const taken = new Set(renamed.values());
    this.keys = this.keys.filter((key) => renamed.has(key) || !taken.has(key)).map((key) => renamed.get(key) ?? key);
    this.keys.forEach((key, at) => gone.has(key) && this.#formerPlaces.set(key, at));
    this.keys = this.keys.filter((key) => !gone.has(key));
    for (const key of [...renamed.keys(), ...gone]) this.versions.delete(key);
    const listed = new Set(this.keys);
    const place = (key) => this.#formerPlaces.get(key) ?? Number.MAX_SAFE_INTEGER;
    for (const [key, version] of versions.filter(([key]) => !gone.has(key)).sort(([a], [b]) => place(a) - place(b))) {
      this.versions.set(key, version);
      this.#loaded.delete(key);
      if (!listed.has(key)) this.keys.splice(place(key), 0, key);
    }
    this.#take(answer);
  }

  #take({ rows, standing }) {
    for (const row of rows) {
      this.#loaded.set(row.key, row);
      this.#outdated.delete(row.key);
      if (!this.isBusy(row.key)) this.versions.set(row.key, row.version);
    }
    this.onStanding(standing);
  }
}
