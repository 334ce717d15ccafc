"""A pipe's numbers, from what is typed on it, its pipe class and its line of the line list."""

from contextlib import suppress
from typing import Any

from calcs.catalogue.definitions import PipeClassDefinition
from calcs.context import Context
from calcs.errors import InputError
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.fitting_text import parse_fittings
from calcs.hydraulics.fittings import STEEL_ROUGHNESS, resolve_fittings
from calcs.hydraulics.walls import AMBIENT_K, Strength, class_strength
from calcs.limits import LIMITS, Limits
from calcs.listed_lines import ListedPipe
from calcs.network.inputs import NetworkInput
from calcs.network.link_inputs import PipeLink
from calcs.network.resolve_fluid import highest_fixed_pressure
from calcs.network.resolve_limits import LimitFinder, pipe_limits
from calcs.network.resolved import ResolvedLink
from calcs.service_rules import usual_criteria
from calcs.units.display import nps_label
from calcs.units.parse import QuantityError, tidy

# The limits that a line can set for itself, and that a network checks.
_OWN_LIMITS = [
    LIMITS[name] for name in ("max_velocity", "min_velocity", "max_gradient", "max_rho_v2")
]


class PipeResolver:
    def __init__(self, network: NetworkInput, fluid: ResolvedFluid, context: Context) -> None:
        self.network, self.fluid, self.context = network, fluid, context
        self.sources: dict[str, str] = {}
        self.assumed_steel: list[str] = []
        self.at_present_size: list[str] = []
        supply = fluid.pressure_pa or highest_fixed_pressure(network, context)
        self.limits = LimitFinder(context, supply - context.atmosphere_pa if supply else None)
        self._usual_limits = self.limits.criteria(network.criteria) if network.criteria else None
        self._strengths: dict[tuple[str, float | None], Strength | None] = {}
        self._allowances: dict[str | None, float | None] = {}
        self._line_limits: dict[str | None, Limits] = {}

    def fill(self, row: ResolvedLink, pipe: PipeLink) -> None:
        """Errors name the pipe's own keys."""
        if pipe.line is not None:
            row["line"] = pipe.line
            pipe = self._with_line(pipe, pipe.line)
        if pipe.length is None:
            raise InputError.at("length", f"is required for pipe '{pipe.id}'")
        row["length_m"] = pipe.length
        pipe_class = self._pipe_class(row, pipe)
        row["inner_diameter_m"] = pipe.inner_diameter or self._bore(row, pipe, pipe_class)
        if pipe_class:
            self._rate(row, pipe_class)
        if pipe.fittings:
            row["fittings"] = resolve_fittings(pipe.fittings, self.network.fitting_method)
        self._roughness(row, pipe, pipe_class)
        if pipe.criteria is not None:
            row["limits"] = pipe_limits(self.limits.criteria(pipe.criteria), row)
        elif pipe.line in self._line_limits:
            row["line_limits"] = pipe_limits(self._line_limits[pipe.line], row)
        elif self._usual_limits:
            row["limits"] = pipe_limits(self._usual_limits, row)
        if pipe.check_valve:
            row["check_valve"] = True
        if pipe.leak_area or pipe.leak_expansion:
            row["leak_area_m2"], row["leak_expansion"] = pipe.leak_area, pipe.leak_expansion

    def _pipe_class(self, row: ResolvedLink, pipe: PipeLink) -> PipeClassDefinition | None:
        name, basis = pipe.pipe_class, self.context.basis
        if name is None and basis and (pipe.line or (pipe.nps and not pipe.inner_diameter)):
            name = basis.pipe_class
        if name is None:
            return None
        row["pipe_class"], definition = self.context.catalogue.pipe_class(name)
        return definition

    def _rate(self, row: ResolvedLink, pipe_class: PipeClassDefinition) -> None:
        """The least of the class's ratings and the wall's, at the fluid's temperature."""
        allowance, bore = self._allowances.get(row.get("line")), row["inner_diameter_m"]
        if (key := (row["pipe_class"], allowance)) not in self._strengths:
            temperature = self.fluid.temperature_k or AMBIENT_K
            self._strengths[key] = class_strength(pipe_class, temperature, allowance)
        ratings = [pipe_class.rating]
        if strength := self._strengths[key]:
            if strength.limit_passed_k or strength.is_past_table:
                row["unrated"] = True
            ratings.append(strength.flange_rating_pa)
            if "nps" in row and (outside := pipe_class.outside_diameter(row["nps"], bore)):
                ratings.append(strength.pipe_rating(outside, (outside - bore) / 2))
        if known := [rating for rating in ratings if rating is not None]:
            row["rating_pa"] = tidy(min(known), 9)

    def _bore(
        self, row: ResolvedLink, pipe: PipeLink, pipe_class: PipeClassDefinition | None
    ) -> float:
        if pipe.nps is None or pipe_class is None:
            raise InputError.at(
                "inner_diameter", f"is required for pipe '{pipe.id}', or else a pipe_class and nps"
            )
        try:
            bore = pipe_class.bore(pipe.nps, pipe.schedule)
        except QuantityError as error:
            raise InputError.at("schedule", str(error)) from None
        if bore is None:
            message = f"class {row['pipe_class']} has no bore for NPS {nps_label(pipe.nps)}"
            raise InputError.at("nps", message)
        row["nps"], row["schedule"] = bore.nps, bore.schedule
        self.sources[f"links.{pipe.id}.inner_diameter_m"] = f"pipe class {row['pipe_class']}"
        return tidy(bore.inner_diameter_m)

    def _roughness(
        self, row: ResolvedLink, pipe: PipeLink, pipe_class: PipeClassDefinition | None
    ) -> None:
        method = self.network.head_loss
        if method == "hazen-williams":
            row["hazen_williams_c"] = _required(pipe.hazen_williams_c, "hazen_williams_c", pipe)
        elif method == "chezy-manning":
            row["manning_n"] = _required(pipe.manning_n, "manning_n", pipe)
        if method != "darcy-weisbach" and not any(one.n for one in row.get("fittings", ())):
            return
        if pipe.roughness is not None:
            row["roughness_m"] = pipe.roughness
        elif pipe_class:
            row["roughness_m"] = pipe_class.roughness
            self.sources[f"links.{pipe.id}.roughness_m"] = f"pipe class {row['pipe_class']}"
        elif method == "darcy-weisbach" and (pipe.hazen_williams_c or pipe.manning_n):
            raise InputError.at("roughness", f"is required for pipe '{pipe.id}' by Darcy-Weisbach")
        else:
            row["roughness_m"] = STEEL_ROUGHNESS
            self.assumed_steel.append(pipe.id)
        # EPANET files hold pipes of token bore that stand for "not built".
        if self.network.constants != "epanet" and row["roughness_m"] > row["inner_diameter_m"] / 2:
            raise InputError.at(
                "roughness", f"is over half the bore of pipe '{pipe.id}'; a bare number is in m"
            )

    def _with_line(self, pipe: PipeLink, tag: str) -> PipeLink:
        line = ListedPipe(tag, self.context)
        # A limit that cannot be read is the line's own fault, and is reported there.
        with suppress(InputError):
            own = {
                limit.key: value
                for limit in _OWN_LIMITS
                if (value := line.number(limit.name, limit.measure or "", "not negative"))
            }
            name = line.cell("criteria", str) or usual_criteria(self.fluid)
            self._line_limits[tag] = self.limits.criteria(name, **own)
        with suppress(InputError):
            self._allowances[tag] = line.corrosion_allowance()

        found: dict[str, Any] = {}
        if pipe.pipe_class is None:
            found["pipe_class"] = line.cell("pipe_class", str)
        if pipe.schedule is None:
            found["schedule"] = line.cell("schedule", str)
        if pipe.fittings is None:
            found["fittings"] = line.cell("fittings", parse_fittings)
        if pipe.length is None:
            found["length"] = line.friction_length()
        if pipe.nps is None and pipe.inner_diameter is None:
            found["nps"], is_present_size = line.size()
            if is_present_size:
                self.at_present_size.append(tag)
        for name, key in (("length", "length_m"), ("nps", "nps"), ("fittings", "fittings")):
            if found.get(name) is not None:
                self.sources[f"links.{pipe.id}.{key}"] = f"line {tag}"
        return pipe.model_copy(update=found)


def _required(value: float | None, key: str, pipe: PipeLink) -> float:
    if value is None:
        raise InputError.at(key, f"is required for pipe '{pipe.id}' by this head loss formula")
    return value
