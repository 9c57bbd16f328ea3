"""Bytes to text, and the lines and fields of SMOKE's small files."""

import math
import re
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from gridsurr.errors import GridsurrError, quoted

MOST_TEXT_BYTES = 2 * 1024**3
MOST_LINE_CHARS = 100_000
NARROW = ("utf_8", "cp1252")
ENCODINGS = (*NARROW, "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be")
_START_BYTES = 200_000
_FIELD = re.compile(r"""[ \t]*(?:"([^"]*)"|'([^']*)'|([^\s,;!]*))[ \t]*([,;]?)""")


def text_match(data: bytes, encodings: tuple[str, ...] = ENCODINGS) -> CharsetMatch | None:
    """The text of some bytes, with its encoding; None if they are no text in any of the ``encodings``."""
    return from_bytes(data, cp_isolation=list(encodings), threshold=1, preemptive_behaviour=False).best()


def decode(data: bytes, name: object, encodings: tuple[str, ...] = ENCODINGS) -> str:
    """The text of some bytes of the file ``name``."""
    match = text_match(data, encodings)
    if match is None:
        raise GridsurrError(f"{name} is not text in UTF-8, UTF-16, UTF-32 or Windows-1252. Save it as UTF-8.")
    return str(match)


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
    text = decode(Path(path).read_bytes(), path)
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
    """A whole number in the ``text`` of a field. ``where`` and ``what`` name the place and the field in an error."""
    value = fortran_number(text, where, what)
    if value != int(value) or abs(value) >= 2**31:
        raise GridsurrError(f"{where}: {what} is {quoted(text)}. It must be a whole number of at most 9 digits.")
    return int(value)


def header_text(text: str, most: int = 60) -> str:
    """Someone's words made safe for a SMOKE or I/O API header: one short line of ASCII, with no quote or ``!``."""
    return " ".join(re.sub(r"""[^ -~]|["'!]""", " ", text).split())[:most].strip()


def first_bytes(path: Path, size: int) -> bytes:
    """About ``size`` bytes from the start of a file, cut so as to part no character."""
    with Path(path).open("rb") as file:
        data = file.read(size)
    return data if len(data) < size or b"\0" in data else data[: data.rfind(b"\n") + 1 or size]


def start_of(path: Path) -> str:
    """The first 200 kB of a file as text, to tell what kind of file it is. Empty if it is no text."""
    match = text_match(first_bytes(path, _START_BYTES))
    return "" if match is None else re.sub(r"\r+\n?", "\n", str(match))
