"""Which pipes are sized, in which groups, and from which sizes at which prices."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from calcs.basis import starting_basis
from calcs.context import Context
from calcs.design.inputs import MOST_SIZED_PIPES, DesignInput, ListedSize
from calcs.design.resolved import Group, PipeChecks, Size, SizeChecks, SizeList
from calcs.errors import InputError
from calcs.listed_lines import ListedPipe
from calcs.network.link_inputs import PipeLink
from calcs.network.naming import listed
from calcs.network.resolve_pipe import PipeResolver
from calcs.network.resolved import ResolvedNetwork
from calcs.units.display import nps_label
from calcs.units.parse import QuantityError, tidy


class SizeResolver:
    def __init__(self, problem: DesignInput, network: ResolvedNetwork, context: Context) -> None:
        self.problem, self.context = problem, context
        self.basis = context.basis or starting_basis()
        self.links = {link["id"]: link for link in network.links}
        self.typed = {link.id: link for link in problem.network.links if link.type == "pipe"}
        self._fluid = network.fluid
        self.lists: list[SizeList] = []
        self._list_at: dict[tuple[str, str | None], int] = {}
        if problem.catalogue is not None:
            if problem.pipe_class:
                raise InputError.at("pipe_class", "give a pipe class or a catalogue, but not both")
            self.lists.append(_price_list(problem.catalogue))

    def groups(self) -> list[Group]:
        problem, sized = self.problem, self._sized()
        may_go = any(size.diameter_mm == 0 for size in problem.catalogue or ())
        optional = set(sized if may_go else problem.optional_pipes)
        _require_sized("optional_pipes", problem.optional_pipes, sized)
        shared: dict[str, Group] = {}
        for index, given in enumerate(problem.groups):
            place, pipes = f"groups.{index}", list(dict.fromkeys(given))
            if not pipes:
                raise InputError.at(place, "is empty")
            _require_sized(place, pipes, sized)
            if twice := [pipe for pipe in pipes if pipe in shared]:
                raise InputError.at(place, f"an earlier group holds {listed('pipe', twice)}")
            lists = {self._list_of(pipe) for pipe in pipes}
            if len(lists) > 1:
                names = " and ".join(self.lists[at].name for at in sorted(lists))
                raise InputError.at(place, f"its pipes cannot share a size, as they are of {names}")
            if len({pipe in optional for pipe in pipes}) > 1:
                raise InputError.at(place, "all of its pipes must be optional, or none")
            group = Group(pipes=pipes, size_list=lists.pop(), optional=pipes[0] in optional)
            shared |= dict.fromkeys(pipes, group)
        return [
            shared.get(pipe)
            or Group(pipes=[pipe], size_list=self._list_of(pipe), optional=pipe in optional)
            for pipe in sized
            if pipe not in shared or shared[pipe].pipes[0] == pipe
        ]

    def checks(self, groups: list[Group]) -> list[SizeChecks]:
        """The criteria and rating that each pipe would have once a size was applied."""
        alike: defaultdict[tuple[Any, ...], list[str]] = defaultdict(list)
        for group in groups:
            for name in group.pipes:
                pipe, own_class = self.typed[name], self.links[name].get("pipe_class")
                alike[group.size_list, own_class, pipe.criteria, pipe.line, pipe.schedule].append(
                    name
                )
        resolver, found = PipeResolver(self.problem.network, self._fluid, self.context), []
        for (at, *_), pipes in alike.items():
            sizes = self.lists[at]
            by_size = [self._checks_at(resolver, pipes[0], sizes, size) for size in sizes.sizes]
            if any(by_size):
                found.append(SizeChecks(pipes=pipes, size_list=at, by_size=by_size))
        return found

    def _checks_at(
        self, resolver: PipeResolver, pipe: str, sizes: SizeList, size: Size
    ) -> PipeChecks:
        sized = {
            "pipe_class": sizes.pipe_class or self.links[pipe].get("pipe_class"),
            "nps": size.nps,
            "inner_diameter": None if size.nps else size.inner_diameter_m,
            "roughness": 0.0,  # which plays no part, and could be too much for a small bore
        }
        row: Any = {}
        resolver.fill(row, self.typed[pipe].model_copy(update=sized))
        checks: Any = {key: row[key] for key in PipeChecks.__annotations__ if key in row}
        return checks

    def _sized(self) -> dict[str, None]:
        problem, fixed = self.problem, set(self.problem.fixed_pipes)
        if problem.sized_pipes == "all":
            # A pipe of no length is a connector, which nobody buys.
            pipes = [p for p in self.typed if p not in fixed and self.links[p]["length_m"] > 0]
        else:
            pipes = problem.sized_pipes
            if both := [pipe for pipe in pipes if pipe in fixed]:
                raise InputError.at("fixed_pipes", f"sized_pipes also holds {listed('pipe', both)}")
        if not pipes:
            raise InputError.at("sized_pipes", "there is no pipe to size")
        if len(pipes) > MOST_SIZED_PIPES:
            message = f"{len(pipes)} pipes are to be sized, and the most is {MOST_SIZED_PIPES}"
            raise InputError.at("sized_pipes", message)
        return dict.fromkeys(pipes)

    def _list_of(self, pipe: str) -> int:
        if self.problem.catalogue is not None:
            return 0
        name = (
            self.links[pipe].get("pipe_class") or self.problem.pipe_class or self.basis.pipe_class
        )
        key = self.context.catalogue.pipe_class(name)[0], self._schedule(self.typed[pipe])
        if key not in self._list_at:
            try:
                self.lists.append(self._class_list(*key))
            except QuantityError as error:
                raise InputError.at("sized_pipes", f"pipe '{pipe}': {error}") from None
            self._list_at[key] = len(self._list_at)
        return self._list_at[key]

    def _schedule(self, pipe: PipeLink) -> str | None:
        if pipe.schedule is None and pipe.line:
            return ListedPipe(pipe.line, self.context).cell("schedule", str)
        return pipe.schedule

    def _class_list(self, name: str, schedule: str | None) -> SizeList:
        definition = self.context.catalogue.pipe_classes[name]
        prices = self.basis.prices(definition.cost, self.context.catalogue)
        sizes = [
            Size(
                name=f"NPS {nps_label(bore.nps)}",
                inner_diameter_m=tidy(bore.inner_diameter_m),
                price_per_m=tidy(prices.pipe_price * bore.inner_diameter_m**prices.exponent, 9),
                nps=bore.nps,
            )
            for bore in definition.bores(schedule, self.problem.reserve_sizes)
        ]
        sizes.sort(key=lambda size: size.inner_diameter_m)
        label = f"class {name}" + (f", schedule {schedule}" if schedule else "")
        return SizeList(name=label, sizes=sizes, pipe_class=name, prices=prices)


def _require_sized(place: str, pipes: list[str], sized: dict[str, None]) -> None:
    if others := [pipe for pipe in pipes if pipe not in sized]:
        raise InputError.at(place, f"the sized pipes do not include {listed('pipe', others)}")


def _price_list(catalogue: list[ListedSize]) -> SizeList:
    rows = sorted((row for row in catalogue if row.diameter_mm), key=lambda row: row.diameter_mm)
    if not rows:
        raise InputError.at("catalogue", "is empty: it needs at least one size above zero")
    for smaller, larger in pairwise(rows):
        if smaller.diameter_mm == larger.diameter_mm:
            raise InputError.at("catalogue", f"{larger.diameter_mm:g} mm is listed twice")
    sizes = [
        Size(
            name=row.name or f"{row.diameter_mm:g} mm",
            inner_diameter_m=tidy(row.diameter_mm / 1000),
            price_per_m=row.cost_per_m,
        )
        for row in rows
    ]
    return SizeList(name="price list", sizes=sizes)
