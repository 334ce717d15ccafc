"""A file as a response."""

from io import BytesIO

from django.http import FileResponse

# Stated here, since the system's own table differs from machine to machine.
MEDIA_TYPES = {
    "csv": "text/csv",
    "inp": "text/plain",
    "pdf": "application/pdf",
    "toml": "application/toml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(name: str, data: bytes) -> FileResponse:
    """Django escapes the name in the header."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return FileResponse(
        BytesIO(data),
        as_attachment=True,
        filename=printable.replace("/", "-"),
        content_type=MEDIA_TYPES.get(name.rpartition(".")[2], "application/octet-stream"),
    )
