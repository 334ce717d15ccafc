"""Where EPANET 2.2, which most files were made for, reads a file differently from 2.3.

Each was found by running a small file through both: 2.2.0 as WNTR 1.5 ships it, and 2.3.5.
"""

from calcs.network.inp.elements import Elements
from calcs.network.inp.operation import Operation


def older_epanet_notes(elements: Elements, operation: Operation) -> list[str]:
    options, rows = elements.options, elements.sections.rows
    links = elements.pumps_and_valves
    types = {link["type"] for link in links}
    has_pressures = (
        types & {"prv", "psv", "pbv"} or operation.controls or options.pressure_dependent
    )
    has_emitters = options.metric and any(
        "emitter_flow" in node for node in elements.nodes.values()
    )
    units = options.pressure_units
    in_metres = options.metric and units in ("", "METERS")
    is_foreign = units == "PSI" if options.metric else units in ("KPA", "METERS")
    is_not_water = options.specific_gravity != 1
    stopped = {
        one["id"] for one in links if one["type"] == "pump" and one.get("status") == "closed"
    }
    differences = [
        (
            has_pressures and is_foreign,
            f"ignore the pressure unit {units}, and read settings in "
            + ("metres" if options.metric else "psi"),
        ),
        (
            has_pressures and in_metres and is_not_water,
            "read pressures in metres as metres of water, not of this liquid",
        ),
        (has_emitters and units == "KPA", "rate emitters at 1 kPa, not at 1 m"),
        (
            has_emitters and is_not_water and units != "KPA",
            "rate emitters at 1 m of water, not of this liquid",
        ),
        (
            any(link["type"] == "fcv" and "k" in link for link in links),
            "let a flow valve reach its setting with less than its wide-open loss",
        ),
        (
            any(control["link"] in stopped for control in operation.controls),
            "leave a closed pump closed when a control on pressure opens it",
        ),
    ]
    notes = [
        f"EPANET 2.2 would {words}. This follows 2.3." for applies, words in differences if applies
    ]
    newer = [
        (options.flow_units == "CMS", "flows in CMS"),
        (units in ("BAR", "FEET"), f"pressures in {units}"),
        ("pcv" in types, "positional valves"),
        (rows["LEAKAGE"], "leakage"),
        (options.names_backflow, "the option on emitter backflow"),
        (any(row.keyword(-1, "DISABLED") for row in rows["CONTROLS"]), "disabled controls"),
    ]
    if unknown := [words for applies, words in newer if applies]:
        notes.append(f"EPANET 2.2 does not know {', '.join(unknown)}. This follows 2.3.")
    return notes
