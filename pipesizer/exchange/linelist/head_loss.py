"""A limit on friction that is given as a head of the liquid, as in m/100 m."""

from calcs.fluid.agreement import DENSEST_GAS
from calcs.units.placeholders import placeholder
from calcs.units.table import GRAVITY
from pipesizer.exchange.linelist.columns import Layout
from pipesizer.exchange.linelist.decimals import split_cell
from pipesizer.exchange.linelist.findings import Column, LineList, Row, sentence
from pipesizer.exchange.linelist.library import library_density
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.translate import english_unit
from pipesizer.exchange.linelist.unused import HEAD_PER_LENGTH, LOSS_WORDS, note_key
from pipesizer.exchange.linelist.vocabulary import LIMIT_WORDS, word_set, words_of

_BESIDE = word_set("head hydraulic frictional pressure unit specific design rate")


def take_head_loss_column(layout: Layout) -> tuple[Column, float] | None:
    """The column, and the length that its loss is over, in the same unit as the head."""
    for column in () if "max_gradient" in layout.by_field else layout.suspects:
        header = english_unit(column.header)
        if not (unit := HEAD_PER_LENGTH.search(header)):
            continue
        words = words_of(HEAD_PER_LENGTH.sub(" ", header))
        is_plain = words <= LIMIT_WORDS | LOSS_WORDS | _BESIDE
        if words & LIMIT_WORDS and words & LOSS_WORDS and is_plain:
            del layout.suspects[column]
            column.is_read = True
            return column, float(unit[2] or 1000)
    return None


def set_head_loss_limits(rows: list[Row], column: Column, run: float, found: LineList) -> None:
    found.tell(sentence(f"{column} is the largest friction gradient, at each line's density"))
    for row in rows:
        text = row.custom.get(column.custom_name, "")
        row.columns = row.columns | {"max_gradient": column}
        row.fields["max_gradient"] = ""
        if not text or placeholder(text) == "blank":
            continue
        number, density = split_cell(text.lstrip("<≤= ")), _liquid_density(row)
        if number and not number.rest and density:
            # No line loses thousands of metres in one kilometre.
            head = min(map(float, number.readings.values()))
            row.fields["max_gradient"] = f"{head / run * density * GRAVITY:.5g} Pa/m"
        else:
            row.notes[note_key(column)] = (
                f"'{text[:40]}' in {column} is not used: it takes a plain number and the row's "
                "liquid density. Give the limit in bar/100m or psi/100ft."
            )


def _liquid_density(row: Row) -> float | None:
    typed = quantity_of("density", row.fields.get("density", ""))
    density = typed.value if typed else library_density(row)
    return density if density and density > DENSEST_GAS else None
