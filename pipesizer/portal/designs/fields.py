"""Text fields for a design's lists and limits. Each shows a stored value, and reads one back."""

import csv
import io
import re
from typing import Any

from django import forms

from calcs.design.inputs import OTHERS
from calcs.units.display import MEASURES, Display
from calcs.units.parse import QuantityError, parse_quantity, split_number, tidy
from calcs.units.table import find_unit
from pipesizer.portal.forms.quantities import join_quantity, show_quantity

_LONGEST = 200_000
_NO_PUMPS = "none"


def read_ids(text: str) -> list[str]:
    """Separated by commas or lines. An id that holds a comma is put in quotes."""
    try:
        rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
    except csv.Error:
        raise forms.ValidationError("This cannot be read as ids between commas.") from None
    return [name.strip() for row in rows for name in row if name.strip()]


def show_ids(ids: list[Any]) -> str:
    return ", ".join(_quoted(str(name)) for name in ids)


def _quoted(name: str) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow([name])
    return text.getvalue()


class StoredText(forms.CharField):
    """Its cleaned value is ready to store, or None where the field is blank."""

    def __init__(self, label: str, help_text: str = "", rows: int = 0) -> None:
        widget = forms.Textarea({"rows": rows}) if rows else forms.TextInput()
        super().__init__(
            label=label, help_text=help_text, required=False, max_length=_LONGEST, widget=widget
        )

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return self.read(text) if text else None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return (initial or "").strip().splitlines() != (data or "").strip().splitlines()

    def read(self, text: str) -> Any:
        return read_ids(text)

    def show(self, stored: Any) -> str:
        return "" if stored == "all" else show_ids(stored)


class Groups(StoredText):
    def read(self, text: str) -> list[list[str]]:
        return [ids for line in text.splitlines() if (ids := read_ids(line))]

    def show(self, stored: Any) -> str:
        return "\n".join(map(show_ids, stored))


class Quantities(StoredText):
    """ "2; N5, N6: 2.5 barg" is one value for all, and another for two ids."""

    def __init__(self, label: str, measure: str, display: Display, help_text: str = "") -> None:
        self.measure, self.display = measure, display
        super().__init__(f"{label}, {display.unit(measure)}", help_text)

    def read(self, text: str) -> Any:
        values: dict[str, str] = {}
        for part in filter(str.strip, text.split(";")):
            ids, _, value = part.rpartition(":")
            value = join_quantity(value.strip(), self.display.unit(self.measure))
            try:
                self.check(value)
            except QuantityError as error:
                raise forms.ValidationError(f"{error}.") from None
            for name in read_ids(ids) or [OTHERS]:
                if name in values:
                    twice = "The value for all" if name == OTHERS else f"'{name}'"
                    raise forms.ValidationError(f"{twice} is given twice.")
                values[name] = value
        return values[OTHERS] if list(values) == [OTHERS] else values or None

    def check(self, value: str) -> None:
        parse_quantity(value, MEASURES[self.measure].dimensions)

    def show(self, stored: Any, measure: str = "") -> str:
        places: dict[str, list[str]] = {}
        for name, value in (stored if isinstance(stored, dict) else {OTHERS: stored}).items():
            text = " ".join(show_quantity(value, measure or self.measure, self.display))
            places.setdefault(text if name != OTHERS else f" {text}", []).append(name)
        parts = (
            text.strip() if ids == [OTHERS] else f"{show_ids(ids)}: {text}"
            for text, ids in sorted(places.items(), key=lambda pair: pair[1] != [OTHERS])
        )
        return "; ".join(parts)


class ById(Quantities):
    """The same, where every value must have an id."""

    def read(self, text: str) -> Any:
        values = super().read(text)
        if isinstance(values, str) or OTHERS in (values or ()):
            raise forms.ValidationError("Name where each value applies, as in N5: 20.")
        return values


def is_head(value: Any) -> bool:
    """Whether a pressure limit, as read by `Pressures`, is typed in metres or feet."""
    first = next(iter(value.values())) if isinstance(value, dict) else value
    return find_unit(split_number(first)[1], ("length",)) is not None


class Pressures(Quantities):
    def check(self, value: str) -> None:
        if not is_head(value):
            super().check(value)

    def read(self, text: str) -> Any:
        values = super().read(text)
        if isinstance(values, dict) and len(set(map(is_head, values.values()))) > 1:
            raise forms.ValidationError("Give all of these as pressures, or all as heads.")
        return values


class Pumps(StoredText):
    """ "P1; P2: 80 m" chooses the heads of two pumps, the second up to 80 m."""

    def __init__(self, label: str, help_text: str, display: Display) -> None:
        self.display = display
        super().__init__(label, help_text)

    def read(self, text: str) -> list[dict[str, str]]:
        pumps: list[dict[str, str]] = []
        for part in text.split(";") if text.casefold() != _NO_PUMPS else ():
            ids, _, head = part.rpartition(":") if ":" in part else (part, "", "")
            most = {"max_head": join_quantity(head.strip(), self.display.unit("length"))}
            pumps += [{"id": name} | (most if head else {}) for name in read_ids(ids)]
        return pumps

    def show(self, stored: Any) -> str:
        if not stored:
            return _NO_PUMPS
        return "; ".join(
            show_ids([pump["id"]])
            + (": " + " ".join(show_quantity(head, "length", self.display)) if head else "")
            for pump in stored
            for head in [pump.get("max_head")]
        )


class PriceList(StoredText):
    """A size on each line: its bore, its price, and a name if wanted. Cells may be pasted in."""

    def __init__(self, label: str, display: Display) -> None:
        self.millimetres = 1000 / display.convert(1.0, "diameter")
        self.per_metre = 1 / display.convert(1.0, "price_per_length")
        bore, price = display.unit("diameter"), display.currency + display.unit("price_per_length")
        help_text = (
            f"A size on each line: bore in {bore}, price in {price}, and a name if wanted, "
            "between spaces. Columns can be pasted from a spreadsheet. Leave it blank to use the "
            "pipe classes."
        )
        super().__init__(label, help_text, rows=5)

    def read(self, text: str) -> list[dict[str, Any]]:
        sizes = []
        for number, line in enumerate(text.splitlines(), start=1):
            if not line.strip():
                continue
            cells = re.split(
                r"\s*[\t;]\s*" if re.search("[\t;]", line) else r"\s+", line.strip(), maxsplit=2
            )
            try:
                bore, price = float(cells[0]), float(cells[1])
                if not 0 <= bore < 1e12 or not 0 <= price < 1e12:
                    raise ValueError
            except (ValueError, IndexError):
                raise forms.ValidationError(
                    f"Line {number} needs a bore and a price, with decimal points, as in 150 42.5."
                ) from None
            size = {
                "diameter_mm": tidy(bore * self.millimetres),
                "cost_per_m": tidy(price * self.per_metre),
            }
            # A size with no name is called by its bore in millimetres.
            name = cells[2] if len(cells) > 2 else ""
            if len(cells) == 2 and self.millimetres != 1 and bore > 0:
                name = f"{bore:g} in"
            sizes.append(size | ({"name": name} if name else {}))
        return sizes

    def show(self, stored: Any) -> str:
        return "\n".join(
            f"{size['diameter_mm'] / self.millimetres:.10g}  "
            f"{size['cost_per_m'] / self.per_metre:.10g}  {size.get('name') or ''}".strip()
            for size in stored
        )
