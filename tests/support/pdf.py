"""Reading PDFs back with a library that the product does not use."""

import io

from pypdf import PdfReader


def page_texts(data):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages]


def squeezed(text):
    """Without the spaces that wrapping and grouping add."""
    return "".join(text.replace("\u200b", "").split())
