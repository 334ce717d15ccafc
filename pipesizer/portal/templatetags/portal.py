"""Tags that all pages share."""

from datetime import datetime
from typing import Any

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from calcs.report.blocks import Chart, Table
from calcs.report.drawing import Drawing
from calcs.report.svg import picture_svg
from calcs.units.display import nps_label, significant
from pipesizer.accounts.models import Admission, User
from pipesizer.audit.canonical import readable_time
from pipesizer.records.submissions import inbox_count

register = template.Library()
register.filter("significant", significant)

# Each badge has its word and a mark, so that colour is never the only signal.
_TONES = {
    "good": ("sized", "solved", "approved", "succeeded", "passed"),
    "info": ("submitted", "checked", "running"),
    "warn": (
        "question",
        "incomplete",
        "stale",
        "changed",
        "hold",
        "unsupported",
        "cancelled",
        "resubmit",
        "waiting",
    ),
    "bad": ("fault", "error", "infeasible", "rejected", "voided", "failed"),
}
_WORDS = {
    "hold": "on hold",
    "changed": "changed since approval",
    "pending": "not calculated",
    "resubmit": "changed since submitted",
}


@register.filter
def badge(word: str) -> str:
    """A status, a state, "stale" or "hold"."""
    if not word:
        return ""
    words, tone = badge_parts(word)
    return format_html('<span class="badge {}">{}</span>', tone, words)


def badge_parts(word: str) -> tuple[str, str]:
    """Its words and its tone."""
    tone = next((tone for tone, members in _TONES.items() if word in members), "plain")
    return _WORDS.get(word, word), tone


@register.filter
def words(name: str) -> str:
    """A stored name such as "pipe-class.changed", for reading."""
    return name.replace(".", " ").replace("-", " ").replace("_", " ")


@register.filter
def nps(size: float | None) -> str:
    return "" if size is None or isinstance(size, str) else f"{nps_label(size)}″"


@register.filter
def when(moment: datetime | str | None) -> str:
    if not moment:
        return ""
    return readable_time(datetime.fromisoformat(moment) if isinstance(moment, str) else moment)


@register.filter
def svg(picture: Chart | Drawing) -> SafeString:
    # picture_svg escapes every string that it draws.
    return mark_safe(picture_svg(picture))


@register.filter
def table_rows(table: Table) -> list[tuple[str, list[tuple[str, bool]]]]:
    """Each row as its CSS class, and its cells with whether they are numeric."""
    numeric = [column.numeric for column in table.columns]
    classes = dict.fromkeys(table.marked, "marked") | dict.fromkeys(table.failed, "failed")
    return [
        (classes.get(index, ""), list(zip(row, numeric, strict=True)))
        for index, row in enumerate(table.rows)
    ]


@register.simple_tag(takes_context=True)
def nav_link(context: dict[str, Any], label: str, name: str, *arguments: Any) -> str:
    """Marked as current where the page's `section` is its name."""
    address = reverse(name, args=arguments)
    current = mark_safe(' aria-current="page"') if context.get("section") == name else ""
    return format_html('<a href="{}"{}>{}</a>', address, current, label)


@register.simple_tag(takes_context=True)
def inbox_link(context: dict[str, Any]) -> str:
    return _counting_link(context, "Inbox", "inbox", inbox_count(context["user"]))


@register.simple_tag(takes_context=True)
def users_link(context: dict[str, Any]) -> str:
    waiting = User.objects.filter(admission=Admission.WAITING)
    return _counting_link(context, "Users", "users", waiting.count() if settings.OIDC_ISSUER else 0)


def _counting_link(context: dict[str, Any], label: str, name: str, count: int) -> str:
    counted = format_html('{} <span id="{}-count" class="badge info">{}</span>', label, name, count)
    return nav_link(context, counted if count else label, name)
