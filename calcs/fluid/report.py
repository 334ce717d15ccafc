"""A fluid and its flow in the inputs of a report."""

from calcs.fluid.agreement import gas_density
from calcs.fluid.composition import in_words
from calcs.fluid.mixture import METHOD_LABELS
from calcs.fluid.resolve import TYPED, ResolvedFluid
from calcs.report.blocks import Fact
from calcs.units.display import Display, significant

_ROWS = (
    ("temperature_k", "Temperature", "temperature"),
    ("pressure_pa", "Pressure", "absolute_pressure"),
    ("density_kg_m3", "Density, ρ", "density"),
    ("viscosity_pa_s", "Viscosity, μ", "viscosity"),
    ("vapour_pressure_pa", "Vapour pressure", "absolute_pressure"),
    ("molar_mass_kg_mol", "Molar mass", "molar_mass"),
    ("compressibility", "Compressibility, Z", None),
    ("heat_capacity_ratio", "Isentropic exponent, γ", None),
)
_SLURRY_ROWS = (
    ("flow_index", "Flow index, n", None),
    ("consistency_pa_sn", "Consistency, K", "consistency"),
    ("yield_stress_pa", "Yield stress, τy", "shear_stress"),
    ("particle_diameter_m", "Particle size, d", "diameter"),
    ("solids_density_kg_m3", "Solids density, ρs", "density"),
    ("carrier_density_kg_m3", "Liquid density, ρl", "density"),
    ("solids_by_volume", "Solids by volume", None),
)
_MIXTURE_ROWS = (
    ("upstream_pressure_pa", "Upstream pressure", "absolute_pressure"),
    ("flashed_temperature_k", "Temperature after the flash", "temperature"),
    ("vapour_fraction", "Vapour fraction by mass, x", None),
    ("liquid_density_kg_m3", "Liquid density, ρl", "density"),
    ("vapour_density_kg_m3", "Vapour density, ρg", "density"),
    ("liquid_viscosity_pa_s", "Liquid viscosity, μl", "viscosity"),
    ("vapour_viscosity_pa_s", "Vapour viscosity, μg", "viscosity"),
    ("surface_tension_n_m", "Surface tension, σ", "surface_tension"),
)


def fluid_facts(fluid: ResolvedFluid, display: Display) -> list[Fact]:
    facts = [Fact("Fluid", fluid.name)] if fluid.name else []
    facts.append(Fact("Phase", fluid.phase, fluid.sources.get("phase", "")))
    for key, label, measure in _ROWS:
        if key == "pressure_pa" and fluid.at_outlet:
            label = "Outlet pressure"
        if key == "temperature_k" and fluid.mixture and fluid.mixture.upstream_density_kg_m3:
            label = "Upstream temperature"
        if (value := getattr(fluid, key)) is not None:
            facts.append(Fact(label, _text(value, measure, display), fluid.sources.get(key, "")))
    facts += _slurry_facts(fluid, display)
    return facts + _mixture_facts(fluid, display) + _real_gas_facts(fluid)


def _text(value: float, measure: str | None, display: Display) -> str:
    return display.text(value, measure) if measure else significant(value)


def _real_gas_facts(fluid: ResolvedFluid) -> list[Fact]:
    facts = []
    if fluid.composition:
        facts.append(Fact("Composition, mol %", in_words(fluid.shares), TYPED))
    if fluid.density_curve:
        if fluid.molar_mass_kg_mol and fluid.pressure_pa and fluid.temperature_k:
            ideal = gas_density(fluid.molar_mass_kg_mol, fluid.pressure_pa, fluid.temperature_k)
            z = significant(ideal / fluid.density_kg_m3)
            facts.append(Fact("Compressibility, Z", z, "p·M/(ρ·R·T)"))
        source = fluid.sources.get("density_curve", "")
        facts.append(Fact("Density along the line", "follows the pressure", source))
    return facts + [Fact("Adiabatic", "yes", TYPED)] * fluid.adiabatic


def _slurry_facts(fluid: ResolvedFluid, display: Display) -> list[Fact]:
    values = {key: value for part in (fluid.rheology, fluid.solids) for key, value in part or ()}
    facts = [
        Fact(label, _text(value, measure, display), fluid.sources[key])
        for key, label, measure in _SLURRY_ROWS
        if (value := values.get(key)) is not None
    ]
    if fluid.slope:
        text = f"{display.text(fluid.slope, 'slope')} (1:{significant(1 / fluid.slope)})"
        facts.append(Fact("Slope, S", text, TYPED))
    return facts


def _mixture_facts(fluid: ResolvedFluid, display: Display) -> list[Fact]:
    if (mixture := fluid.mixture) is None:
        return []
    facts = [
        Fact(label, _text(value, measure, display), fluid.sources[key])
        for key, label, measure in _MIXTURE_ROWS
        if (value := getattr(mixture, key)) is not None
    ]
    return [
        *facts,
        Fact("Two-phase method", METHOD_LABELS[mixture.method], fluid.sources["method"]),
    ]


def volume_flow_text(fluid: ResolvedFluid, flow: float, display: Display) -> str:
    return display.for_phase(fluid.phase).text(flow, "volume_flow")
