"""From a line's fluid as typed, which may be two phases or may flash, to its numbers."""

from typing import Any

from calcs.errors import InputError, NoSolutionError, Problem
from calcs.findings import Finding
from calcs.fluid import mixture_findings as says
from calcs.fluid.coolprop import find_coolprop_name
from calcs.fluid.look_up import find_definition
from calcs.fluid.mixture import METHOD_LABELS, PROPERTY_KEYS, FlashTable, Mixture
from calcs.fluid.mixture_input import NO_PHASES, LineFluidInput, TypedPhases
from calcs.fluid.properties import MissingPropertiesError, dynamic_viscosity
from calcs.fluid.real_gas import as_it_flows
from calcs.fluid.recorded import COOLPROP, recorded_values
from calcs.fluid.resolve import (
    TYPED,
    AnyFluid,
    CheckedFluid,
    FluidContext,
    ResolvedFluid,
    resolve_fluid,
)
from calcs.fluid.resolve_slurry import is_slurry, resolve_slurry
from calcs.fluid.saturation import BoilingFluid
from calcs.fluid.slurry import NO_SLURRY, TypedSlurry
from calcs.units.parse import tidy
from calcs.units.table import GAS_CONSTANT

# Between a light hydrocarbon's and hot water's. It enters the default methods at the power ¼.
_USUAL_TENSION = 0.02
# Water's, in Pa·s, which few mixtures pass. Turbulent friction goes as its fifth root at most.
_USUAL_VISCOSITY = 1e-3
# A temperature this near the boiling point, in kelvin, is taken as a rounding of it.
_ROUNDING = 3.0
# A table reaches this many times above or below the known pressure.
_TABLE_REACH = 50.0


def resolve_line_fluid(
    given: AnyFluid,
    context: FluidContext,
    typed: TypedPhases = NO_PHASES,
    at_outlet: bool = False,
    slurry: TypedSlurry = NO_SLURRY,
) -> ResolvedFluid:
    """As `resolve_fluid`. `at_outlet` says that the pressure is the outlet's, not the inlet's."""
    if isinstance(given, LineFluidInput):
        typed, slurry = given.phases, given.slurry
    if is_slurry(slurry, given.phase):
        fluid = resolve_slurry(given, slurry, typed, context)
    else:
        fluid = _one_or_two_phases(given, context, typed, at_outlet)
    return as_it_flows(fluid, context, bool(getattr(given, "adiabatic", None)), at_outlet)


def _one_or_two_phases(
    given: AnyFluid, context: FluidContext, typed: TypedPhases, at_outlet: bool
) -> ResolvedFluid:
    if typed == NO_PHASES and given.phase != "two-phase":
        return resolve_fluid(given, context)
    try:
        return _Resolver(given, typed, context, at_outlet).resolve()
    except (InputError, NoSolutionError):
        raise
    except (ValueError, RuntimeError) as error:
        why = f"CoolProp has no properties for {given.name} in this state ({str(error)[:150]})"
        raise InputError.at("name", why) from None


class _Resolver:
    """`values` and `sources` are keyed as the properties are typed."""

    def __init__(
        self, given: AnyFluid, typed: TypedPhases, context: FluidContext, at_outlet: bool
    ) -> None:
        self.given, self.typed, self.context, self.at_outlet = given, typed, context, at_outlet
        self.pressure = self.upstream = None
        self.upstream_density: float | None = None
        self.flashed_temperature: float | None = None
        if given.pressure is not None:
            self.pressure = context.absolute_pressure(given.pressure, "pressure")
        if typed.upstream_pressure is not None:
            self.upstream = context.absolute_pressure(typed.upstream_pressure, "upstream_pressure")
        self.name = (given.name or "").strip() or None
        self.entry = None
        self.name_notes: tuple[Finding, ...] = ()
        self.findings: list[Finding] = []
        is_complete = not any(getattr(typed, key) is None for key in PROPERTY_KEYS)
        if self.name and (found := find_definition(self.name, is_complete, context)):
            self.name, self.entry, self.name_notes = found
        self.values: dict[str, Any] = {
            key: value for key in PROPERTY_KEYS if (value := getattr(typed, key)) is not None
        }
        self.sources = dict.fromkeys(self.values, TYPED)
        self.temperature, self.library = given.temperature, ""
        self.table: FlashTable | None = None

    def resolve(self) -> ResolvedFluid:
        given, fraction = self.given, self.typed.vapour_fraction
        self._check_typed()
        if fraction is not None and 0 < fraction < 1:
            return self._two_phases()
        is_gas = fraction == 1 or given.phase == "gas"
        is_gas |= not given.phase and self.entry is not None and self.entry.phase == "gas"
        if self.upstream is not None and not is_gas:
            return self._flashing(self.upstream)
        if self.upstream is not None:
            self.findings.append(says.UPSTREAM_UNUSED())
        if fraction is not None:
            return self._one_phase("gas" if fraction else "liquid")
        has_both = {"liquid_density", "vapour_density"} <= self.values.keys()
        if given.phase == "two-phase" or (has_both and not given.phase):
            return self._two_phases()
        return self._one_phase(given.phase)

    def _check_typed(self) -> None:
        problems, typed, phase = [], self.typed, self.given.phase
        fraction, pressure = typed.vapour_fraction, self.pressure
        if fraction is not None and fraction != {"liquid": 0, "gas": 1}.get(phase or "", fraction):
            # Wet steam is still called steam, and a liquid may be named for what it was upstream.
            is_usual = fraction >= 0.8 if phase == "gas" else self.upstream and fraction < 1
            if not is_usual:
                why = f"is {fraction:g}, but the phase is given as {phase}; make that two-phase"
                problems.append(Problem("vapour_fraction", why))
        if (typed.surface_tension or 0) > 1:
            why = "is beyond any liquid's; a bare number is in N/m, so write 20 mN/m"
            problems.append(Problem("surface_tension", why))
        if pressure == 0:
            problems.append(Problem("pressure", "nothing can flow at a full vacuum"))
        elif pressure and self.upstream is not None and self.upstream < pressure:
            cause = says.ABOVE_UPSTREAM.cause(upstream=self.upstream, pressure=pressure)
            problems.append(Problem("upstream_pressure", cause))
        if problems:
            raise InputError(problems)

    def _one_phase(self, phase: str | None, **more: Any) -> ResolvedFluid:
        """That phase's own properties stand in for any that are not typed."""
        given = self.given
        is_gas = phase == "gas" or (not phase and "vapour_density" in self.values)
        prefix = "vapour" if is_gas else "liquid"
        changes = more | {
            "phase": phase,
            "density": given.density or getattr(self.typed, f"{prefix}_density"),
            "viscosity": given.viscosity or getattr(self.typed, f"{prefix}_viscosity"),
        }
        if isinstance(given, CheckedFluid):
            fluid = resolve_fluid(given._replace(**changes), self.context)
        else:
            fluid = resolve_fluid(given.model_copy(update=changes), self.context)
        return fluid.model_copy(update={"findings": fluid.findings + self.findings})

    def _boiling_fluid(self) -> BoilingFluid | None:
        """Where the name is that of one pure fluid."""
        name = self.entry and self.entry.coolprop_name
        name = find_coolprop_name(name) if name else None
        if name is None or name.startswith("INCOMP::") or not BoilingFluid.is_pure(name):
            return None
        self.library = COOLPROP + name
        return BoilingFluid(name, self.name or name)

    def _two_phases(self) -> ResolvedFluid:
        given, values = self.given, self.values
        has_only_density = given.density and not values
        self._take_fraction_from_densities()
        has_light = "vapour_density" in values
        if not has_light and given.molar_mass and self.pressure and self.temperature:
            z = given.compressibility or 1.0
            density = self.pressure * given.molar_mass / (z * GAS_CONSTANT * self.temperature)
            self._take({"vapour_density": density}, f"gas law, with Z = {z:g}")
        is_mixed = given.density and given.viscosity and "vapour_fraction" not in values
        if self._lacking() and not is_mixed and (fluid := self._boiling_fluid()):
            self._look_up_phases(fluid)
            self._take_fraction_from_densities()
        has_mixed = given.viscosity and (given.density or self._has_densities())
        if self._lacking() and (has_mixed or has_only_density):
            return self._mixed_only()
        return self._mixture("muller-steinhagen-heck")

    def _take_fraction_from_densities(self) -> None:
        dense, light = (self.values.get(f"{one}_density", 0.0) for one in ("liquid", "vapour"))
        mixed = self.given.density or 0.0
        if 0 < light < mixed < dense:
            fraction = (1 / mixed - 1 / dense) / (1 / light - 1 / dense)
            self._take({"vapour_fraction": fraction}, "from the three densities")

    def _look_up_phases(self, fluid: BoilingFluid) -> None:
        """The vapour is the liquid's own, unless it is described or the liquid is not boiling."""
        pressure, temperature = self.pressure, self.temperature
        is_own = "vapour_density" not in self.values
        if is_own and pressure:
            fluid.check_pressure(pressure, "pressure")
            boiling = fluid.temperature(pressure)
            is_own = abs((temperature or boiling) - boiling) <= _ROUNDING
        if is_own and pressure and "vapour_fraction" in self.values:
            self.temperature = temperature or tidy(boiling, 7)
            self._tabulate(
                fluid, pressure, fluid.enthalpy(pressure, self.values["vapour_fraction"])
            )
        elif is_own and pressure:
            self._take(fluid.phases(pressure), self.library)
        elif temperature and fluid.temperatures[0] <= temperature < fluid.temperatures[1]:
            found = fluid.phases(fluid.pressure(temperature))
            self._take({k: v for k, v in found.items() if not k.startswith("vapour")}, self.library)

    def _flashing(self, upstream: float) -> ResolvedFluid:
        pressure, boils_at = self.pressure, self.given.vapour_pressure
        if pressure and boils_at is not None and boils_at < pressure:
            self.findings.append(says.NO_FLASH())
            return self._one_phase("liquid")
        self.values.pop("vapour_fraction", None)
        fluid, problems = self._boiling_fluid(), []
        is_plain = self.given.density and self.given.viscosity and self.given.phase != "two-phase"
        if fluid is None and is_plain and boils_at is None and not self.values:
            self.findings.append(says.FLASH_UNCHECKED())
            return self._one_phase(self.given.phase)
        if pressure is None:
            problems.append(Problem("pressure", "is needed to find how much flashes"))
        if fluid is None:
            why = "is needed, as a flash is worked out only for a named pure fluid, such as Water"
            problems += [Problem(key, why) for key in PROPERTY_KEYS if key not in self.values]
        if fluid is None or pressure is None:
            raise MissingPropertiesError(problems)
        enthalpy, density = self._upstream_liquid(fluid, upstream)
        bubble = fluid.bubble_pressure(enthalpy)
        # From a known inlet, a liquid that is near its bubble point may still flash on the way.
        if bubble <= pressure * (1 if self.at_outlet else 0.5):
            self.findings.append(says.NO_FLASH())
            return self._one_phase("liquid", temperature=self.temperature)
        if pressure < bubble:
            fluid.check_pressure(pressure, "pressure")
            self.flashed_temperature = tidy(fluid.temperature(pressure), 7)
        self.upstream_density = tidy(density, 7)
        self._tabulate(fluid, pressure, enthalpy)
        return self._mixture("homogeneous")

    def _upstream_liquid(self, fluid: BoilingFluid, upstream: float) -> tuple[float, float]:
        """Its enthalpy and density."""
        typed, pressure = self.temperature, self.pressure or 0.0
        if typed is None or upstream < fluid.lowest_pressure:
            fluid.check_pressure(upstream, "upstream_pressure")
        boiling = fluid.temperature(min(upstream, fluid.highest_pressure))
        if typed is None:
            self.temperature = tidy(boiling, 7)
            self.findings.append(says.SATURATED(pressure=upstream, temperature=boiling))
            return fluid.liquid(upstream, None)
        if typed > boiling + _ROUNDING:
            cause = says.VAPOUR_UPSTREAM.cause(
                label=fluid.label, pressure=upstream, temperature=typed
            )
            raise InputError.at("temperature", cause)
        if typed < fluid.temperatures[0] - 0.011:
            raise InputError.at("temperature", f"is too low for {fluid.label}; it may be frozen")
        if fluid.lowest_pressure <= pressure <= fluid.highest_pressure:
            after = fluid.temperature(pressure)
            if abs(typed - after) <= _ROUNDING < boiling - after - _ROUNDING:
                self.findings.append(says.TEMPERATURE_AFTER())
        is_saturated = typed >= boiling and upstream <= fluid.highest_pressure
        return fluid.liquid(upstream, None if is_saturated else typed)

    def _tabulate(self, fluid: BoilingFluid, pressure: float, enthalpy: float) -> None:
        """A typed property scales the library's, so that it holds at the known pressure."""
        if self.at_outlet:
            highest, lowest = fluid.bubble_pressure(enthalpy, pressure * _TABLE_REACH**2), pressure
        else:
            highest = fluid.bubble_pressure(enthalpy, pressure)
            lowest = max(highest / _TABLE_REACH, fluid.lowest_pressure)
        here = fluid.phases(min(pressure, highest), enthalpy)
        self._take(here, self.library)
        columns = {}
        for key, column in fluid.columns(enthalpy, highest, lowest).items():
            is_typed = self.sources.get(key) == TYPED and key != "vapour_fraction" and key in here
            scale = self._number(key) / here[key] if is_typed else 1.0
            columns[PROPERTY_KEYS[key]] = [tidy(scale * value, 7) for value in column]
        self.table = FlashTable(
            highest_pressure_pa=tidy(highest, 7),
            lowest_pressure_pa=tidy(lowest, 7),
            columns=columns,
        )

    def _take(self, found: dict[str, float], source: str) -> None:
        for key, value in found.items():
            if key not in self.values:
                self.values[key], self.sources[key] = tidy(value, 7), source

    def _number(self, key: str) -> float:
        value = self.values[key]
        if isinstance(value, float | int):
            return value
        return tidy(dynamic_viscosity(value, self.values[key.replace("viscosity", "density")]))

    def _lacking(self) -> list[str]:
        """A surface tension can be assumed, so it is named only beside something else."""
        lacking = [key for key in PROPERTY_KEYS if key not in self.values]
        return [] if lacking == ["surface_tension"] else lacking

    def _has_densities(self) -> bool:
        return {"vapour_fraction", "liquid_density", "vapour_density"} <= self.values.keys()

    def _no_slip_density(self) -> float:
        x, dense, light = (self.values[key] for key in list(PROPERTY_KEYS)[:3])
        if light >= dense:
            raise InputError.at("vapour_density", "must be below the liquid density")
        return tidy(1 / (x / light + (1 - x) / dense))

    def _mixed_only(self) -> ResolvedFluid:
        given, lacking, method = self.given, self._lacking(), self.typed.two_phase_method
        density = given.density or self._no_slip_density()
        unused = ""
        if method and method != "homogeneous":
            unused = f"; {METHOD_LABELS[method]} cannot be used"
        *others, last = [key.replace("_", " ") for key in lacking]
        listed = f"{', '.join(others)} and {last}" if others else last
        self.findings.append(says.MIXED_ONLY(*lacking, lacking=listed, unused=unused))
        sources = {"density_kg_m3": TYPED if given.density else "with no slip"}
        if given.viscosity:
            viscosity, source = tidy(dynamic_viscosity(given.viscosity, density)), TYPED
        else:
            viscosity, source = _USUAL_VISCOSITY, "assumed"
            self.findings.append(says.VISCOSITY_ASSUMED(viscosity=viscosity))
        return self._fluid(density, viscosity, sources | {"viscosity_pa_s": source}, None)

    def _mixture(self, usual_method: str) -> ResolvedFluid:
        if lacking := self._lacking():
            why = "is needed for two-phase flow"
            if self.library and not self.pressure:
                why += f", or else a pressure at which to look up {self.name}"
            raise MissingPropertiesError(Problem(key, why) for key in lacking)
        if "surface_tension" not in self.values:
            self._take({"surface_tension": _USUAL_TENSION}, "assumed")
            self.findings.append(says.TENSION_ASSUMED(tension=_USUAL_TENSION))
        density = self._no_slip_density()
        mixture = Mixture(
            method=self.typed.two_phase_method or usual_method,
            upstream_pressure_pa=self.upstream,
            upstream_density_kg_m3=self.upstream_density,
            flashed_temperature_k=self.flashed_temperature,
            flash=self.table,
            **{stored: self._number(key) for key, stored in PROPERTY_KEYS.items()},
        )
        x, *_, thick, thin, _ = mixture.properties()
        self.findings += self._mixture_findings(density, thin > thick)
        sources = {stored: self.sources[key] for key, stored in PROPERTY_KEYS.items()}
        sources |= {"density_kg_m3": "with no slip", "viscosity_pa_s": "McAdams"}
        sources["method"] = TYPED if self.typed.two_phase_method else "default"
        if self.upstream is not None:
            sources["upstream_pressure_pa"] = TYPED
        if self.upstream_density:
            sources["upstream_density_kg_m3"] = self.library
        if self.flashed_temperature:
            sources["flashed_temperature_k"] = self.library
        if self.table:
            sources["flash"] = self.library
        fluid = self._fluid(density, tidy(1 / (x / thin + (1 - x) / thick)), sources, mixture)
        return fluid.model_copy(update=recorded_values(fluid, self.context.recorded_fluids))

    def _mixture_findings(self, density: float, is_swapped: bool) -> list[Finding]:
        findings, typed = [], self.given.density
        # A flashing line's typed density is usually that of the liquid upstream.
        if typed and not self.upstream_density and abs(typed / density - 1) > 0.1:
            findings.append(says.MIXED_DIFFERS(typed=typed, mixed=density))
        if is_swapped:
            findings.append(says.VISCOSITIES_SWAPPED())
        if self.pressure is None:
            findings.append(says.NO_PRESSURE())
        return findings if self.table else [*findings, says.FROZEN()]

    def _fluid(
        self, density: float, viscosity: float, sources: dict[str, str], mixture: Mixture | None
    ) -> ResolvedFluid:
        if self.given.compressible is False and mixture and self.pressure:
            raise InputError.at("compressible", "the vapour of a two-phase line always expands")
        if self.temperature:
            sources["temperature_k"] = TYPED if self.given.temperature else self.library
        if self.pressure:
            sources["pressure_pa"] = TYPED
        return ResolvedFluid(
            name=self.name,
            phase="two-phase",
            compressible=bool(mixture and self.pressure),
            density_kg_m3=density,
            viscosity_pa_s=viscosity,
            temperature_k=self.temperature,
            pressure_pa=self.pressure,
            mixture=mixture,
            sources=sources,
            findings=[*(self.name_notes if self.library else ()), *self.findings],
        )
