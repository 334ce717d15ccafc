"""Open a backup as a later version might, and print how each calculation fares, as JSON.

`python -m tests.compatibility.later_version BACKUP [CHANGE ...]`, where each change is a function
of this module.
"""

import json
import sys
from dataclasses import replace

from pydantic.fields import FieldInfo

from calcs import corrections
from calcs.kinds import KIND_NAMES, get_kind


def _add_field(model, **how):
    model.model_rebuild(force=True)
    model.__pydantic_fields__["newer"] = FieldInfo(annotation=float, **how)
    model.model_rebuild(force=True)


def _change_line_sizing(**changes):
    from calcs.sizing import kind

    kind.KIND = replace(kind.KIND, **changes)


def new_fields():
    for kind in map(get_kind, KIND_NAMES):
        _add_field(kind.resolved, default=1.5)
        _add_field(kind.result, default=2.5)


def new_field_that_is_filled_in():
    from calcs.sizing.lines import LineResolver, ResolvedLine

    _add_field(ResolvedLine, default=0.0)
    resolve_all = LineResolver.resolve_all

    def with_mass_flow(line):
        if not isinstance(line, ResolvedLine):
            return line
        return line.model_copy(update={"newer": line.flow_m3_s * line.fluid.density_kg_m3})

    LineResolver.resolve_all = lambda *given: list(map(with_mass_flow, resolve_all(*given)))


def new_field_with_no_default():
    _add_field(get_kind("line-sizing").result)


def new_wording():
    from calcs.fluid import resolve
    from calcs.hydraulics import fitting_types

    resolve.FLOW_SOURCES.update({name: f"{words}," for name, words in resolve.FLOW_SOURCES.items()})
    for name, fitting in fitting_types.FITTING_TYPES.items():
        fitting_types.FITTING_TYPES[name] = fitting._replace(label=f"{fitting.label},")


def new_library():
    from calcs.fluid import look_up as fluid_look_up

    look_up = fluid_look_up.coolprop_properties

    def denser(*question):
        found = look_up(*question)
        return found._replace(density=found.density * 1.002)

    fluid_look_up.coolprop_properties = denser


def new_gas_results():
    compute = get_kind("line-sizing").compute_many

    def changed(lines):
        return [
            result.model_copy(update={"velocity_m_s": result.velocity_m_s * 1.01})
            if line.fluid.phase == "gas" and result.nps
            else result
            for line, result in zip(lines, compute(lines), strict=True)
        ]

    _change_line_sizing(compute_many=changed, compute=lambda line, _: changed([line])[0])


def correction_of_gas_results():
    corrections.CORRECTIONS.append(
        corrections.Correction(
            name="gas-velocity",
            title="Velocity of a gas",
            explanation="It was 1 % low.",
            kinds=("line-sizing",),
            changes="method",
            may_affect=lambda record: record.resolved.fluid.phase == "gas",
        )
    )


def _look():
    from calcs.errors import CalculationError
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.changes.lines import LineEdit, save_lines
    from pipesizer.projects.models import Project
    from pipesizer.records.reading import printed_report
    from pipesizer.verification.stored import check_chain

    project = Project.objects.get()
    # An edit is when a line is resolved again.
    edits = [
        LineEdit(pk, custom={"Seen": "yes"}) for pk in project.lines.values_list("pk", flat=True)
    ]
    save_lines(COMMAND_LINE, project, edits)
    without_working = []
    for record in project.records.with_state():
        try:
            sections = printed_report(record, project.display).sections
        except CalculationError:
            sections = []
        if len(sections) < 2:
            without_working.append(str(record))
    calculations = project.calculations.all()
    return {
        "states": {one.title: one.state for one in calculations},
        "stale": sorted(one.title for one in calculations if one.stale),
        "without_working": without_working,
        "verified": check_chain(project.chain).as_json(),
    }


def main(backup, *changes):
    from pipesizer.cli import main as command

    for name in changes:
        globals()[name]()
    command(["restore", backup], standalone_mode=False)
    print(json.dumps(_look()))


if __name__ == "__main__":
    main(*sys.argv[1:])
