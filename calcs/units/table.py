"""Every unit that is understood, by dimension.

The table is explicit because general unit libraries misread the trade's spellings: bbl, cfm, barg.
"""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

GRAVITY = 9.80665
GAS_CONSTANT = 8.314462618
ATMOSPHERE = 101325.0
INCH = 0.0254
FOOT = 0.3048
POUND = 0.45359237
PSI = POUND * GRAVITY / INCH**2
US_GALLON = 231 * INCH**3
HORSEPOWER = 550 * FOOT * POUND * GRAVITY
HOUR = 3600.0
ZERO_CELSIUS = 273.15
SG_REFERENCE_DENSITY = 1000.0
WATER_DENSITY_AT_60F = 999.016

_SLUG = POUND * GRAVITY / FOOT
_DAY = 24 * HOUR
_BARREL = 42 * US_GALLON
_IMPERIAL_GALLON = 4.54609e-3


class Unit(NamedTuple):
    """SI value = (number + offset) × scale, or scale ÷ (number + offset) where `inverse`."""

    dimension: str
    scale: float
    offset: float = 0.0
    inverse: bool = False

    def to_si(self, number: float) -> float:
        shifted = number + self.offset
        if self.inverse:
            return self.scale / shifted if shifted else math.inf
        return shifted * self.scale

    def from_si(self, value: float) -> float:
        return (self.scale / value if self.inverse else value / self.scale) - self.offset


def _names(table: dict[str, float]) -> dict[str, float]:
    return {name: scale for names, scale in table.items() for name in names.split()}


def _ratios(above: dict[str, float], below: dict[str, float]) -> dict[str, float]:
    return {f"{top}/{under}": a / b for top, a in above.items() for under, b in below.items()}


def _moles_in(volume: float, celsius: float) -> float:
    return ATMOSPHERE * volume / (GAS_CONSTANT * (ZERO_CELSIUS + celsius))


_LENGTHS = _names(
    {
        "m metre metres meter meters mtr": 1.0,
        "mm": 1e-3,
        "cm": 1e-2,
        "km": 1e3,
        "um micron microns": 1e-6,
        'in inch inches "': INCH,
        "ft foot feet '": FOOT,
        "yd": 3 * FOOT,
        "mi mile miles": 5280 * FOOT,
    }
)
_TIMES = _names(
    {
        "s sec second seconds": 1.0,
        "min minute minutes": 60.0,
        "h hr hrs hour hours": HOUR,
        "d day days": _DAY,
    }
)
_VOLUMES = _names(
    {
        "m3 cum am3 actm3 kl": 1.0,
        "l lt ltr litre litres liter liters dm3": 1e-3,
        "hl": 0.1,
        "cm3 cc millilitre": 1e-6,
        "megalitre": 1e3,
        "ft3 cuft cf acf actft3": FOOT**3,
        "in3": INCH**3,
        "gal usgal gallon gallons": US_GALLON,
        "impgal ukgal igal": _IMPERIAL_GALLON,
        "bbl barrel barrels": _BARREL,
    }
)
_MASSES = _names(
    {
        "kg kgs": 1.0,
        "g gm": 1e-3,
        "t te tonne tonnes mt": 1e3,
        "lb lbs lbm": POUND,
        "klb": 1e3 * POUND,
        "slug": _SLUG,
    }
)
_SCF = _moles_in(FOOT**3, (60 - 32) / 1.8)
_AMOUNTS = _names(
    {
        "mol gmol gmole": 1.0,
        "kmol kmole kgmol kgmole": 1e3,
        "lbmol lbmole": 1e3 * POUND,
        "nm3 m3n ncm": _moles_in(1, 0),
        "nl": _moles_in(1e-3, 0),
        "knm3": _moles_in(1e3, 0),
        "sm3 stdm3 scm": _moles_in(1, 15),
        "ksm3": _moles_in(1e3, 15),
        "mmsm3": 1e6 * _moles_in(1, 15),
        "scf": _SCF,
        "mscf": 1e3 * _SCF,
        "mmscf": 1e6 * _SCF,
    }
)
_PRESSURES = _names(
    {
        "pa n/m2 n/sqm": 1.0,
        "hpa mbar": 1e2,
        "kpa kn/m2": 1e3,
        "mpa n/mm2": 1e6,
        "bar": 1e5,
        "psi lbf/in2 lb/in2 lb/sqin": PSI,
        "ksi": 1000 * PSI,
        "psf lbf/ft2": PSI / 144,
        "atm": ATMOSPHERE,
        "kg/cm2 kgf/cm2 ksc kg/sqcm": GRAVITY * 1e4,
        "mmhg torr": ATMOSPHERE / 760,
        "inhg": ATMOSPHERE / 760 * 25.4,
        "mmh2o mmwc": GRAVITY,
        "mh2o mwc": GRAVITY * 1e3,
        "inh2o inwc": GRAVITY * 25.4,
        "fth2o": GRAVITY * 304.8,
    }
)
_POWERS = _names({"w": 1.0, "kw": 1e3, "mw": 1e6, "hp bhp": HORSEPOWER})
_RUNS = {"m": 1.0, "100m": 100.0, "km": 1e3, "ft": FOOT, "100ft": 100 * FOOT, "1000ft": 1e3 * FOOT}
_PER = {"": 1.0}
_SHORT_LENGTHS = {name: _LENGTHS[name] for name in ("mm", "cm", "m", "in", "ft")}

_SCALES: dict[str, dict[str, float]] = {
    "length": _LENGTHS,
    "area": {f"{name}2": scale**2 for name, scale in _SHORT_LENGTHS.items()} | {"sqft": FOOT**2},
    "volume": _VOLUMES,
    "time": _TIMES,
    "velocity": _ratios(_LENGTHS, _TIMES) | {"fps": FOOT, "fpm": FOOT / 60},
    "volume_flow": _ratios(_VOLUMES, _TIMES)
    | _names(
        {
            "gpm usgpm": US_GALLON / 60,
            "gph usgph": US_GALLON / HOUR,
            "gpd": US_GALLON / _DAY,
            "mgd": 1e6 * US_GALLON / _DAY,
            "igpm ukgpm impgpm": _IMPERIAL_GALLON / 60,
            "bpd bpsd bopd bwpd b/d": _BARREL / _DAY,
            "kbpd": 1e3 * _BARREL / _DAY,
            "bph": _BARREL / HOUR,
            "cfs": FOOT**3,
            "cfm acfm": FOOT**3 / 60,
            "cfh acfh": FOOT**3 / HOUR,
            "lps": 1e-3,
            "lpm": 1e-3 / 60,
            "lph": 1e-3 / HOUR,
            "mld": 1e3 / _DAY,
            "cmh m3h m3hr": 1 / HOUR,
        }
    ),
    "mass_flow": _ratios(_MASSES, _TIMES)
    | _names({"tph": 1e3 / HOUR, "tpd mtpd": 1e3 / _DAY, "pph #/h #/hr": POUND / HOUR})
    | _names({"kpph": 1e3 * POUND / HOUR}),
    "molar_flow": _ratios(_AMOUNTS, _TIMES)
    | {"scfm": _SCF / 60, "scfh": _SCF / HOUR, "scfd": _SCF / _DAY}
    | _names({"ncmh m3/hn nm3/hgas": _moles_in(1, 0) / HOUR, "scmh": _moles_in(1, 15) / HOUR})
    | {"scmd": _moles_in(1, 15) / _DAY, "mmscmd": _moles_in(1e6, 15) / _DAY}
    | {"mscfd": 1e3 * _SCF / _DAY, "mmscfd": 1e6 * _SCF / _DAY},
    "density": _ratios(_MASSES, _VOLUMES) | {"sg": SG_REFERENCE_DENSITY, "pcf": POUND / FOOT**3},
    "viscosity": _names(
        {
            "pas pasec kg/ms kg/msec ns/m2 ns/sqm nsec/sqm": 1.0,
            "cp mpas cps centipoise mns/m2 mns/sqm mnsec/sqm mpasec": 1e-3,
            "upas": 1e-6,
            "micropoise": 1e-7,
            "p poise g/cms gm/cmsec": 0.1,
            "lb/fts lbm/fts lb/ftsec": POUND / FOOT,
            "lb/fth lb/fthr lbm/fth lbm/fthr": POUND / FOOT / HOUR,
            "slug/fts lbfs/ft2": _SLUG / FOOT,
        }
    ),
    "kinematic_viscosity": _names(
        {
            "m2/s sqm/sec": 1.0,
            "cst mm2/s centistokes": 1e-6,
            "st stokes cm2/s": 1e-4,
            "ft2/s": FOOT**2,
        }
    ),
    "pressure": _PRESSURES | {"psid": PSI, "kg/ms2": 1.0, "lb/fts2": POUND / FOOT},
    "gauge_pressure": {
        name + mark: scale for name, scale in _PRESSURES.items() for mark in ("g", "gauge", "ga")
    },
    "absolute_pressure": {
        name + mark: scale for name, scale in _PRESSURES.items() for mark in ("a", "abs")
    }
    | {name: _PRESSURES[name] for name in ("atm", "torr")}
    | {"ata": GRAVITY * 1e4},
    "gradient": _ratios(_PRESSURES, _RUNS),
    "surface_tension": _names({"n/m": 1.0, "mn/m dyn/cm dyne/cm dynes/cm mj/m2": 1e-3})
    | {"lbf/ft": POUND * GRAVITY / FOOT},
    "power": _POWERS,
    # Its base is the kilogram per kWh, as in the basis's key.
    "emission_factor": _ratios(_MASSES, {"kwh": 1.0, "mwh": 1e3}),
    "molar_mass": _names(
        {"kg/mol": 1.0, "g/mol kg/kmol lb/lbmol kg/kgmol kg/kgmole lb/lbmole lbm/lbmol": 1e-3}
    ),
    "angle": {"rad": 1.0, "deg": math.pi / 180, "degrees": math.pi / 180},
    "slope": _ratios(_SHORT_LENGTHS, _RUNS)
    | _names({"% percent pct": 0.01, "‰": 1e-3, "deg degrees": math.pi / 180}),
    "shear_stress": _PRESSURES
    | _names({"millipascal": 1e-3, "dyn/cm2 dyne/cm2 dynes/cm2": 0.1, "lb/ft2": PSI / 144})
    | _names({"lbf/100ft2 lb/100ft2": PSI / 14400}),
    "consistency": _names(
        {
            "pasn pas nsn/m2": 1.0,
            "mpasn mpas cp eqcp": 1e-3,
            "dynsn/cm2 dynesn/cm2": 0.1,
            "lbfsn/ft2 lbsn/ft2": PSI / 144,
            "lbfsn/100ft2 lbsn/100ft2": PSI / 14400,
        }
    ),
    "price_per_length": _ratios(_PER, _LENGTHS),
    "price_per_power": _ratios(_PER, _POWERS),
    "price_per_diameter_and_length": {
        f"/{bore}{run}": 1 / (bore_scale * run_scale)
        for bore, bore_scale in _SHORT_LENGTHS.items()
        for run, run_scale in (("m", 1.0), ("ft", FOOT))
    },
}

# Free air is a volume at 1 bar absolute and 20 °C.
_FREE_AIR = _moles_in(1e5 / ATMOSPHERE, 20)
_SCALES["molar_flow"] |= {"icfm": _FREE_AIR * FOOT**3 / 60} | {
    name + mark: scale * _FREE_AIR
    for name, scale in _SCALES["volume_flow"].items()
    for mark in ("fad", "anr", "freeair")
}

_UNITS = {
    dimension: {name: Unit(dimension, scale) for name, scale in scales.items()}
    for dimension, scales in _SCALES.items()
}
_UNITS["temperature"] = {
    name: Unit("temperature", scale, offset)
    for names, scale, offset in (
        ("k degk kelvin", 1.0, 0.0),
        ("c degc oc degreesc celsius", 1.0, ZERO_CELSIUS),
        ("f degf of degreesf fahrenheit", 1 / 1.8, 459.67),
        ("r degr", 1 / 1.8, 0.0),
    )
    for name in names.split()
}
_UNITS["slope"]["run/fall"] = Unit("slope", 1.0, inverse=True)
_UNITS["density"] |= dict.fromkeys(
    ("api", "degapi"), Unit("density", 141.5 * WATER_DENSITY_AT_60F, 131.5, inverse=True)
)

# Spellings whose meaning hangs on their case are settled before the case is dropped.
_CASED = (
    (re.compile(r"\bmL\b|\bml\b"), "millilitre"),
    (re.compile(r"\bML(?=\s*/\s*[dD])|\bMl\b"), "megalitre"),
    (re.compile(r"^mPa$"), "millipascal"),
    (re.compile(r"^mW$"), "milliwatt"),
)
_SYMBOLS = str.maketrans(
    {"°": "deg", "º": "deg", "˚": "deg", "µ": "u", "μ": "u", "”": '"', "″": '"'}
)
_NOISE = re.compile(r"[\s.·⋅*^()\[\]_-]")


def _spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.strip().translate(_SYMBOLS)).translate(_SYMBOLS)
    for pattern, meaning in _CASED:
        text = pattern.sub(meaning, text)
    return _NOISE.sub("", re.sub(r"\bper\b", "/", text.lower()))


@lru_cache(maxsize=2048)
def find_unit(text: str, dimensions: tuple[str, ...] | None = None) -> Unit | None:
    """The unit that `text` spells in the first of `dimensions` (default: any) that has it."""
    spelling = _spelling(text)
    for dimension in dimensions or _UNITS:
        if unit := _UNITS[dimension].get(spelling):
            return unit
    return None
