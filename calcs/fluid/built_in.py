"""The fluids that ship with Pipesizer.

Names that cover a range of products, such as diesel, crude, brine or natural gas, are left out on
purpose: a line must not pick up guessed properties.
"""

from typing import Any

_WATER = (
    "cooling water, cooling water supply, cooling water return, CW, CWS, CWR, chilled water, CHW, "
    "hot water, cold water, boiler feed water, boiler feedwater, feed water, BFW, "
    "steam condensate, demineralised water, demineralized water, demin water, DM water, DMW, "
    "deionised water, deionized water, DI water, potable water, drinking water, fresh water, "
    "raw water, fire water, service water, utility water, process water, treated water, "
    "softened water, make-up water, tempered water, wash water, H2O"
)
_STEAM = (
    "saturated steam, sat steam, superheated steam, LP steam, MP steam, HP steam, "
    "low pressure steam, medium pressure steam, high pressure steam, water vapour, water vapor"
)
_AIR = "instrument air, plant air, compressed air, service air, utility air, process air, dry air"

# Name, CoolProp's name, the phase that the name implies, molar mass in kg/kmol, aliases.
_PURE = (
    ("Water", "Water", "liquid", 18.015268, _WATER),
    ("Steam", "Water", "gas", 18.015268, _STEAM),
    ("Air", "Air", "gas", 28.96546, _AIR),
    ("Nitrogen", "Nitrogen", None, 28.01348, "N2"),
    ("Oxygen", "Oxygen", None, 31.9988, "O2"),
    ("Hydrogen", "Hydrogen", None, 2.01588, "H2"),
    ("Helium", "Helium", None, 4.002602, ""),
    ("Argon", "Argon", None, 39.948, ""),
    ("Carbon dioxide", "CarbonDioxide", None, 44.0098, "CO2"),
    ("Hydrogen sulphide", "HydrogenSulfide", None, 34.08088, "H2S, hydrogen sulfide"),
    ("Ammonia", "Ammonia", None, 17.03052, "NH3, anhydrous ammonia, R717"),
    ("Methane", "Methane", None, 16.0428, "CH4"),
    ("Ethane", "Ethane", None, 30.06904, ""),
    ("Propane", "n-Propane", None, 44.09562, "n-propane"),
    ("Propylene", "Propylene", None, 42.07974, "propene"),
    ("Butane", "n-Butane", None, 58.1222, "n-butane"),
    ("Isobutane", "IsoButane", None, 58.1222, "i-butane"),
    ("Pentane", "n-Pentane", "liquid", 72.14878, "n-pentane"),
    ("Hexane", "n-Hexane", "liquid", 86.17536, "n-hexane"),
    ("Heptane", "n-Heptane", "liquid", 100.202, "n-heptane"),
    ("Octane", "n-Octane", "liquid", 114.229, "n-octane"),
    ("Decane", "n-Decane", "liquid", 142.28168, "n-decane"),
    ("Dodecane", "n-Dodecane", "liquid", 170.33484, "n-dodecane"),
    ("Cyclohexane", "CycloHexane", "liquid", 84.15948, ""),
    ("Benzene", "Benzene", "liquid", 78.1118, ""),
    ("Toluene", "Toluene", "liquid", 92.13842, ""),
    ("Methanol", "Methanol", "liquid", 32.04216, "MeOH, methyl alcohol"),
    ("Ethanol", "Ethanol", "liquid", 46.06844, "EtOH, ethyl alcohol"),
    ("R134a", "R134a", None, 102.032, ""),
)
# Solute, CoolProp's name, its short name, percentages by mass.
_SOLUTIONS = (
    ("Ethylene glycol", "MEG", "MEG", (20, 25, 30, 40, 50, 60)),
    ("Propylene glycol", "MPG", "MPG", (20, 25, 30, 40, 50, 60)),
    ("Calcium chloride brine", "MCA", "CaCl2", (15, 20, 25, 30)),
    ("Sodium chloride brine", "MNA", "NaCl", (10, 15, 20)),
)


def built_in_fluids() -> dict[str, dict[str, Any]]:
    """Each name's FluidDefinition, as the JSON that a person would type."""
    fluids: dict[str, dict[str, Any]] = {
        name: {
            "type": "coolprop",
            "coolprop_name": coolprop_name,
            **({"phase": phase} if phase else {}),
            "molar_mass": f"{molar_mass} kg/kmol",
            "aliases": aliases.split(", ") if aliases else [],
        }
        for name, coolprop_name, phase, molar_mass, aliases in _PURE
    }
    for solute, code, short, percentages in _SOLUTIONS:
        for percent in percentages:
            fluids[f"{solute} {percent}%"] = {
                "type": "coolprop",
                "coolprop_name": f"INCOMP::{code}[{percent / 100}]",
                "phase": "liquid",
                "description": f"{percent} % by mass in water",
                "aliases": [f"{short} {percent}%", f"{percent}% {short}", f"{percent}% {solute}"],
            }
    fluids["Seawater"] = {
        "type": "coolprop",
        "coolprop_name": "INCOMP::MITSW[0.035]",
        "phase": "liquid",
        "description": "35 g of salts in each kilogram",
        "aliases": [],
    }
    fluids["Example oil, ISO VG 46"] = {
        "type": "table",
        "phase": "liquid",
        "description": "An example of a table. Copy it and enter your supplier's figures.",
        "rows": [
            {"temperature": "0 degC", "density": "885 kg/m3", "viscosity": "570 cSt"},
            {"temperature": "40 degC", "density": "860 kg/m3", "viscosity": "46 cSt"},
            {"temperature": "100 degC", "density": "822 kg/m3", "viscosity": "6.8 cSt"},
        ],
    }
    return fluids
