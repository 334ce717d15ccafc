"""The fields of a line, one entry each. A line is stored as text, the way it was typed."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from calcs.fluid.composition import checked_composition
from calcs.fluid.mixture import parse_method, parse_vapour_fraction
from calcs.fluid.models import GREATEST_GRAVITY, LEAST_GRAVITY
from calcs.fluid.slurry import parse_flow_index, parse_solids_share
from calcs.sizing.values import (
    number_between,
    parse_back_pressure,
    parse_compressibility,
    parse_fitting_list,
    parse_hours,
    parse_margin,
    parse_name,
    parse_one_size,
    parse_phase,
    parse_share,
    parse_yes_or_no,
)
from calcs.units.fields import Sign, read_measure
from calcs.units.parse import QuantityError
from calcs.units.placeholders import bare_value, placeholder
from calcs.units.sizes import parse_size

_KEEP_DIMENSION = ("flow", "viscosity", "point_pressure")


class LineField(NamedTuple):
    """A quantity has a `measure`; other text may have a function to `parse` it.

    `use` says whether sizing reads it from the "line" alone, or from any "case" too. A fault in
    an `advisory` field does not stop the sizing.

    `headers` are what a file may call it, in the importer's words and in any order. Commas part
    names, and semicolons ranks: of two columns, that of the earlier rank is the field. `unit` is
    what a header with no unit means.
    """

    name: str
    label: str
    group: str
    measure: str | None = None
    sign: Sign = "any"
    parse: Callable[[str], Any] = str
    is_number: bool = False
    use: Literal["line", "case"] | None = None
    advisory: bool = False
    headers: str = ""
    unit: str = ""
    longest: int = 2000

    @property
    def sizing(self) -> bool:
        """Whether it can change the result."""
        return self.use is not None

    def read(self, text: str) -> Any:
        """In SI, or as a Quantity where the dimension matters. Raises QuantityError."""
        text = bare_value(self.name, text)
        if not self.measure:
            return self.parse(text)
        quantity = read_measure(text, self.measure, self.sign)
        return quantity if self.measure in _KEEP_DIMENSION else quantity.value

    def fault(self, text: str) -> str | None:
        """A blank or a placeholder is none."""
        text = text.strip()
        try:
            if text and not placeholder(text):
                self.read(text)
        except QuantityError as error:
            return str(error)
        return None


LINE_FIELDS = {
    field.name: field
    for field in (
        LineField(
            "tag",
            "Line number",
            "Identity",
            headers="line no, line tag, line id, line designation, line tag no, line id no, pipe "
            "no, pipe tag, pipe id, pipe line no, full line no, complete line no, kks, kks no, "
            "kks code, kks tag, line kks, pipe kks, line item tag, pipe item tag, pipe run item "
            "tag, line tag name; tag, tag no, line name, line reference, line identification, "
            "pipe name, line code, line label, tag id, tag name, item tag, pipe run, pipe run "
            "name, pipe run tag, run name, full name, full label; line; pipe, segment, segment "
            "id, segment no, designation; id, name, no, item, item no, reference",
        ),
        LineField(
            "service",
            "Service",
            "Identity",
            headers="service, service description, service name; description, duty",
        ),
        LineField(
            "from",
            "From",
            "Identity",
            headers="from, from equipment, from location, from tag, from node, from equipment no,"
            " start",
        ),
        LineField(
            "to",
            "To",
            "Identity",
            headers="to, to equipment, to location, to tag, to node, to equipment no, end",
        ),
        LineField(
            "pid",
            "P&ID",
            "Identity",
            headers="pid, pid no, pid drawing, pid drawing no, pid reference, pefs, pefs no",
        ),
        LineField(
            "area", "Area", "Identity", headers="area, area no, area code, plant area, unit area"
        ),
        LineField(
            "stream",
            "Stream",
            "Process",
            parse=parse_name,
            use="line",
            headers="hmb stream, hmb stream no, hmb no, hmb reference, h mb stream, pfd stream, "
            "h mb stream no, pfd stream no, simulation stream, hysys stream, aspen stream; "
            "stream no, stream id, stream tag, stream reference; stream; stream name",
        ),
        LineField(
            "stream_share",
            "Share of flow",
            "Process",
            parse=parse_share,
            is_number=True,
            use="line",
            headers="share flow, share stream, share stream flow, flow split, stream split, "
            "fraction stream, fraction stream flow, percent stream, percent stream flow",
        ),
        LineField(
            "fluid",
            "Fluid",
            "Process",
            parse=parse_name,
            use="case",
            headers="fluid, fluid name, flow fluid, flowing fluid, service fluid, fluid type; "
            "fluid description, product, commodity, contents, substance, chemical, "
            "product name; fluid code, commodity code, product code, fluid reference, fluref",
        ),
        LineField(
            "phase",
            "Phase",
            "Process",
            parse=parse_phase,
            use="case",
            headers="phase, fluid phase, state, fluid state, physical state, flow phase, phase "
            "state, liquid vapour, liquid gas, l v",
        ),
        LineField(
            "flow",
            "Flow",
            "Process",
            "flow",
            "not negative",
            use="case",
            headers="flow, flow rate, mass flow, mass flow rate, volume flow, volume flow rate, "
            "mass rate, volume rate, flow mass volume; molecular flow, molecular flow "
            "rate; capacity, rate",
        ),
        LineField(
            "pressure",
            "Operating pressure",
            "Process",
            "point_pressure",
            use="case",
            headers="pressure; from pressure, from p, start pressure, supply pressure, initial "
            "pressure, p1, pressure p1",
        ),
        LineField(
            "temperature",
            "Operating temperature",
            "Process",
            "temperature",
            "positive",
            use="case",
            headers="temperature",
        ),
        LineField(
            "density",
            "Density",
            "Process",
            "density",
            "positive",
            use="case",
            headers="density, mass density; slurry density",
        ),
        LineField(
            "viscosity",
            "Viscosity",
            "Process",
            "viscosity",
            "positive",
            use="case",
            headers="viscosity, dynamic viscosity, kinematic viscosity, plastic viscosity, "
            "bingham viscosity",
        ),
        LineField(
            "vapour_pressure",
            "Vapour pressure",
            "Process",
            "absolute_pressure",
            "not negative",
            use="case",
            headers="vapour pressure, true vapour pressure, tvp, vp, pv, psat, pvap, saturation "
            "pressure",
        ),
        LineField(
            "molar_mass",
            "Molar mass",
            "Process",
            "molar_mass",
            "positive",
            unit="kg/kmol",
            use="case",
            headers="molecular weight, molecular mass, mw",
        ),
        LineField(
            "compressibility",
            "Compressibility, Z",
            "Process",
            parse=parse_compressibility,
            is_number=True,
            use="case",
            headers="compressibility, compressibility z, compressibility factor, z factor, "
            "compressibility factor z; z",
        ),
        LineField(
            "heat_capacity_ratio",
            "Heat capacity ratio",
            "Process",
            parse=number_between(1, 10),
            is_number=True,
            use="case",
            headers="heat capacity ratio, specific heat ratio, ratio specific heats, cp cv, cp cv "
            "ratio, k cp cv, isentropic exponent, adiabatic index, gamma",
        ),
        LineField(
            "gas_gravity",
            "Gas gravity",
            "Process",
            parse=number_between(LEAST_GRAVITY, GREATEST_GRAVITY),
            is_number=True,
            use="case",
            headers="gas gravity",
        ),
        LineField(
            "composition",
            "Composition",
            "Process",
            parse=checked_composition,
            use="case",
            headers="composition, gas composition, molecular composition, gas analysis",
        ),
        LineField(
            "adiabatic",
            "Adiabatic",
            "Process",
            parse=parse_yes_or_no,
            use="case",
            headers="adiabatic, adiabatic flow",
        ),
        LineField(
            "outlet_pressure",
            "Outlet pressure",
            "Process",
            "point_pressure",
            use="case",
            headers="outlet pressure, outlet p, outlet pressure p2, end pressure, p2, "
            "pressure p2, pout; to pressure, to p, arrival pressure, terminal pressure, final "
            "pressure, exit pressure, delivery pressure, discharge pressure, residual pressure",
        ),
        LineField(
            "vapour_fraction",
            "Vapour fraction",
            "Two phases",
            parse=parse_vapour_fraction,
            is_number=True,
            use="case",
            headers="vapour mass fraction, vapour quality; vapour fraction, quality x",
        ),
        LineField(
            "liquid_density",
            "Liquid density",
            "Two phases",
            "density",
            "positive",
            use="case",
            headers="rhol",
        ),
        LineField(
            "vapour_density",
            "Vapour density",
            "Two phases",
            "density",
            "positive",
            use="case",
            headers="rhov, rhog",
        ),
        LineField(
            "liquid_viscosity",
            "Liquid viscosity",
            "Two phases",
            "viscosity",
            "positive",
            use="case",
            headers="mul",
        ),
        LineField(
            "vapour_viscosity",
            "Vapour viscosity",
            "Two phases",
            "viscosity",
            "positive",
            use="case",
            headers="muv, mug",
        ),
        LineField(
            "surface_tension",
            "Surface tension",
            "Two phases",
            "surface_tension",
            "positive",
            use="case",
            headers="surface tension, surf tension, surf tens, interfacial tension",
        ),
        LineField(
            "upstream_pressure",
            "Upstream pressure",
            "Two phases",
            "point_pressure",
            use="case",
            headers="upstream pressure, trap pressure, pressure before trap, pressure before valve",
        ),
        LineField(
            "two_phase_method",
            "Two-phase method",
            "Two phases",
            parse=parse_method,
            use="case",
            headers="two phase method, two phase correlation",
        ),
        LineField(
            "flow_index",
            "Flow index",
            "Slurries and pastes",
            parse=parse_flow_index,
            is_number=True,
            use="case",
            headers="flow index, flow index n, flow behaviour index, flow behavior index, "
            "flow behaviour index n, flow behavior index n, power law index, power law index n, "
            "power law n, power law exponent, behaviour index, behavior index",
        ),
        LineField(
            "consistency",
            "Consistency",
            "Slurries and pastes",
            "consistency",
            "not negative",
            unit="Pa.s^n",
            use="case",
            headers="consistency index, consistency index k, consistency k, "
            "flow consistency index, "
            "consistency coefficient, consistency factor, power law k; consistency",
        ),
        LineField(
            "yield_stress",
            "Yield stress",
            "Slurries and pastes",
            "shear_stress",
            "not negative",
            use="case",
            headers="yield stress, bingham yield stress, yield point, yield value, yp",
        ),
        LineField(
            "particle_size",
            "Particle size",
            "Slurries and pastes",
            "diameter",
            "not negative",
            use="case",
            headers="d50, particle size d50, particle d50, solids d50, median particle size; "
            "particle size, particle diameter, grain size",
        ),
        LineField(
            "solids_density",
            "Solids density",
            "Slurries and pastes",
            "density",
            "not negative",
            use="case",
            headers="solids density, solid density, particle density, dry solids density",
        ),
        LineField(
            "solids_by_volume",
            "Solids by volume",
            "Slurries and pastes",
            parse=parse_solids_share,
            is_number=True,
            use="case",
            headers="solids by volume, solids volume, solids volume fraction, solids v, solids cv, "
            "solids concentration by volume, volume concentration",
        ),
        LineField(
            "solids_by_mass",
            "Solids by mass",
            "Slurries and pastes",
            parse=parse_solids_share,
            is_number=True,
            use="case",
            headers="solids by mass, solids by weight, solids weight, solids mass fraction, "
            "solids w, solids cw, solids concentration by weight, solids concentration by mass",
        ),
        LineField(
            "min_flow",
            "Minimum flow",
            "Cases",
            "flow",
            "not negative",
            use="line",
            headers="min flow, min flow rate, min mass flow, min volume flow, min standard flow",
        ),
        LineField(
            "max_flow",
            "Maximum flow",
            "Cases",
            "flow",
            "not negative",
            use="line",
            headers="max flow, max flow rate, max mass flow, max volume flow, max standard flow",
        ),
        LineField(
            "hours_per_year",
            "Hours per year",
            "Cases",
            parse=parse_hours,
            is_number=True,
            use="case",
            headers="hours per year, hours a year, running hours, running hours a year",
        ),
        LineField(
            "cases", "Cases", "Cases", longest=20_000, use="line", headers="cases, operating cases"
        ),
        LineField(
            "length",
            "Length",
            "Piping",
            "length",
            "not negative",
            use="line",
            headers="length, straight length, run length, route length, developed length, "
            "physical length; distance, run",
        ),
        LineField(
            "equivalent_length",
            "Equivalent length",
            "Piping",
            "length",
            "not negative",
            use="line",
            headers="equivalent length, equivalent straight length, equivalent length le, "
            "equivalent l, equivalent length leq, leq, le, lequiv, effective "
            "length, eff length, length incl fittings, length including fittings; fittings "
            "equivalent length, fittings valve equivalent length, valve equivalent length, "
            "additional equivalent length, additional length fittings, fittings length",
        ),
        LineField(
            "rise",
            "Rise",
            "Piping",
            "length",
            use="line",
            headers="rise, elevation difference, height difference, static head, static height, "
            "static lift, lift, elevation gain, vertical rise, elevation rise, level "
            "difference, net rise, dz, difference z, difference h",
        ),
        LineField(
            "slope",
            "Slope",
            "Piping",
            "slope",
            unit="m/m",
            advisory=True,
            use="line",
            headers="slope, min slope, slope fall, slope ratio; fall gradient, invert gradient",
        ),
        LineField(
            "fittings",
            "Fittings",
            "Piping",
            parse=parse_fitting_list,
            use="line",
            headers="fittings, fittings valve, fittings list",
        ),
        LineField(
            "available_pressure_drop",
            "Available pressure drop",
            "Piping",
            "pressure",
            use="case",
            headers="available pressure drop, available dp, available difference p, available "
            "pressure difference, max pressure drop, max dp, max difference p, max "
            "available pressure drop, max available dp, max pressure difference, max friction "
            "drop, max friction dp, max friction pressure drop, max frictional pressure drop, "
            "max pressure drop dp, max pressure drop difference p, max drop",
        ),
        LineField(
            "pipe_class",
            "Pipe class",
            "Piping",
            parse=parse_name,
            use="line",
            headers="class, spec, material class, material spec, class spec, pms, pms class, spec"
            " code, class code, pspec, pspe; rating, pressure class, pressure rating, "
            "flange rating, flange class, class rating, ansi class, asme class, ansi "
            "rating",
        ),
        LineField(
            "schedule",
            "Schedule",
            "Piping",
            parse=parse_name,
            use="line",
            headers="schedule, schedule no, wall schedule, schedule thickness, schedule thk",
        ),
        LineField(
            "criteria",
            "Criteria",
            "Piping",
            parse=parse_name,
            use="case",
            headers="criteria, criteria set, sizing criteria, velocity criteria, criteria name",
        ),
        LineField(
            "current_size",
            "Present size",
            "Piping",
            parse=parse_size,
            advisory=True,
            use="line",
            headers="size, present size, current size, existing size, installed size, nps, dn, "
            "nb, nominal size, nominal diameter, nominal bore, size nps, size dn, size "
            "nb, current nps, present nps, existing nps, nominal diameter dn, nominal size "
            "dn, npd, main size; diameter, hbor, hbore",
        ),
        LineField(
            "already_built",
            "Already built",
            "Piping",
            parse=parse_yes_or_no,
            use="line",
            headers="already built",
        ),
        LineField(
            "max_velocity",
            "Largest velocity",
            "Limits",
            "velocity",
            "positive",
            use="case",
            headers="max velocity, largest velocity, max flow velocity",
        ),
        LineField(
            "min_velocity",
            "Smallest velocity",
            "Limits",
            "velocity",
            "not negative",
            use="case",
            headers="min velocity, smallest velocity, min flow velocity",
        ),
        LineField(
            "max_gradient",
            "Largest friction gradient",
            "Limits",
            "gradient",
            "positive",
            use="case",
            headers="max gradient, largest friction gradient, max friction gradient, max "
            "pressure gradient, max specific pressure drop, max unit pressure drop, max dp l, "
            "max difference p l",
        ),
        LineField(
            "max_rho_v2",
            "Largest ρV²",
            "Limits",
            "momentum_flux",
            "positive",
            use="case",
            headers="max rhov2, largest rhov2",
        ),
        LineField(
            "npsh_required",
            "NPSH required",
            "Limits",
            "length",
            "positive",
            use="case",
            headers="npsh required, npshr, npsh r, npsh req, npsh3, pump npshr",
        ),
        LineField(
            "set_pressure",
            "Relief set pressure",
            "Limits",
            "point_pressure",
            use="case",
            headers="set pressure, relief set pressure, psv set pressure, prv set pressure",
        ),
        LineField(
            "max_back_pressure",
            "Largest back pressure",
            "Limits",
            parse=parse_back_pressure,
            use="case",
            headers="max back pressure, largest back pressure, max backpressure, mabp",
        ),
        LineField(
            "design_margin",
            "Design margin",
            "Limits",
            parse=parse_margin,
            is_number=True,
            use="case",
            headers="design margin, flow margin, design flow margin, sizing margin; margin, safety "
            "margin, capacity margin, margin on flow, flow contingency, safety factor, design "
            "factor, flow factor, sizing factor, margin factor, flow safety factor, design flow "
            "factor",
        ),
        LineField(
            "charge_energy",
            "Charge energy",
            "Limits",
            parse=parse_yes_or_no,
            use="case",
            headers="charge energy",
        ),
        LineField(
            "design_pressure",
            "Design pressure",
            "Design",
            "point_pressure",
            advisory=True,
            use="line",
            headers="design pressure",
        ),
        LineField(
            "design_temperature",
            "Design temperature",
            "Design",
            "temperature",
            "positive",
            headers="design temperature",
        ),
        LineField(
            "corrosion_allowance",
            "Corrosion allowance",
            "Design",
            "diameter",
            "not negative",
            advisory=True,
            unit="mm",
            use="line",
            headers="corrosion allowance, corr allowance, corr allow, corrosion allow; ca",
        ),
        LineField(
            "test_pressure", "Test pressure", "Design", "point_pressure", headers="test pressure"
        ),
        LineField(
            "test_medium",
            "Test medium",
            "Design",
            headers="test fluid, pressure test fluid; test type, test method, pressure test type, "
            "pressure test method",
        ),
        LineField(
            "insulation",
            "Insulation",
            "Design",
            headers="insulation, insulation type, insulation code; insulation class, insulation "
            "spec,insulation purpose",
        ),
        LineField(
            "tracing",
            "Tracing",
            "Design",
            headers="tracing, heat tracing, tracing type, heat tracing type",
        ),
        LineField(
            "adopted_size",
            "Adopted size",
            "Decisions",
            parse=parse_one_size,
            use="line",
            headers="adopted size, adopted nps",
        ),
        LineField(
            "adoption_reason",
            "Reason for adopted size",
            "Decisions",
            use="line",
            headers="reason adopted size, adoption reason",
        ),
        LineField(
            "adoption_reference",
            "Reference for adopted size",
            "Decisions",
            use="line",
            headers="reference adopted size, adoption reference",
        ),
        LineField(
            "hold", "Hold reason", "Decisions", headers="hold, holds, hold reason, on hold, hold no"
        ),
        LineField("remarks", "Remarks", "Decisions", headers="remarks"),
    )
}
