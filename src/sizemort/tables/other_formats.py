"""Files that are neither text nor workbooks: say what they are, and how to get a table out."""

import io
import re
import zipfile
import zlib
from pathlib import PurePath

from sizemort.errors import InputError
from sizemort.tables import limits

_R_DATA = 'write.csv(get(load("{}")[1]), "table.csv", row.names = FALSE)'
_R_OBJECT = 'write.csv(readRDS("{}"), "table.csv", row.names = FALSE)'
_OF_A_WORKBOOK = r"xl/|content\.xml$|\[Content_Types\]\.xml$"
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".csv.gz", ".dat", ".ss")
_HIDDEN = re.compile(r"/$|(^|/)(\.|__MACOSX)")
_NO_DATA = re.compile(
    r"(^|/)(read.?me|disclaimer|notice|licen[cs]e|citation)[^/]*$|\.(pdf|html?|xml|docx?)$", re.I
)
_OTHERS = {
    b"PAR1": "a Parquet file",
    b"ARROW1": "a Feather file",
    b"SQLite format 3": "an SQLite database",
    b"\0\1\0\0Standard ": "an Access database",
    b"%PDF-": "a PDF",
    b"<!DOCTYPE html": "a web page",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"MATLAB 5": "a MATLAB file",
    b"\x89HDF": "an HDF5 or NetCDF file",
}


def archived_tables(name: str, content: bytes) -> dict[str, bytes] | None:
    """Return the files in a zip that may be tables; None if it is no zip, or is a workbook."""
    if not content.startswith(b"PK\x03\x04"):
        return None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if any(re.match(_OF_A_WORKBOOK, member) for member in archive.namelist()):
                return None
            files = [
                one
                for one in archive.infolist()
                if not _HIDDEN.search(one.filename)
                and (one.filename.casefold().endswith(_TABLES) or not _NO_DATA.search(one.filename))
            ]
            if sum(one.file_size for one in files) > limits.FILE_BYTES:
                raise InputError(f"{name} is too large once unpacked. Take out the table you need.")
            return {one.filename: archive.read(one) for one in files}
    except (zipfile.BadZipFile, ValueError, EOFError, zlib.error) as error:
        raise InputError(
            f"{name} is a zip or workbook that is damaged or cut short ({error}). Copy or "
            "download it again."
        ) from None
    except (RuntimeError, OSError) as error:
        raise InputError(f"{name} cannot be unpacked ({error}). Unpack it yourself.") from None


def likely_tables(members: list[str]) -> list[str]:
    """Return the files of a zip that are named like tables, or else all of them."""
    tables = [name for name in members if name.casefold().endswith(_TABLES)]
    notices = ("readme", "disclaimer", "notice", "licence", "license", "citation")
    return (
        [name for name in tables if PurePath(name).stem.casefold() not in notices]
        or tables
        or members
    )


def unpacked(name: str, content: bytes) -> bytes:
    """Return the content, out of gzip if need be. Refuse by name a format that cannot be read."""
    if content.startswith(b"\x1f\x8b"):
        stream = zlib.decompressobj(31)
        try:
            content = stream.decompress(content, limits.FILE_BYTES)
        except zlib.error:
            content = b""
        if not stream.eof or stream.unused_data.strip(b"\0"):
            raise InputError(f"{name} is a gzip file that is too large or damaged. Unpack it.")
    is_packed = content.startswith((b"BZh9", b"\xfd7zXZ"))
    suffix, path = PurePath(name).suffix.casefold(), name.replace("\\", "/")
    for marks, suffixes, line in (
        ((b"RDX2\n", b"RDX3\n"), (".rda", ".rdata"), _R_DATA),
        ((b"X\n\0\0\0",), (".rds",), _R_OBJECT),
    ):
        if content.startswith(marks) or (is_packed and suffix in suffixes):
            raise InputError(
                f"{name} is in R's own format ({suffixes[0]}). Write it as CSV, in R: "
                f"{line.format(path)}"
            )
    for mark, kind in _OTHERS.items():
        if content.startswith(mark):
            raise InputError(f"{name} is {kind}, not text or a workbook. Export the table as CSV.")
    return content
