"""From bytes to text, whatever program saved them."""

import codecs
import re

from pipesizer.exchange.tables.grid import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 200_000
# What Excel's "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)" are in western countries.
_WESTERN = ("cp1252", "cp850", "mac_roman")
_EASTERN = ["cp1251", "cp1253", "cp1255", "cp1256", "cp866", "gb18030", "cp932", "cp949", "big5"]
_LIKELY = re.compile(r"m[²³]|[°º] ?[CFA]|µ[mP]|[a-z][äöüßéèêàçñáíóúåøæ]|[½¾](?![A-Za-z]{3})|a·s")
_UTF8_READ_AS_WESTERN = re.compile("Â[°²³µ·¼½¾º\xa0]|Ã[\xa0-\xbf]")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding if that is a guess."""
    encoding = encoding or _unicode_encoding(data)
    if encoding:
        try:
            return data.decode(encoding), ""
        except LookupError:
            raise refusal(f"'{encoding}' is no known encoding; try utf-8 or cp1252") from None
        except ValueError:
            raise refusal(f"is not whole {encoding} text; it may have been cut short") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return _repaired(data.decode()), ""
    except UnicodeDecodeError:
        pass
    text = data.decode(errors="surrogateescape")
    start = text[:_SAMPLE]
    if re.search("[°²³µÀ-ÿ]", start) and not re.search("[\udc80-\udcff]{3}", start):
        # Rows from an older program were added to a UTF-8 file.
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        return text.translate(strays), "a mix of utf-8 and cp1252"
    guess = _code_page(data)
    return data.decode(guess, errors="replace"), guess


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _repaired(text: str) -> str:
    """Undo "mÂ³/h": UTF-8 that was opened as Windows text and saved again."""
    text = text.removeprefix("ï»¿")
    return _UTF8_READ_AS_WESTERN.sub(lambda found: found[0].encode("latin-1").decode(), text)


def _code_page(data: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[max(0, first.start() - 100) if first else 0 :][:_SAMPLE]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 3:
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
        if best := from_bytes(words, cp_isolation=_EASTERN).best():
            return best.encoding
    return max(_WESTERN, key=lambda page: len(_LIKELY.findall(sample.decode(page, "replace"))))
