"""Giving a resolved line the numbers that check its class, and the classes that it could take."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, cast

from calcs.catalogue.definitions import PipeClassDefinition
from calcs.catalogue.pipe_tables import read_schedule, schedules
from calcs.context import Context
from calcs.errors import InputError
from calcs.findings import Finding
from calcs.hydraulics.walls import class_strength
from calcs.sizing.class_check.conditions import Conditions, line_conditions
from calcs.sizing.class_check.models import ClassCheck, ClassOption, FixedPipe, Loading
from calcs.sizing.class_check.verdict import NOT_CHECKED, Load, load_findings, loads, wall_load
from calcs.sizing.models import ResolvedLine
from calcs.sizing.results import size_lines
from calcs.sizing.stock import Stock, resolve_stock
from calcs.units.parse import QuantityError, tidy
from calcs.units.table import GRAVITY

Subject = TypeVar("Subject", bound=ResolvedLine | FixedPipe)

# Each class that is tried adds to a failing line's record.
_MOST_CLASSES = 6
# Fitted prices cross at small bores, where a stronger class would seem the cheaper.
_RANKING_BORE_M = 0.3
_CARBON = ("10", "20", "30", "40", "60", "80", "100", "120", "140", "160", "STD", "XS", "XXS")
_STAINLESS = ("5S", "10S", "40S", "80S", *_CARBON[3:])
_CONDITION_FIELDS = frozenset(
    ["pressure", "outlet_pressure", "temperature", "design_pressure", "design_temperature", "cases"]
)


class _Sizes(NamedTuple):
    """Which sizes a stock has: the stocked ones and `also`, or `only` one."""

    also: tuple[float, ...] = ()
    with_reserve: bool = False
    only: float | None = None


class _Failing(NamedTuple):
    """On its rating or its temperature, a class fails in every size."""

    sizes: set[float]
    on_rating: bool


class ClassResolver:
    """Lines of one class at the same conditions share what is looked up."""

    def __init__(self, context: Context) -> None:
        assert context.basis is not None
        self._context, self._basis = context, context.basis
        self._classes = context.catalogue.pipe_classes
        self._stock = lru_cache(maxsize=2048)(self._look_up_stock)
        self._outsides = lru_cache(maxsize=1024)(self._look_up_outsides)
        self._check = lru_cache(maxsize=2048)(self._look_up_check)
        self._as_given = lru_cache(maxsize=2048)(self._judge_as_given)
        self._option = lru_cache(maxsize=1024)(self._look_up_option)

    def checked(
        self, subject: Subject, fields: Mapping[str, str], values: Mapping[str, Any]
    ) -> Subject:
        """`values` are the line's cells, as read."""
        if _CONDITION_FIELDS.isdisjoint(fields):
            return subject
        return cast(Subject, subject.model_copy(update=self._update(subject, fields, values)))

    def _update(
        self,
        subject: ResolvedLine | FixedPipe,
        fields: Mapping[str, str],
        values: Mapping[str, Any],
    ) -> dict[str, Any]:
        line = subject if isinstance(subject, ResolvedLine) else None
        name, stock = subject.stock.pipe_class, subject.stock
        if self._classes[name].pressure_design is None:
            note = NOT_CHECKED(pipe_class=name, status="not checked", gaps=["tables"])
            return {"findings": [*subject.findings, note]}
        conditions, findings = line_conditions(fields, values, line, self._context)
        update: dict[str, Any] = {}
        if conditions.each:
            schedule, sizes = values.get("schedule", ""), self._sizes(subject)
            update["class_check"] = check = self._check(name, schedule, sizes, conditions)
            found, failing = self._as_given(name, schedule, sizes, conditions)
            findings += found
            if line and (raised := _raised_loads(check, line)):
                failing = _failing_sizes(check, stock, raised)
            if failing:
                own = self._option(name, schedule, sizes, conditions, True)
                update["class_options"] = self._options(own, schedule, sizes, conditions, failing)
        return update | {"findings": subject.findings + findings}

    def fixed_stock(self, name: str, schedule: str | None, nps: float | None) -> Stock:
        """That one size, or none if the class has no such size."""
        return self._stock(name, schedule or "", _Sizes(only=nps or 0.0))

    def _sizes(self, subject: ResolvedLine | FixedPipe) -> _Sizes:
        stock = subject.stock
        if isinstance(subject, FixedPipe):
            return _Sizes(only=stock.nps[0] if stock.nps else 0.0)
        reserve = self._classes[stock.pipe_class].reserve_sizes
        offered = any(one.nps in stock.nps and one.nps not in stock.unstocked for one in reserve)
        return _Sizes(tuple(filter(None, (subject.current_nps, subject.adopted_nps))), offered)

    def _look_up_stock(self, name: str, schedule: str, sizes: _Sizes) -> Stock:
        definition = self._classes[name]
        if sizes.only is None:
            return resolve_stock(name, definition, schedule, sizes.also, sizes.with_reserve)
        bore = definition.bore(sizes.only, schedule) if sizes.only else None
        bores, stocked = [bore] if bore else [], {size.nps for size in definition.sizes}
        return Stock.of(name, bores, [one.nps for one in bores if one.nps not in stocked])

    def _look_up_outsides(self, name: str, schedule: str, sizes: _Sizes) -> dict[str, float]:
        stock, definition = self._stock(name, schedule, sizes), self._classes[name]
        return {
            f"{nps:g}": tidy(outside, 7)
            for nps, bore in zip(stock.nps, stock.inner_diameter_m, strict=True)
            if (outside := definition.outside_diameter(nps, bore))
        }

    def _look_up_check(
        self, name: str, schedule: str, sizes: _Sizes, conditions: Conditions
    ) -> ClassCheck:
        definition, loadings = self._classes[name], []
        for role, case, pressure, temperature, at_outlet in conditions.each:
            strength = class_strength(definition, temperature, conditions.allowance)
            assert strength is not None
            loadings.append(
                Loading(
                    role=role,
                    case=case,
                    pressure_pa=pressure,
                    at_outlet=at_outlet,
                    strength=strength,
                )
            )
        return ClassCheck(
            loadings=loadings,
            outside_m=self._outsides(name, schedule, sizes),
            gaps=list(conditions.gaps),
            sources=_sources(definition, conditions),
        )

    def _judge_as_given(
        self, name: str, schedule: str, sizes: _Sizes, conditions: Conditions
    ) -> tuple[list[Finding], _Failing | None]:
        """Before the flow has raised any pressure."""
        check = self._check(name, schedule, sizes, conditions)
        stock, each = self._stock(name, schedule, sizes), loads(check, None)
        return load_findings(name, each, None), _failing_sizes(check, stock, each)

    def _options(
        self,
        own: ClassOption | None,
        schedule: str,
        sizes: _Sizes,
        conditions: Conditions,
        failing: _Failing,
    ) -> list[ClassOption]:
        """The line's own class, then those of its material, of the project's usual one, or any."""
        if own is None:
            return []
        left = failing.sizes if failing.on_rating else failing.sizes - set(own.holds)
        if not left:
            return [own]
        usual = self._context.catalogue.find_pipe_class(self._basis.pipe_class)
        for material in (own.material, usual[1].material if usual else None, None):
            kept = schedule if material == own.material else ""
            others = [
                option
                for other, definition in self._classes.items()
                if other != own.pipe_class and definition.pressure_design
                if material in (None, definition.material)
                if (option := self._option(other, kept, sizes, conditions, False))
                and not left.isdisjoint(option.holds)
            ]
            if others:
                others.sort(key=lambda option: option.prices.installed_cost(_RANKING_BORE_M, 1.0))
                return [own, *others[:_MOST_CLASSES]]
        return [own]

    def _look_up_option(
        self, name: str, schedule: str, sizes: _Sizes, conditions: Conditions, is_own: bool
    ) -> ClassOption | None:
        definition = self._classes[name]
        try:
            prices = self._basis.prices(definition.cost, self._context.catalogue)
            schedule = schedule and read_schedule(schedule, definition.dimensions)
        except (InputError, QuantityError):
            return None
        check = self._check(name, schedule, sizes, conditions)
        each = loads(check, None)
        stocks: dict[str, Stock] = {}
        holds: set[float] = set()
        if (worst := wall_load(each)) and not _has_fault(name, each):
            for tried, stock in self._stocks(name, schedule, sizes, check, worst, is_own):
                stocks[tried] = stock.model_copy(update={"notes": {}})
                holds |= _holding_sizes(check, tried, stock, worst)
        return ClassOption(
            pipe_class=name,
            material=definition.material,
            roughness_m=definition.roughness,
            # The caution is of a class that the line does not have, so it is no warning of its own.
            prices=prices.model_copy(update={"caution": ""}),
            has_own_prices=not prices.caution,
            check=check,
            stocks=stocks,
            holds=sorted(holds),
            first=None if is_own else schedule,
        )

    def _stocks(
        self,
        name: str,
        schedule: str,
        sizes: _Sizes,
        check: ClassCheck,
        worst: Load,
        is_own: bool,
    ) -> Iterator[tuple[str, Stock]]:
        """As the line would have it, then each schedule that mends a size that is too thin."""
        first = self._stock(name, schedule, sizes)
        if not is_own and first.nps:
            yield schedule, first
        thin = _thin_sizes(check, first, worst)
        # The flow may yet raise an operating pressure, so that more sizes are too thin.
        if is_own and not thin:
            thin = set(first.nps)
        for heavier in self._ladder(name, first) if thin else ():
            stock = self._stock(name, heavier, sizes)
            if heavier != schedule and thin & _holding_sizes(check, heavier, stock, worst):
                yield heavier, stock

    def _ladder(self, name: str, first: Stock) -> list[str]:
        """The S schedules are for stainless steel alone."""
        family = self._classes[name].dimensions
        if family != "steel":
            return schedules(family)
        is_stainless = any(one[:1].isdigit() and one.endswith("S") for one in first.schedule)
        return list(_STAINLESS if is_stainless else _CARBON)


def _sources(definition: PipeClassDefinition, conditions: Conditions) -> dict[str, str]:
    design = definition.pressure_design
    assert design is not None

    def cited(source: str, edition: str) -> str:
        return "; ".join(filter(None, [source, edition and f"edition {edition}"]))

    return {
        "grade": design.grade or definition.material,
        "rating": cited(design.rating_source, design.rating_edition),
        "stress": cited(design.stress_source, design.stress_edition),
        "allowance": "pipe class" if conditions.allowance is None else "typed",
    }


def _raised_loads(check: ClassCheck, line: ResolvedLine) -> list[Load] | None:
    """No lower than sizing will find them. None where it cannot find them higher than given."""
    if any(loading.at_outlet for loading in check.loadings):
        return loads(check, size_lines([line])[0])
    if line.rise_m >= 0:
        return None
    # A mixture may be far denser than it is with no slip.
    heaviest = max(
        1500.0 if duty.fluid.phase == "two-phase" else duty.fluid.density_kg_m3
        for duty in line.duties()
    )
    head = -line.rise_m * GRAVITY * heaviest
    return [
        (loading, at if at is None or loading.role == "design" else at + head)
        for loading, at in loads(check, None)
    ]


def _has_fault(name: str, each: list[Load]) -> bool:
    return any(finding.level == "fault" for finding in load_findings(name, each, None))


def _thin_sizes(check: ClassCheck, stock: Stock, worst: Load) -> set[float]:
    strength, pressure = worst[0].strength, worst[1] or 0.0
    outsides = (check.outside_m.get(f"{nps:g}") for nps in stock.nps)
    return {
        nps
        for nps, bore, outside in zip(stock.nps, stock.inner_diameter_m, outsides, strict=True)
        if outside and strength.wall_fails(pressure, outside, (outside - bore) / 2)
    }


def _holding_sizes(check: ClassCheck, schedule: str, stock: Stock, worst: Load) -> set[float]:
    """Of those in which the schedule is made."""
    made = zip(stock.nps, stock.schedule, strict=True)
    return {nps for nps, own in made if schedule in ("", own)} - _thin_sizes(check, stock, worst)


def _failing_sizes(check: ClassCheck, stock: Stock, each: list[Load]) -> _Failing | None:
    if _has_fault(stock.pipe_class, each):
        return _Failing(set(stock.nps), True) if stock.nps else None
    thin = _thin_sizes(check, stock, worst) if (worst := wall_load(each)) else None
    return _Failing(thin, False) if thin else None
