"""A fluid's name as people type it: "MEG 35%", "LP condensate", "N2 (purge)", "3.5 barg steam".

Only words that cannot change what the fluid is are passed over, so "ammonia solution" and
"gas condensate" stay unknown.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from calcs.fluid.definitions import FluidDefinition, Phase

_IDLE_WORDS = (
    "supply return header main line lp mp hp llp vhp hhp ip low medium high very pressure hot cold "
    "warm dry pure clean plant utility service process purge purging blanket blanketing compressed "
    "anhydrous make up makeup feed product refrigerant system circuit pump suction "
    "discharge transfer inlet outlet"
)
_IDLE = frozenset(_IDLE_WORDS.split())
_PHASES: dict[str, Phase] = dict.fromkeys(("liquid", "liq", "liquefied"), "liquid")
_PHASES |= dict.fromkeys(("gas", "gaseous", "vapour", "vapor", "vap"), "gas")
_KINDS = {
    "Water": (
        "water|wtr",
        "cooling tower chilled boiler demin dm di ro deaerated desalinated distilled purified "
        "polished filtered clarified soft softened treated raw river well bore city town towns "
        "mains tap domestic potable fire jacket quench seal flush flushing wash sour stripped oily "
        "waste storm rain surface industrial circulating closed loop heating spray tempered "
        "desuperheating injection blowdown safety shower condenser ice district",
    ),
    "Steam": ("steam|stm", "saturated sat superheated sh exhaust flash live tracing stripping"),
    "Air": ("air", "instrument inst instr combustion breathing blower ambient conveying aeration"),
}
_ALIASES: dict[tuple[str, Phase | None], str] = {
    ("Water", None): "condensate, pumped condensate, steam condensate, turbine condensate, "
    "condensate water, boiler blowdown, firewater, wastewater, feedwater, chws, chwr, wfi",
    ("Steam", None): "lps, mps, hps",
    ("Air", None): "ia",
    ("Nitrogen", "gas"): "gan, gn2",
    ("Nitrogen", "liquid"): "lin, ln2",
    ("Oxygen", "gas"): "gox",
    ("Oxygen", "liquid"): "lox",
}
_OTHER_NAMES = {alias: meant for meant, names in _ALIASES.items() for alias in names.split(", ")}
# What it is called, CoolProp's name by mass, and the same by volume.
_SOLUTES = (
    ("propylene glycol", "mpg|pg|(?:mono ?)?propylene glycol", "MPG", "APG"),
    ("ethylene glycol", "meg|eg|(?:(?:mono ?)?ethylene )?glycol", "MEG", "AEG"),
    ("calcium chloride", "cacl2|calcium chloride", "MCA", ""),
    ("sodium chloride", "nacl|sodium chloride", "MNA", ""),
    ("methanol", "meoh|methanol", "MMA", ""),
    ("ethanol", "etoh|ethanol", "MEA", ""),
    ("glycerol", "glycerol|glycerine?", "MGL", ""),
)
_PERCENT = re.compile(r"(?<![\w.])(\d{1,2}(?:[.,]\d+)?) ?(?:wt|w|vol|v)?\.? ?%")
# In "methanol, 5% water" the share is the water's.
_OF_WATER = re.compile(r"[\s(]*(?:(?:by|wt|w/w|v/v|vol|volume|weight|mass|of)\b[\s.)]*)*water\b")
_BY_VOLUME = re.compile(r"\b(?:vol|volume|v/v)\b|\d ?v(?:ol)?\b")
_OF_A_SOLUTION = re.compile(
    r"\b(?:in|by|water|aq|aqueous|solution|soln|sol|brine|mix|chilled|wt|w|weight|mass|vol|volume|v)\b"
)
# Water gas is a fuel, and a steam return may carry condensate.
_MISLEADING = re.compile(r"\bwater\W+gas\b|\b(?:steam|stm)\b(?!.*condensate).*\breturn\b")
_PRESSURE_LEVEL = re.compile(r"\b\d+(?:\.\d+)? ?(?:#|(?:bar|psi|kpa)[ga]?\b|lbs?\b)")


class Understood(NamedTuple):
    """`name` is to be found in a library, unless it comes with its `definition`."""

    name: str
    phase: Phase | None = None
    definition: FluidDefinition | None = None


@lru_cache(maxsize=1024)
def understand(typed: str) -> Understood | None:
    text = _PRESSURE_LEVEL.sub(" ", typed.casefold())
    if _MISLEADING.search(text):
        return None
    if percent := _PERCENT.search(text):
        return _solution(text, percent)
    words = [word for word in re.findall(r"[^\W_]+", text) if word not in _IDLE]
    if known := _OTHER_NAMES.get(" ".join(words)):
        return Understood(*known)
    for name, (nouns, kinds) in _KINDS.items():
        others = [word for word in words if not re.fullmatch(nouns, word)]
        if len(others) < len(words) and set(others) <= set(kinds.split()):
            return Understood(name)
    phases = {_PHASES[word] for word in words if word in _PHASES}
    rest = " ".join(word for word in words if word not in _PHASES)
    # What is left of a longer name must not be a short code, which may mean anything.
    if len(phases) > 1 or not rest or (len(rest) < 3 and rest.isalpha() and rest != "cw"):
        return None
    return Understood(rest, phases.pop() if phases else None)


def _solution(text: str, percent: re.Match[str]) -> Understood | None:
    if _OF_WATER.match(text, percent.end()):
        return None
    share = float(percent[1].replace(",", "."))
    rest = _OF_A_SOLUTION.sub(" ", text.replace(percent[0], " "))
    solute = " ".join(word for word in re.findall(r"[^\W_]+", rest) if word not in _IDLE)
    is_by_volume = bool(_BY_VOLUME.search(text))
    for name, spellings, by_mass, by_volume in _SOLUTES:
        code = by_volume if is_by_volume else by_mass
        if code and share and re.fullmatch(spellings, solute):
            coolprop_name = f"INCOMP::{code}[{share / 100:g}]"
            definition = FluidDefinition(
                type="coolprop", coolprop_name=coolprop_name, phase="liquid"
            )
            basis = "volume" if is_by_volume else "mass"
            return Understood(f"{share:g} % {name} by {basis} in water", "liquid", definition)
    return None
