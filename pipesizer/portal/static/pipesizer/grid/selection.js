// The selected range. `row` and `column` are the active cell, and `far` is the corner that Shift moves.

export class Selection {
  row = 0;
  column = 0;
  far = [0, 0];

  constructor(grid) {
    this.grid = grid;
  }

  get bounds() {
    const [row, column] = this.far;
    return {
      top: Math.min(row, this.row), bottom: Math.max(row, this.row),
      left: Math.min(column, this.column), right: Math.max(column, this.column),
    };
  }

  #within(row, column) {
    const within = (value, count) => Math.max(0, Math.min(count - 1, value));
    return [within(row, this.grid.count), within(column, this.grid.columns.length)];
  }

  keepWithin() {
    [this.row, this.column] = this.#within(this.row, this.column);
    this.far = this.#within(...this.far);
  }

  // To where its corners' rows now are. One whose row has gone keeps its place.
  moveRows(active = this.row, far = this.far[0]) {
    this.row = active;
    this.far = [far, this.far[1]];
  }

  select(active, far = active) {
    [this.row, this.column] = this.#within(...active);
    this.far = this.#within(...far);
    this.grid.draw();
  }

  moveTo(row, column, extend = false) {
    this.grid.view.reveal(...this.#within(row, column));
    this.select(extend ? [this.row, this.column] : [row, column], [row, column]);
  }
}
