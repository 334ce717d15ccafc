"""An uploaded logo, drawn afresh as a small PNG so that nothing but its pixels is kept."""

import struct
import warnings
from io import BytesIO

from PIL import Image, ImageOps

from calcs.errors import InputError

_LARGEST_LOGO = 2 * 2**20
_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
_MOST_PIXELS = 25_000_000
# The box that it is fitted into, in pixels and then in millimetres.
_WIDTH, _HEIGHT, _PRINTED_WIDTH = 720, 240, 36
_LARGEST_IN_FULL_COLOUR = 100_000
_DAMAGED = (OSError, ValueError, SyntaxError, EOFError, struct.error)


def check_logo_size(size: int) -> None:
    if size > _LARGEST_LOGO:
        raise InputError.at("logo", "is larger than 2 MB; save a smaller copy and choose that")


def redrawn_logo(data: bytes) -> bytes:
    check_logo_size(len(data))
    picture = _pixels(data)
    # The box is wide, so a margin of nothing would shrink what is left.
    drawn = picture.getchannel("A").getbbox()
    if drawn is None:
        raise InputError.at("logo", "is wholly transparent")
    picture = picture.crop(drawn)
    picture.thumbnail((_WIDTH, _HEIGHT), Image.Resampling.LANCZOS)
    bare = Image.frombytes("RGBA", picture.size, picture.tobytes())
    png = _png(bare)
    return png if len(png) <= _LARGEST_IN_FULL_COLOUR else _png(bare.quantize())


def _pixels(data: bytes) -> Image.Image:
    too_many = InputError.at("logo", "has more than 25 million pixels; save a smaller copy")
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(BytesIO(data), formats=_FORMATS)
            # Only the header has been read so far.
            if picture.width * picture.height <= _MOST_PIXELS:
                return _in_colour(ImageOps.exif_transpose(picture))
    except Image.DecompressionBombError:
        raise too_many from None
    except Image.UnidentifiedImageError:
        raise InputError.at(
            "logo", "must be a PNG, JPEG, GIF, WebP or BMP picture; save an SVG or PDF as PNG"
        ) from None
    except _DAMAGED:
        raise InputError.at("logo", "is damaged, and cannot be read to its end") from None
    raise too_many


def _in_colour(picture: Image.Image) -> Image.Image:
    # Pillow would clip 16-bit grey to white.
    if picture.mode == "I;16":
        picture = picture.point(lambda level: level / 256)
    return picture.convert("RGBA")


def _png(picture: Image.Image) -> bytes:
    """A spreadsheet sizes a picture by its resolution, so that is set to fill the box."""
    fill = max(picture.width / _WIDTH, picture.height / _HEIGHT)
    dots_an_inch = fill * _WIDTH / _PRINTED_WIDTH * 25.4
    output = BytesIO()
    picture.save(output, "PNG", dpi=(dots_an_inch, dots_an_inch))
    return output.getvalue()
