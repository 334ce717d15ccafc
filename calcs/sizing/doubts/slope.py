"""A slope with no unit, which may be a share, a percentage or the run of a ratio."""

import re

from calcs.sizing.doubts.row import Row
from calcs.sizing.questions import Doubt, Reading, Topic

# Drains are laid far flatter than this.
_STEEP = 0.1

_BARE = Topic("slope-without-unit", "A slope of {number:g} is too steep to be a fall per length.")
_FRACTION = Topic("slope-as-a-fraction", "A slope of {text} may be in inches to the foot.")


def bare_slope(row: Row) -> Doubt | None:
    if "slope" not in row.fields:
        return None
    slope = abs(row.values.get("slope", 0.0))
    if re.fullmatch(r"1/(2|4|8|16)", text := row.text("slope")):
        texts = {"per-foot": f"{text} in/ft", "ratio": text.replace("/", ":")}
        return Doubt(_FRACTION("slope", text=text), _readings(texts))
    if slope < _STEEP or not re.fullmatch(r"[-+.\d]+( m/m)?", text):
        return None
    texts = {"percent": f"{slope:g} %"} if slope < 20 else {"ratio": f"1:{slope:g}"}
    if 2 <= slope <= 50:
        texts["per-mille"] = f"{slope:g} mm/m"
    if slope <= 1:
        texts["share"] = f"{100 * slope:g} %"
    return Doubt(_BARE("slope", number=slope), _readings(texts))


def _readings(texts: dict[str, str]) -> list[Reading]:
    return [Reading(key, f"As {text}", {"slope": text}) for key, text in texts.items()]
