"""The fields of a line. A line is stored as text, field by field, the way it was typed."""

from typing import NamedTuple

from calcs.units.fields import Sign


class LineField(NamedTuple):
    """`measure` is set for quantities. `sizing` says whether the field can change the result."""

    name: str
    label: str
    group: str
    measure: str | None = None
    sign: Sign = "any"
    sizing: bool = False


LINE_FIELDS = {
    field.name: field
    for field in (
        LineField("tag", "Line number", "Identity"),
        LineField("service", "Service", "Identity"),
        LineField("from", "From", "Identity"),
        LineField("to", "To", "Identity"),
        LineField("pid", "P&ID", "Identity"),
        LineField("area", "Area", "Identity"),
        LineField("fluid", "Fluid", "Process", sizing=True),
        LineField("phase", "Phase", "Process", sizing=True),
        LineField("flow", "Flow", "Process", "flow", "not negative", sizing=True),
        LineField("pressure", "Operating pressure", "Process", "point_pressure", sizing=True),
        LineField(
            "temperature", "Operating temperature", "Process", "temperature", "positive", True
        ),
        LineField("density", "Density", "Process", "density", "positive", sizing=True),
        LineField("viscosity", "Viscosity", "Process", "viscosity", "positive", sizing=True),
        LineField(
            "vapour_pressure",
            "Vapour pressure",
            "Process",
            "absolute_pressure",
            "not negative",
            True,
        ),
        LineField("molar_mass", "Molar mass", "Process", "molar_mass", "positive", sizing=True),
        LineField("length", "Length", "Piping", "length", "not negative", sizing=True),
        LineField("rise", "Rise", "Piping", "length", sizing=True),
        LineField("fittings", "Fittings", "Piping", sizing=True),
        LineField(
            "available_pressure_drop", "Available pressure drop", "Piping", "pressure", sizing=True
        ),
        LineField("pipe_class", "Pipe class", "Piping", sizing=True),
        LineField("schedule", "Schedule", "Piping", sizing=True),
        LineField("criteria", "Criteria", "Piping", sizing=True),
        LineField("current_size", "Present size", "Piping", sizing=True),
        LineField("design_pressure", "Design pressure", "Design", "point_pressure", sizing=True),
        LineField("design_temperature", "Design temperature", "Design", "temperature", "positive"),
        LineField("test_pressure", "Test pressure", "Design", "point_pressure"),
        LineField("test_medium", "Test medium", "Design"),
        LineField("insulation", "Insulation", "Design"),
        LineField("tracing", "Tracing", "Design"),
        LineField("adopted_size", "Adopted size", "Decisions", sizing=True),
        LineField("adoption_reason", "Reason for adopted size", "Decisions", sizing=True),
        LineField("hold", "Hold reason", "Decisions"),
        LineField("remarks", "Remarks", "Decisions"),
    )
}
