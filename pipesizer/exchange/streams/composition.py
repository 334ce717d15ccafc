"""A stream's components, which give its properties only where the table does not."""

from dataclasses import dataclass

from calcs.fluid.composition import MOST_COMPONENTS, find_component
from calcs.fluid.coolprop import molar_mass
from pipesizer.exchange.linelist.findings import some
from pipesizer.exchange.streams.blocks import label_key
from pipesizer.exchange.streams.figures import Figure, Figures
from pipesizer.exchange.streams.phases import total
from pipesizer.exchange.streams.words import OVERALL

# Less than this in all moves a density or a viscosity by less than the library's own error.
_TRACE = 0.002
_WATER = ("water", "h2o", "steam")


@dataclass
class Composition:
    """`shares` add up to 1, by `basis`: "mole" or "mass". `flow` is the sum of the flows."""

    basis: str
    shares: dict[str, float]
    source: str
    flow: Figure | None

    @property
    def is_water(self) -> bool:
        name, share = next(iter(self.shares.items()))
        return name.casefold() in _WATER and share >= 1 - _TRACE

    @property
    def is_pure(self) -> bool:
        return next(iter(self.shares.values())) >= 1 - _TRACE

    def in_words(self) -> str:
        listed = list(self.shares.items())[: 2 * MOST_COMPONENTS]
        return "; ".join(f"{name[:60]} {100 * share:.6g}" for name, share in listed)

    def for_library(self) -> tuple[dict[str, float], str]:
        """Per cent by mole under the library's names, or else why there is none."""
        known: dict[str, float] = {}
        unknown = []
        for name, share in self.shares.items():
            found = find_component(name) if len(known) < MOST_COMPONENTS else None
            if found:
                known[found] = known.get(found, 0.0) + share
            else:
                unknown.append(name[:60])
        if sum(known.values()) < 1 - _TRACE:
            return {}, f"the library lacks {some(unknown, 4)}"
        if self.basis == "mass":
            known = {name: share / molar_mass(name) for name, share in known.items()}
        return {name: 100 * share / sum(known.values()) for name, share in known.items()}, ""


def compositions(figures: Figures, section: str = OVERALL) -> list[Composition]:
    """Each that the table gives whole: those by mole first, and fractions before flows."""
    groups: dict[tuple[bool, bool], dict[str, Figure]] = {}
    for figure in figures.every("component", section):
        label = figure.label
        # With no basis stated, it is by mole, as a simulator's is.
        if label.basis != "volume":
            name = figures.fluids.get(label_key(label.component), label.component)
            group = groups.setdefault((label.basis == "mass", bool(label.unit)), {})
            group.setdefault(name, figure)
    found = []
    for (is_by_mass, is_flow), amounts in sorted(groups.items()):
        whole = total(list(amounts.values()))
        is_whole = any(abs(whole.value / full - 1) <= 0.02 for full in (1, 100))
        if whole.value and (is_flow or is_whole):
            ranked = sorted(amounts.items(), key=lambda pair: -pair[1].value)
            shares = {name: one.value / whole.value for name, one in ranked if one.value}
            source = f"the components from {next(iter(amounts.values())).source}"
            flow = Figure(whole.value, whole.error, source) if is_flow else None
            found.append(Composition("mass" if is_by_mass else "mole", shares, source, flow))
    return found
