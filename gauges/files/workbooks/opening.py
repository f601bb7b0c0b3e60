"""Telling the kinds of workbook apart, and refusing a damaged one."""

import io
import zipfile

from gauges.files.source import MEGABYTE, Source
from gauges.files.workbooks.ods import read_ods
from gauges.files.workbooks.page import Page
from gauges.files.workbooks.xls import read_xls
from gauges.files.workbooks.xlsx import read_xlsx
from metrology.errors import InputError
from metrology.message import Message

_UNPACKED_LIMIT_MB = 500


def read_workbook(source: Source, *, zipped: bool) -> list[Page]:
    """Every sheet of a workbook, hidden ones too."""
    try:
        return _read_zipped(source) if zipped else read_xls(source)
    except InputError:
        raise
    except Exception:  # the zip, XML and xls layers each raise errors of their own
        raise InputError(
            Message(
                "{file}: this is not a workbook, or it is damaged or has a password. Save it again "
                "as .xlsx without a password, or as CSV.",
                file=source.name,
            )
        ) from None


def _read_zipped(source: Source) -> list[Page]:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > _UNPACKED_LIMIT_MB * MEGABYTE:
            raise InputError(
                Message(
                    "{file}: the workbook unpacks to over {most} MB. Save it as CSV.",
                    file=source.name,
                    most=_UNPACKED_LIMIT_MB,
                )
            )
        read = read_ods if "content.xml" in archive.namelist() else read_xlsx
        return read(source.name, archive)
