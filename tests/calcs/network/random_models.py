"""Seeded EPANET files with every element, in every unit, written without the code under test."""

import random

PER_LITRE_A_SECOND = {
    "CFS": 0.0353,
    "GPM": 15.85,
    "MGD": 0.0228,
    "IMGD": 0.019,
    "AFD": 0.07,
    "LPS": 1,
    "LPM": 60,
    "MLD": 0.0864,
    "CMH": 3.6,
    "CMD": 86.4,
    "CMS": 0.001,
}
DEVICES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV", "CV", "CLOSED", "PUMP")


def random_model(seed, tangled=False):
    """`tangled` also puts devices in the only path to some demands, and many more of them."""
    return _Model(random.Random(seed), tangled).text()


class _Model:
    """A tree of pipes that reaches every demand, with devices on the links that close loops."""

    def __init__(self, draw, tangled):
        self.draw, self.rows = draw, {}
        self.units = draw.choice(list(PER_LITRE_A_SECOND))
        self.metric = list(PER_LITRE_A_SECOND).index(self.units) >= 5
        self.q = PER_LITRE_A_SECOND[self.units]
        self.m, self.mm, self.p = (1, 1, 1) if self.metric else (3.28, 1 / 25.4, 1.42)
        self.formula = draw.choice(("H-W", "D-W", "D-W", "C-M"))
        self.count = 0
        self.options()
        size = draw.randint(6, 40)
        for node in range(size):
            self.junction(node)
            if node and tangled and draw.random() < 0.3:
                self.device(draw.choice(DEVICES), f"J{draw.randrange(node)}", f"J{node}")
            elif node:
                self.pipe(*draw.sample([f"J{node}", f"J{draw.randrange(node)}"], 2))
        self.sources(size)
        for _ in range(draw.randint(0, size // 3)):
            self.pipe(*(f"J{node}" for node in draw.sample(range(size), 2)))
        for device in draw.choices(DEVICES, k=draw.randint(1, 6)):
            self.device(device, *(f"J{node}" for node in draw.sample(range(size), 2)))

    def add(self, section, *cells):
        cells = [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells]
        self.rows.setdefault(section, []).append(" ".join(cells))

    def text(self):
        return "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in self.rows.items())

    def name(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def options(self):
        draw = self.draw
        self.add("OPTIONS", "UNITS", self.units)
        self.add("OPTIONS", "HEADLOSS", self.formula)
        self.add("OPTIONS", "SPECIFIC GRAVITY", draw.choice((1, 1, 0.8, 1.2)))
        self.add("OPTIONS", "VISCOSITY", draw.choice((1, 1, 0.5, 30)))
        self.add("OPTIONS", "DEMAND MULTIPLIER", draw.choice((1, 0.7, 1.4)))
        self.add("OPTIONS", "EMITTER EXPONENT", draw.choice((0.5, 0.5, 0.8, 1.1)))
        if draw.random() < 0.35:
            self.add("OPTIONS", "DEMAND MODEL PDA")
            self.add("OPTIONS", "MINIMUM PRESSURE", draw.uniform(0, 45) * self.p)
            self.add("OPTIONS", "REQUIRED PRESSURE", draw.uniform(50, 70) * self.p)
            self.add("OPTIONS", "PRESSURE EXPONENT", draw.choice((0.5, 0.7, 1)))
        self.add("TIMES", "PATTERN START", draw.choice(("0:00", "1:00", "5:30")))
        self.add("PATTERNS", "1", 0.9, 1.2, 0.6)
        self.add("PATTERNS", "shop", 1.3, 0.4)
        self.add("JUNCTIONS", ";")
        self.add("RESERVOIRS", ";")
        self.add("TANKS", ";")
        for section in ("PIPES", "PUMPS", "VALVES"):
            self.add(section, ";")

    def junction(self, node):
        draw, name = self.draw, f"J{node}"
        demand = draw.choice((0, 1, 1, 1)) * draw.uniform(0, 5) * self.q
        self.add("JUNCTIONS", name, draw.uniform(0, 30) * self.m, demand, draw.choice(("", "shop")))
        if draw.random() < 0.1:
            self.add("DEMANDS", name, 2.0 * self.q, "shop")
            self.add("DEMANDS", name, draw.uniform(-1, 2) * self.q)
        if draw.random() < 0.1:
            self.add("EMITTERS", name, draw.uniform(0.01, 0.1) * self.q)

    def pipe(self, start, end, status="OPEN", bores=(150, 200, 250, 300)):
        draw, name = self.draw, self.name("P")
        roughness = {"H-W": (90, 140), "D-W": (0.02, 1), "C-M": (0.01, 0.015)}[self.formula]
        size = draw.uniform(50, 600) * self.m, draw.choice(bores) * self.mm
        k = draw.choice((0, 0, 3.5))
        self.add("PIPES", name, start, end, *size, draw.uniform(*roughness), k, status)
        if draw.random() < 0.03:
            self.add("LEAKAGE", name, draw.uniform(0, 3), draw.uniform(0, 0.02))
        return name

    def sources(self, size):
        draw = self.draw
        self.add("RESERVOIRS", "R", draw.uniform(75, 95) * self.m)
        self.pipe("R", "J0", bores=(300, 400))
        if draw.random() < 0.6:
            level = draw.choice((1.0, 3.0, 3.0, 5.0))
            sizes = (draw.uniform(65, 90), level, 1.0, 5.0, 12.0)
            self.add("TANKS", "T", *(value * self.m for value in sizes), 0)
            link = self.pipe(*draw.sample(["T", f"J{draw.randrange(size)}"], 2))
            if draw.random() < 0.3:
                self.add("CONTROLS", "LINK", link, "CLOSED IF NODE T ABOVE", 4.0 * self.m)
        if draw.random() < 0.6:
            self.add("RESERVOIRS", "W", draw.uniform(10, 30) * self.m)
            self.pump("W", f"J{draw.randrange(size)}", draw.uniform(45, 80))

    def curve(self, points):
        name = self.name("C")
        for x, y in points:
            self.add("CURVES", name, float(x), float(y))
        return name

    def pump(self, start, end, head):
        draw, name = self.draw, self.name("U")
        shapes = [
            [(1, 1)],
            [(0, 1.3), (1, 1), (1.8, 0.4)],
            [(0, 1.25), (0.5, 1.17), (1, 1), (1.5, 0.7), (2, 0.2)],
            [(0, 1.4), (2, 0.5)],
        ]
        flow = draw.uniform(10, 40) * self.q
        # EPANET 2.3.5 misreads a constant power in SI files.
        if not self.metric and draw.random() < 0.3:
            duty = "POWER", draw.uniform(0.1, 0.4) * head
        else:
            points = [(x * flow, y * head * self.m) for x, y in draw.choice(shapes)]
            duty = "HEAD", self.curve(points)
        self.add("PUMPS", name, start, end, *duty, "SPEED", draw.choice((1, 1, 0.9, 1.15)))

    def device(self, kind, start, end):
        draw = self.draw
        if kind in ("CV", "CLOSED"):
            link = self.pipe(start, end, kind)
            if kind == "CLOSED" and draw.random() < 0.5:
                self.add("CONTROLS", "LINK", link, "OPEN IF NODE", end, "BELOW", 60.0 * self.p)
            return
        inlet, outlet = self.name("N"), self.name("N")
        for node in (inlet, outlet):
            self.add("JUNCTIONS", node, draw.uniform(0, 20) * self.m)
        if kind in ("PRV", "PSV", "FCV") and draw.random() < 0.7:
            # A high source gives the valve something to regulate.
            start = self.name("R")
            self.add("RESERVOIRS", start, draw.uniform(85, 120) * self.m)
        self.pipe(start, inlet, bores=(100, 150))
        self.pipe(outlet, end, bores=(100, 150))
        if kind == "PUMP":
            self.pump(inlet, outlet, draw.uniform(3, 15))
            return
        losses = [(0, 0), (5 * self.q, 0.5 * self.m), (40 * self.q, 12 * self.m)]
        setting = {
            "PRV": draw.uniform(55, 95) * self.p,
            "PSV": draw.uniform(65, 105) * self.p,
            "PBV": draw.uniform(0.1, 3) * self.p,
            "FCV": draw.uniform(1, 25) * self.q,
            "TCV": draw.uniform(1, 200),
            "GPV": self.curve(losses),
            "PCV": draw.uniform(5, 100),
        }[kind]
        name, shape = self.name("V"), ""
        if kind == "PCV" and draw.random() < 0.5:
            shape = self.curve([(0, 0), (40, 15), (75, 60), (100, 100)])
        k = 2.0 if kind == "PCV" else draw.choice((0, 2.0))
        self.add("VALVES", name, inlet, outlet, 100.0 * self.mm, kind, setting, k, shape)
        if draw.random() < 0.1:
            self.add("STATUS", name, draw.choice(("OPEN", "CLOSED")))
