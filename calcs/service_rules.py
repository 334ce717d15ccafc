"""Service rules: from what a line is, by its words and its state, to how it is sized."""

import re
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from calcs.catalogue.definitions import Name
from calcs.fluid.models import ResolvedFluid
from calcs.model import Model
from calcs.units.fields import Density

WordList = Annotated[str, Field(max_length=500)]
# The fields of a line in which a rule looks for words.
SEARCHED = ("service", "from", "to", "fluid")

_SUCTION = {
    "in_service": "suction, suct, pump inlet, pump intake, pump feed, inlet of pump, to pump, "
    "to P-#, P-# inlet",
    "in_to": "pump, pumps, P-#, PU-#, GA-#, BFP, CEP",
    "unless": "discharge, disch, spillback, kickback, min flow, minimum flow, seal, bearing, "
    "suction drum, suction scrubber, suction cooler, pump around, pump house, pump station",
    "phase": "liquid",
}
_GRAVITY = {
    "in_service": "gravity, overflow, sewer, open drain, free draining, self venting",
    "in_to": "sewer, open drain",
    "unless": "pump, pumped, rising main, force main, gravity separator, gravity filter, "
    "low gravity, high gravity, specific gravity, API gravity",
    "phase": "liquid",
}
_RELIEF_VALVES = "PSV, RV-#, relief valve, safety valve"
_ACIDS = (
    "H2SO4, sulphuric, sulfuric, oleum, strong acid, concentrated acid, conc acid, spent acid, "
    "fresh acid"
)
STARTING_RULES: list[dict[str, Any]] = [
    {
        "name": "relief inlet",
        "in_service": "PSV inlet, relief inlet, relief valve inlet, safety valve inlet, to PSV",
        "in_to": _RELIEF_VALVES,
        "unless": "header",
        "needs": "length",
        "criteria": "relief-inlet",
    },
    {
        "name": "flare",
        "in_service": "flare, relief, tailpipe, tail pipe, PSV outlet, PSV discharge",
        "in_from": _RELIEF_VALVES,
        "in_to": "flare",
        "unless": "inlet, pilot, purge, sweep, assist, fuel, recovery, smokeless, steam to flare",
        "phase": "gas",
        "needs": "pressure",
        "criteria": "flare",
    },
    {
        "name": "vent",
        "in_service": "vent, breather",
        "in_to": "vent, atm, atmosphere",
        "unless": "compressor discharge, blower discharge",
        "phase": "gas",
        "criteria": "vent",
    },
    {"name": "boiling suction", **_SUCTION, "boiling_ratio": 0.6, "criteria": "boiling-suction"},
    {
        "name": "strong acid",
        "in_service": _ACIDS,
        "in_fluid": _ACIDS,
        "phase": "liquid",
        "density_above": "1500 kg/m3",
        "criteria": "strong-acid",
    },
    {"name": "suction", **_SUCTION, "criteria": "pump-suction"},
    {"name": "sloped gravity", **_GRAVITY, "needs": "slope", "criteria": "gravity"},
    {"name": "gravity", **_GRAVITY, "criteria": "self-venting"},
    {
        "name": "flashing condensate",
        "in_service": "trap, traps, flashing",
        "in_from": "trap, traps, ST-#",
        "unless": "pig, scraper, sand, oil, to trap, trap inlet",
        "phase": "liquid",
        "needs": "upstream_pressure",
    },
    {
        "name": "let-down",
        "in_service": "let down, spillback, kickback, boiler blowdown, depressuring, "
        "depressurising, depressurizing",
        "unless": "pump discharge, pumped, compressor suction",
        "charge_energy": False,
    },
    {"name": "steam", "in_fluid": "steam, stm", "phase": "gas", "criteria": "steam"},
]


class ServiceRule(Model):
    """It fits a line that has any of its words, and meets all its other conditions.

    Words are parted by commas, and # stands for a tag's number, as in P-#.
    """

    name: Name
    in_service: WordList = Field("", title="Words in Service")
    in_from: WordList = Field("", title="Words in From")
    in_to: WordList = Field("", title="Words in To")
    in_fluid: WordList = Field(
        "", title="Words in Fluid", description="Sought in Service where no fluid is named."
    )
    unless: WordList = Field("", description="Words in Service, To or Fluid that rule it out.")
    phase: Literal["liquid", "gas", "two-phase"] | None = None
    boiling_ratio: float | None = Field(
        None,
        gt=0,
        le=1,
        strict=True,
        title="Nearness to boiling",
        description="The vapour pressure is at least this share of the absolute pressure.",
    )
    density_above: Density | None = None
    needs: Literal["pressure", "upstream_pressure", "length", "slope"] | None = Field(
        None, description="A line that fits but lacks this gets a caution in place of the rule."
    )
    criteria: Name | None = Field(None, title="Criteria set")
    fluid: Name | None = Field(None, description="For a line that names none.")
    pipe_class: Name | None = None
    hours_per_year: float | None = Field(None, ge=0, le=8784, strict=True)
    charge_energy: bool | None = Field(
        None, strict=True, description="Turn it off where the pressure is there to be spent."
    )
    caution: str = Field("", max_length=300, description="Shown on every line that it fits.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.has_words or self.phase or self.asks_about_state):
            raise ValueError("a rule needs words or a condition, or it would fit every line")
        gives = self.criteria, self.fluid, self.pipe_class, self.needs, self.caution
        if not any(gives) and self.hours_per_year is None and self.charge_energy is None:
            raise ValueError(
                "a rule must give a criteria set, fluid, class, hours, charge_energy or caution"
            )
        if self.fluid and (self.asks_about_state or not self.has_words):
            raise ValueError("a rule that gives the fluid must go by words, not by its properties")
        return self

    @property
    def has_words(self) -> bool:
        return any(word_pattern(self.words_in(name)) for name in SEARCHED)

    @property
    def asks_about_state(self) -> bool:
        return bool(self.boiling_ratio or self.density_above)

    def words_in(self, field: str) -> str:
        return str(getattr(self, f"in_{field}"))


def usual_criteria(fluid: ResolvedFluid | None, typed_phase: str | None = None) -> str:
    """The criteria set of a line that neither names one nor gets one from a rule."""
    if fluid is None or fluid.phase == "liquid":
        return "liquid"
    if fluid.phase == "two-phase":
        is_let_down = fluid.mixture and fluid.mixture.upstream_density_kg_m3
        return "condensate" if is_let_down else "two-phase"
    name = (fluid.name or "").casefold()
    is_steam = typed_phase == "steam" or name == "water" or "steam" in name.split()
    return "steam" if is_steam else "gas"


@lru_cache(maxsize=1024)
def word_pattern(words: str) -> re.Pattern[str] | None:
    """Finds any of the words, whole and in any case. None where there is no word."""
    patterns = []
    for phrase in words.split(","):
        if parts := re.findall(r"[^\W_]+|#", phrase):
            # A tag ends at its number and letters, where a line number goes on.
            number = r"\d+[a-z]{0,2}(?![\w-])"
            spelt = [number if part == "#" else re.escape(part) for part in parts]
            patterns.append(r"[\s_./-]{0,2}".join(spelt))
    if not patterns:
        return None
    return re.compile(rf'(?<![^\W\d_])(?<!"-)(?:{"|".join(patterns)})(?![^\W\d_])', re.IGNORECASE)


def has_word(words: str, text: str) -> bool:
    pattern = word_pattern(words)
    return bool(pattern and pattern.search(text))
