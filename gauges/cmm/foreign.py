"""Files that are neither readings nor outlines, known by how they start."""

import re

from gauges.files.source import Source
from metrology.errors import InputError
from metrology.message import Message

_EXPORT = Message("Export the outline as DXF, or the measured points as CSV.")
_SAVE_IMAGE = Message("Save it as PNG.")
_NAME_OTHER = Message("Name a table of readings, an image, a DXF drawing or a table of points.")
_KINDS = (
    (rb"%PDF-", "PDF", _NAME_OTHER),
    (rb"\s*ISO-10303-21", "STEP", _EXPORT),
    (rb".{72}S {0,6}0{0,6}1\r?\n", "IGES", _EXPORT),
    (rb"\s*solid[^\n]*\n\s*facet", "STL", _EXPORT),
    (rb"AC10[0-9]{2}\0", "DWG", _EXPORT),
    (rb"(?s)\s*(<\?xml.{0,400})?<svg", "SVG", _EXPORT),
    (rb"GIF8[79]a", "GIF", _SAVE_IMAGE),
    (rb"(?s)RIFF....WEBP", "WebP", _SAVE_IMAGE),
    (rb"(?s)....ftyp(hei|mif|avi)", "HEIF", _SAVE_IMAGE),
    (rb'\s*\{\s*"', "JSON", _NAME_OTHER),
    (rb"(?sm).*^\[inner\]\s*$.*^teeth *=", "TOML", _NAME_OTHER),
    (rb"SQLite format 3\0", "SQLite", Message("Name stored records with --db.")),
)
_DXF = re.compile(rb"\s*(999\s*\n[^\n]*\n\s*)*0\s*\nSECTION\s|AutoCAD Binary DXF")


def is_dxf(source: Source) -> bool:
    """Whether the file is named as a DXF drawing, or starts as one."""
    return source.suffix == ".dxf" or bool(_DXF.match(source.data[:1000]))


def refuse_foreign(source: Source) -> None:
    """Raise InputError for a kind of file that rotorqc does not measure, and say which it is."""
    for start, kind, advice in _KINDS:
        if re.match(start, source.data[:1000]):
            raise InputError(
                Message(
                    "{file}: this is a file in the {kind} format, not readings or an outline. "
                    "{advice}",
                    file=source.name,
                    kind=kind,
                    advice=advice,
                )
            )
