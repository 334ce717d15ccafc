"""A network of any size, for benchmarks and tests."""

import random


def looped_grid(pipes: int, head_loss: str = "H-W") -> str:
    """An EPANET file of a square grid with about this many pipes, fed at its corners."""
    draw, side = random.Random(1), round((pipes / 2) ** 0.5 + 0.5)
    cells = [(row, column) for row in range(side) for column in range(side)]
    roughness = 120 if head_loss == "H-W" else 0.1
    lines = ["[JUNCTIONS]"]
    lines += [
        f"{r}-{c} {draw.uniform(0, 20):.2f} {draw.uniform(0, 2e3 / len(cells)):.5f}"
        for r, c in cells
    ]
    lines += ["[RESERVOIRS]", "R 120", "[PIPES]"]
    for r, c in cells:
        for name, (row, column) in (("E", (r, c + 1)), ("S", (r + 1, c))):
            if row < side and column < side:
                size = f"{draw.uniform(50, 300):.1f} {draw.choice((150, 200, 250, 300, 400))}"
                lines.append(f"{name}{r}-{c} {r}-{c} {row}-{column} {size} {roughness}")
        if {r, c} <= {0, side - 1}:
            lines.append(f"F{r}-{c} R {r}-{c} 100 800 {roughness}")
    return "\n".join([*lines, "[OPTIONS]", "UNITS LPS", f"HEADLOSS {head_loss}", "[END]", ""])
