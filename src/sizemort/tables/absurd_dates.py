"""Workbooks with a huge number formatted as a date or duration, on which the reader stops."""

import io
import re
import zipfile

_HUGE = rb"v>-?(?:\d{9}|[\d.]+[eE]\+?\d)"
_STYLED_HUGE = re.compile(rb""" s=["']\d+["'](?=[^<>]*>(?:<f[^<]*(?:</f>)?)?\s*<""" + _HUGE + b")")
_XLS_STYLE = re.compile(rb"(\xe0\x00\x14\x00..)..", re.DOTALL)  # to its font, then its format


def xlsx_with_huge_numbers_plain(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        changed: dict[str, bytes] = {}
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and re.search(
                _HUGE, xml := archive.read(member)
            ):
                xml, count = _STYLED_HUGE.subn(b"", xml)
                changed |= {member: xml} if count else {}
        if not changed:
            return content
        with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
            for member in archive.namelist():
                copy.writestr(member, changed.get(member) or archive.read(member))
    return out.getvalue()


def xls_with_all_numbers_plain(content: bytes) -> bytes:
    return _XLS_STYLE.sub(lambda style: style[1] + b"\0\0", content)
