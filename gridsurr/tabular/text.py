"""Bytes to text, and the lines and fields of SMOKE's small files."""

import codecs
import math
import re
from pathlib import Path

from gridsurr.errors import GridsurrError, quoted

MOST_TEXT_BYTES = 2 * 1024**3
MOST_LINE_CHARS = 100_000
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FIELD = re.compile(r"""[ \t]*(?:"([^"]*)"|'([^']*)'|([^\s,;!]*))[ \t]*([,;]?)""")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32 if a file's first bytes show it, with or without a byte order mark."""
    for mark, name in _BOMS:
        if start.startswith(mark):
            return name
    head = start[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) * 0.4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None


def decode(data: bytes) -> str:
    """UTF-8 where the bytes allow it, else Windows' western code page."""
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def check_file(path: Path, most_bytes: int) -> None:
    """Refuse a file that is absent, empty or over a limit."""
    if not path.is_file():
        raise GridsurrError(f"{path} is {'a folder, not a file' if path.is_dir() else 'not there'}. Check the path.")
    size = path.stat().st_size
    if not size:
        raise GridsurrError(f"{path} is empty. Download or save it again.")
    if size > most_bytes:
        raise GridsurrError(f"{path} has {size:,} bytes; the limit for its kind is {most_bytes:,}. Split it.")


def read_text(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> str:
    """A text file in any usual encoding, with ``\\n`` ending its lines."""
    check_file(Path(path), most_bytes)
    data = Path(path).read_bytes()
    wide = wide_encoding(data)
    text = data.decode(wide, errors="replace") if wide else decode(data)
    if "\0" in text:
        raise GridsurrError(f"{path} is not a text file. Unpack it, or save it as text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_lines(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> list[str]:
    """The lines of a text file: line ``n`` is item ``n - 1``."""
    lines = read_text(path, most_bytes).replace("\xa0", " ").removesuffix("\n").split("\n")
    if max(map(len, lines)) > MOST_LINE_CHARS:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MOST_LINE_CHARS)
        raise GridsurrError(
            f"{path}, line {number} passes the limit of {MOST_LINE_CHARS:,} characters. Check the file."
        )
    return lines


def split_fields(line: str) -> list[str]:
    """A line as SMOKE splits it: at spaces, tabs, commas and semicolons, outside quotes, up to a ``!``.

    >>> split_fields('USA, 685,"Gas, all"  AGPRO.txt ! a comment')
    ['USA', '685', 'Gas, all', 'AGPRO.txt']
    """
    fields = []
    for match in _FIELD.finditer(line):
        double, single, bare, separator = match.groups()
        if bare == "" and not separator:
            break
        fields.append(next(part for part in (double, single, bare) if part is not None).strip())
    while fields and not fields[-1]:
        fields.pop()
    return fields


def data_lines(path: Path, most_bytes: int = MOST_TEXT_BYTES) -> list[tuple[int, list[str]]]:
    """The number and fields of each line that is neither blank nor a ``#`` comment."""
    lines = enumerate(read_lines(path, most_bytes), 1)
    split = ((number, split_fields(line)) for number, line in lines if not line.lstrip(' \t"').startswith("#"))
    return [(number, fields) for number, fields in split if fields]


def fortran_number(text: str, where: str, what: str) -> float:
    """A finite number, also as Fortran writes it (``36.D3``)."""
    try:
        value = float(text.lower().replace("d", "e").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise GridsurrError(f"{where}: {what} is {quoted(text)}. It must be a number.")
    return value


def whole_number(text: str, where: str, what: str) -> int:
    value = fortran_number(text, where, what)
    if value != int(value) or abs(value) >= 2**31:
        raise GridsurrError(f"{where}: {what} is {quoted(text)}. It must be a whole number of at most 9 digits.")
    return int(value)


def header_text(text: str, most: int = 60) -> str:
    """Someone's words made safe for a SMOKE or I/O API header: one short line of ASCII, with no quote or ``!``."""
    return " ".join(re.sub(r"""[^ -~]|["'!]""", " ", text).split())[:most].strip()


def start_of(path: Path) -> str:
    """The first 200 kB of a file as text, to tell what kind of file it is."""
    with Path(path).open("rb") as file:
        data = file.read(200_000)
    wide = wide_encoding(data)
    return re.sub(r"\r+\n?", "\n", data.decode(wide, errors="replace") if wide else decode(data))
