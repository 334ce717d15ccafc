"""From a stream's figures to the fields of a line."""

from contextlib import suppress

from calcs.fluid.agreement import DENSEST_GAS
from calcs.fluid.composition import find_component
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.values import parse_phase
from calcs.units.parse import QuantityError
from calcs.units.placeholders import placeholder
from calcs.units.table import HOUR
from pipesizer.exchange.linelist.findings import some
from pipesizer.exchange.linelist.translate import english_cell, english_fluid
from pipesizer.exchange.streams.blocks import NUMERIC, label_key
from pipesizer.exchange.streams.checks import check_figures, disagree
from pipesizer.exchange.streams.composition import Composition, compositions
from pipesizer.exchange.streams.figures import Figure, Figures
from pipesizer.exchange.streams.phases import Phases, product, total
from pipesizer.exchange.streams.words import FLUIDS, LIQUIDS, OVERALL

# A share by mass beyond these is one phase.
_LEAST_VAPOUR, _MOST_VAPOUR = 1e-6, 0.9999
_LEAST_SOLIDS = 0.01
_SECTION_OF = {"gas": "vapour", "steam": "vapour", "liquid": "liquid", "slurry": "liquid"}
# The unit that a figure is written in when it is worked out, and that unit's size.
_WRITTEN = {"flow": ("kg/h", 1 / HOUR), "density": ("kg/m3", 1.0)}
_FRACTIONS = ("design_margin", "solids_by_mass", "solids_by_volume")
_ONLY_BY_MOLE = (
    "the fraction is by mole, and nothing gives that by mass. If it is by mass, label it "
    "'Vapour mass fraction'"
)


class FieldWriter:
    def __init__(self, figures: Figures) -> None:
        self._figures, self._get, self._stream = figures, figures.get, figures.stream
        self._fields, self._phases = figures.stream.fields, Phases(figures)
        self._mixes = compositions(figures)

    def write(self) -> None:
        self._texts()
        for name in ("temperature", "pressure"):
            sections = sorted(self._figures.sections(name), key=lambda one: one != OVERALL)
            found = (self._get(name, section) for section in sections)
            self._set(name, next(filter(None, found), None))
        mass = self._phases.mass_flow(OVERALL) or self._phases.whole_mass_flow()
        phase = self._phase(mass)
        if phase == "two-phase":
            self._two_phases()
        else:
            self._one_phase(phase)
        self._flow(mass, phase)
        self._solids(mass)
        self._composition(phase)
        self._words_for_figures()
        self._figures.ask_about_unread()
        check_figures(self._figures, self._phases, _SECTION_OF.get(phase, ""))

    def _set(self, name: str, figure: Figure | None) -> None:
        if figure is not None:
            unit, size = _WRITTEN.get(name.rpartition("_")[2], ("", 1.0))
            text = figure.text or f"{figure.value / size:.7g} {unit}".strip()
            self._put(name, text, figure.source)

    def _put(self, name: str, text: str, source: str) -> None:
        self._fields[name], self._stream.sources[name] = text, source

    def _texts(self) -> None:
        """Whatever else of a line the table gives, such as From, To or a maximum flow."""
        for name in sorted(self._figures.quantities() - NUMERIC):
            if name not in LINE_FIELDS or not (found := self._figures.text(name)):
                continue
            if name in _FRACTIONS:
                self._put(name, *(self._figures.fraction(name) or found))
            elif not LINE_FIELDS[name].measure:
                self._put(name, *found)
            elif name in ("min_flow", "max_flow"):
                self._flow_limit(name)
            else:
                self._set(name, self._get(name, self._figures.sections(name)[0]))
        typed = self._fields.get("fluid", "")
        if fluid := self._figures.fluids.get(label_key(typed)) or english_fluid(typed, ""):
            self._fields["fluid"] = fluid

    def _flow_limit(self, name: str) -> None:
        """The whole stream's minimum or maximum, or else the sum of its phases'."""
        found = {at: one for at in self._figures.sections(name) if (one := self._get(name, at))}
        flows = [found[OVERALL]] if OVERALL in found else list(found.values())
        if len(flows) == 1:
            self._set(name, flows[0])
        elif flows and all(one.dimension == "mass_flow" for one in flows):
            self._set(name, total(flows))
            self._stream.note(name, "it is the sum of the phases', at the normal vapour fraction")
        elif flows:
            self._stream.sources[name] = total(flows).source
            self._stream.note(name, "the phases' flows cannot be added; give each by mass")

    def _words_for_figures(self) -> None:
        """HOLD, NNF or ATM stands in a line's field as it does in the cell."""
        for name in ("flow", "pressure", "temperature"):
            found = None if name in self._fields else self._figures.text(name)
            if found and placeholder(found[0]):
                self._put(name, *found)

    def _phase(self, mass: Figure | None) -> str:
        stated = ""
        if english := english_cell("phases", self._fields.get("phase", "")):
            self._fields["phase"] = english
        with suppress(QuantityError):
            stated = self._fields["phase"] = parse_phase(self._fields.get("phase", ""))
        ways, by_mole = self._phases.vapour_by_mass(mass), self._phases.vapour_share("mole")
        is_split = by_mole is not None and 0 < by_mole.value < 1
        if is_split and not ways and by_mole and self._mixes and self._mixes[0].is_pure:
            ways = [by_mole]
        if not ways:
            if by_mole and is_split:
                self._put("phase", "two-phase", by_mole.source)
                if not all(map(self._phases.density, (OVERALL, "vapour", "liquid"))):
                    self._stream.note("phase", _ONLY_BY_MOLE)
                return "two-phase"
            return self._phase_by_sections(stated)
        share = ways[0]
        phase = "gas" if share.value >= _MOST_VAPOUR else "two-phase"
        phase = "liquid" if share.value <= _LEAST_VAPOUR else phase
        expected = {"liquid": 0.0, "vapour": 1.0}.get(_SECTION_OF.get(stated, ""))
        if expected is not None and abs(share.value - expected) > (
            0.2 if stated == "steam" else 0.02
        ):
            why = f"{self._stream.sources['phase']} says {stated}, which {share.source} contradicts"
            self._figures.doubt("phase", why)
        if _SECTION_OF.get(stated) != _SECTION_OF.get(phase) or not stated:
            self._put("phase", phase, share.source)
        if phase == "two-phase":
            self._put("vapour_fraction", f"{share.value:.7g}", share.source)
        if other := next((one for one in ways if disagree(one, share, floor=0.01)), None):
            self._stream.note(
                "phase",
                f"{share.value:.4g} of vapour by mass is used, but {other.source} gives "
                f"{other.value:.4g}; check them",
            )
        return phase

    def _phase_by_sections(self, stated: str) -> str:
        if stated or "phase" in self._fields:
            return stated
        found = {
            phase: figure
            for phase, section in (("gas", "vapour"), ("liquid", "liquid"))
            if (figure := self._phases.density(section) or self._phases.viscosity(section))
        }
        if not found:
            return ""
        phase = min(found) if len(found) == 1 else "two-phase"
        self._put("phase", phase, found[min(found)].source)
        return phase

    def _one_phase(self, phase: str) -> None:
        phases, section = self._phases, _SECTION_OF.get(phase, OVERALL)

        def either(name: str) -> Figure | None:
            return self._get(name, section) or self._get(name)

        self._set("density", phases.density(OVERALL) or phases.density(section))
        self._set(
            "viscosity", next(filter(None, map(phases.viscosity, (section, OVERALL, FLUIDS))), None)
        )
        if "density" not in self._fields:
            self._density_of_flows(section)
        density = phases.density(OVERALL)
        if section == "liquid" or (section == OVERALL and density and density.value > DENSEST_GAS):
            sections = self._figures.sections("vapour_pressure")
            self._set("vapour_pressure", self._get("vapour_pressure", *sections[:1]))
        else:
            for name in ("molar_mass", "compressibility", "heat_capacity_ratio"):
                figure = either(name)
                if figure and not LINE_FIELDS[name].fault(figure.text):
                    self._set(name, figure)
        if "density" not in self._fields:
            self._stand_in_density(section)

    def _density_of_flows(self, section: str) -> None:
        for one in dict.fromkeys((OVERALL, section)):
            mass, volume = (self._get("flow", one, kind) for kind in ("mass_flow", "volume_flow"))
            is_sure = section == "liquid" or (volume and volume.label.is_actual)
            if mass and volume and mass.value and volume.value and is_sure:
                self._set("density", product(mass, over=[volume]))

    def _stand_in_density(self, section: str) -> None:
        gravity = self._get("gravity", section) or self._get("gravity")
        standard = self._get("standard_density", section) or self._get("standard_density")
        if section == "vapour" and gravity and "molar_mass" not in self._fields:
            self._put("density", f"{gravity.text} SG", gravity.source)
        elif section == "liquid" and (figure := standard or gravity):
            self._put("density", figure.text if standard else f"{figure.text} SG", figure.source)
            self._stream.note("density", "this may be at standard conditions, not the stream's own")

    def _two_phases(self) -> None:
        phases = self._phases
        for section in ("liquid", "vapour"):
            self._set(f"{section}_density", phases.density(section))
            self._set(f"{section}_viscosity", phases.viscosity(section))
        tension = self._get("surface_tension", "liquid") or self._get("surface_tension")
        self._set("surface_tension", tension or phases.of_liquids("surface_tension"))
        if "vapour_density" not in self._fields:
            # A line's molar mass and Z are its vapour's, so the mixture's must not stand in.
            for name in ("molar_mass", "compressibility"):
                self._set(name, self._get(name, "vapour"))
        needed = {"vapour_fraction", "liquid_density", "vapour_density"}
        if not needed | {"liquid_viscosity", "vapour_viscosity"} <= self._fields.keys():
            self._set("density", phases.density(OVERALL))
            self._set("viscosity", phases.viscosity(OVERALL))

    def _flow(self, mass: Figure | None, phase: str) -> None:
        density = self._phases.density(OVERALL)
        is_liquid = _SECTION_OF.get(phase) == "liquid"
        is_liquid |= not phase and density is not None and density.value > 2 * DENSEST_GAS
        flow = self._overall_flow(phase, is_liquid)
        if flow is None and mass is not None:
            flow = mass
            if unknown := self._figures.unknown_flows() + self._open_phases():
                self._set("flow", flow)
                self._stream.note("flow", f"it is that of the phases, without {some(unknown, 3)}")
        if flow is None:
            flow = self._flow_of_components(phase)
            if flow and (unread := self._figures.open_cells("component", OVERALL)):
                self._set("flow", flow)
                self._stream.note("flow", f"it is their sum, without {some(unread, 3)}")
        flow = flow or self._stand_in_flow(phase, is_liquid)
        self._set("flow", flow)
        if flow and not flow.value:
            self._fields["flow"] = "0 kg/h"
            self._stream.note("flow", "the stream has no flow")

    def _open_phases(self) -> list[str]:
        """The cells of phases whose flow is still to come."""
        sections = [one for one in self._figures.sections("flow") if one != OVERALL]
        unknown = [one for one in sections if not self._phases.mass_flow(one)]
        return [cell for one in unknown for cell in self._figures.open_cells("flow", one)]

    def _overall_flow(self, phase: str, is_liquid: bool) -> Figure | None:
        mass = self._phases.mass_flow(OVERALL)
        if mass and mass.value:
            return mass
        section = _SECTION_OF.get(phase, OVERALL)
        moles, molar_mass = self._phases.moles(OVERALL), self._get("molar_mass", section)
        if moles and moles.value and molar_mass:
            return product(moles, molar_mass)
        if (phases := self._phases.whole_mass_flow()) and phases.value:
            return None
        for one in dict.fromkeys((OVERALL, section)):
            standard = self._get("flow", one, "molar_flow")
            if standard and standard.value and not is_liquid and phase != "two-phase":
                return standard
            volume = self._get("flow", one, "volume_flow")
            if volume and volume.value and volume.label.is_actual and not is_liquid:
                return Figure(volume.value, 0, volume.source, f"{volume.value * HOUR:.7g} Am3/h")
            if volume and volume.value:
                return volume
        return mass

    def _flow_of_components(self, phase: str) -> Figure | None:
        for mix in sorted(self._mixes, key=lambda one: one.basis):
            if not mix.flow or not any(map(find_component, mix.shares)):
                continue
            molar_mass = self._get("molar_mass")
            if mix.basis == "mass":
                return mix.flow
            if molar_mass:
                return product(mix.flow, molar_mass)
            if _SECTION_OF.get(phase) == "vapour":
                return Figure(mix.flow.value, 0, mix.source, f"{mix.flow.value * 3.6:.7g} kmol/h")
        return None

    def _stand_in_flow(self, phase: str, is_liquid: bool) -> Figure | None:
        """A liquid's volume at standard conditions is near its own. A gas's is nothing like it."""
        volume = self._get("liquid_volume") or self._get("standard_volume")
        if volume is None or not volume.value:
            return volume or self._get("flow", OVERALL, "molar_flow")
        density = self._get("standard_density")
        is_as_liquid = volume.label.basis != "volume" or is_liquid
        is_standard = volume.label.quantity == "standard_volume"
        if density and density.value > 2 * DENSEST_GAS and is_as_liquid and is_standard:
            return product(volume, density)
        self._stream.sources["flow"] = volume.source
        if is_liquid:
            self._stream.note("flow", "this may be at standard conditions, not the stream's own")
            return volume
        if moles := self._get("flow", OVERALL, "molar_flow"):
            return moles
        why = "a standard or liquid volume is no actual flow of a gas; give its mass or molar flow"
        self._stream.note("flow", why)
        return None

    def _solids(self, mass: Figure | None) -> None:
        share, flow = self._phases.share("solid", "mass"), self._phases.mass_flow("solid")
        if share is None and flow and mass and mass.value:
            share = product(flow, over=[mass])
        by_mole, by_volume = (self._phases.share("solid", one) for one in ("mole", "volume"))
        if share and share.value >= _LEAST_SOLIDS:
            self._put("solids_by_mass", f"{share.value:.7g}", share.source)
        elif share is None and by_volume and by_volume.value >= _LEAST_SOLIDS:
            self._put("solids_by_volume", f"{by_volume.value:.7g}", by_volume.source)
        elif share is None and by_mole and by_mole.value >= _LEAST_SOLIDS:
            self._put("phase", "slurry", by_mole.source)
        if self._fields.keys() & {"solids_by_mass", "solids_by_volume"}:
            self._set("solids_density", self._get("density", "solid"))
        elif not (share or by_volume or by_mole) and (unread := self._figures.unread_solids()):
            self._stream.note(
                "solids_by_mass",
                f"{some(unread, 3)} is not used, but the stream may be a slurry. If it is, give it "
                "a row 'Solids (wt %)'",
            )

    def _composition(self, phase: str) -> None:
        mixes = self._mixes
        if not mixes and phase != "two-phase":
            sections = (_SECTION_OF.get(phase, ""), *LIQUIDS[:1])
            mixes = [mix for one in sections for mix in compositions(self._figures, one)]
        # A list of flows is a composition only if it makes up the stream.
        mix = next((mix for mix in mixes if self._is_whole(mix)), None)
        if mix is None:
            return
        self._stream.custom[f"Composition, % by {mix.basis}"] = mix.in_words()
        if mix.is_water and phase == "gas":
            self._fields["phase"] = "steam"
        needed = {"density", "viscosity"}
        if phase == "two-phase":
            needed = {f"{one}_{name}" for one in ("liquid", "vapour") for name in needed}
        is_empty = self._fields.get("flow") == "0 kg/h"
        if needed <= self._fields.keys() or "fluid" in self._fields or is_empty:
            return
        shares, why = mix.for_library()
        if mix.is_pure and shares and (phase == "two-phase" or mix.is_water):
            self._put("fluid", next(iter(shares)), mix.source)
        elif shares and phase != "two-phase":
            text = "; ".join(f"{name} {share:.6g}" for name, share in shares.items())
            self._put("composition", text, mix.source)
        elif why:
            self._stream.sources["composition"] = mix.source
            self._stream.note("composition", f"it gives no properties, as {why}")

    def _is_whole(self, mix: Composition) -> bool:
        dimension = "mass_flow" if mix.basis == "mass" else "molar_flow"
        whole = self._get("flow", OVERALL, dimension)
        if mix.flow is None or mix.source in self._stream.sources.get("flow", ""):
            return True
        return not disagree(mix.flow, whole) if whole else any(map(find_component, mix.shares))
