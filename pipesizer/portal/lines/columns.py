"""Which columns a person sees in the line table."""

from django.http import QueryDict

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.changes.text import text_fault
from pipesizer.projects.models import Member, Project
from pipesizer.records.line_columns import COLUMNS, CUSTOM, LineColumn, find_column, results_in
from pipesizer.records.line_survey import Survey
from pipesizer.records.models import Status

FROZEN = ("tag", "state")
MOST_COLUMNS = 150
_LONGEST_NAME = 200
# The results that answer "what size" stand before the data, and the rest after.
_LEADING = ("nps", "status", "velocity_m_s", "service", "stream")
_DATA = ("fluid", "flow", "pressure", "temperature", "density", "viscosity", "length", "pipe_class")
_USUAL = tuple(
    dict.fromkeys((*_LEADING, *_DATA, "current_size", "governing", *results_in("usual")))
)
_TROUBLED = (Status.ERROR, Status.INCOMPLETE, Status.INFEASIBLE, Status.UNSUPPORTED)
_ABOUT_FINDINGS = ("warnings", "cause", "question", "fault")


def chosen_columns(
    user: User, project: Project, found: Survey, with_empty: bool = False
) -> list[LineColumn]:
    """A person's own choice, or else the usual ones and all others that hold something."""
    names = Member.objects.get(project=project, user=user).line_columns
    if not names:
        empty = {name for name in _USUAL if COLUMNS[name].typed and name not in found.used}
        empty |= {"annual_saving"} if "current_size" in empty else set()
        # A list with no data yet needs somewhere to type it.
        hidden = empty if found.used and not with_empty else set()
        names = [name for name in _USUAL if name not in hidden]
        names += [name for name, one in COLUMNS.items() if one.typed and name in found.used]
        names += [CUSTOM + name for name in found.custom]
    if with_empty:
        names = [*names, *(name for name, one in COLUMNS.items() if one.fits_a_cell)]
    columns = map(find_column, dict.fromkeys((*FROZEN, *names)))
    return [column for column in columns if column][:MOST_COLUMNS]


def shown_columns(
    user: User, project: Project, found: Survey, query: QueryDict
) -> list[LineColumn]:
    """The chosen ones, led by any that a link's filter or order is about."""
    chosen = chosen_columns(user, project, found, with_empty="empty" in query)
    is_about_trouble = query.get("status") in _TROUBLED or any(map(query.get, _ABOUT_FINDINGS))
    names = [*FROZEN, "messages"] if is_about_trouble else [*FROZEN]
    if query.get("saving"):
        names.append("annual_saving")
    sorted_by = COLUMNS.get(query.get("ordering", "").removeprefix("-"))
    if sorted_by and (sorted_by not in chosen or (sorted_by.is_cost and query.get("status"))):
        names.append(sorted_by.name)
    return list(dict.fromkeys((*(COLUMNS[name] for name in names), *chosen)))


def custom_column(name: str, found: Survey) -> LineColumn:
    """The column of that name, which need not hold anything yet. Raises InputError."""
    if fault := text_fault(name, _LONGEST_NAME) or (not name.isprintable() and "has a line break"):
        raise InputError.at("new", f"its name {fault}")
    if any(name.casefold() == one.label.casefold() for one in COLUMNS.values()):
        raise InputError.at("new", f"there is already a column called {name}")
    known = next((one for one in found.custom if one.casefold() == name.casefold()), name)
    column = find_column(CUSTOM + known)
    assert column is not None
    return column
