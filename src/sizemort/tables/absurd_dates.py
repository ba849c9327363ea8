"""Workbooks with a huge number formatted as a date or duration, on which the reader stops."""

import io
import re
import zipfile

_HUGE = rb"v>-?(?:\d{9}|[\d.]+[eE]\+?\d)"
_STYLED_HUGE = re.compile(rb""" s=["']\d+["'](?=[^<>]*>(?:<f[^<]*(?:</f>)?)?\s*<""" + _HUGE + b")")
_XLS_STYLE = re.compile(rb"(\xe0\x00\x14\x00..)..", re.DOTALL)  # to its font, then its format


def xlsx_with_huge_numbers_plain(content: bytes) -> bytes:
    """Return an xlsx file with the format taken off each huge number, so that none is a date."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        changed: dict[str, bytes] = {}
        for member in archive.namelist():
            if not member.startswith("xl/worksheets/"):
                continue
            xml = archive.read(member)
            if re.search(_HUGE, xml):
                xml, count = _STYLED_HUGE.subn(b"", xml)
                if count:
                    changed[member] = xml
        if not changed:
            return content
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as copy:
            for member in archive.namelist():
                copy.writestr(member, changed.get(member) or archive.read(member))
    return out.getvalue()


def xls_with_all_numbers_plain(content: bytes) -> bytes:
    """Return an xls file in which every style has the General format, so that none is a date."""
    return _XLS_STYLE.sub(lambda style: style[1] + b"\0\0", content)
