"""``report.html``: one page that needs no network and no other file. Whatever came from a user's file is escaped."""

import base64
import datetime as dt
import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from gridsurr import __version__
from gridsurr.errors import listing, without_folders
from gridsurr.notes import Message, Notes
from gridsurr.options.calls import NOT_RECORDED, Call, flag_of
from gridsurr.report.figures.charts import panels_of
from gridsurr.report.pages.page_tables import ROWS_SHOWN, PageTable, table_view
from gridsurr.resources import bundled

# With those of the map, these keep a national page under 15 MB.
IMAGE_BYTES, TABLE_BYTES = 1_500_000, 1_500_000
_MOST_PICTURES = 4  # of a section
_ROOM_FOR_WARNINGS = 4  # past these, the small ones are folded away


@dataclass
class Section:
    """``text`` is a paragraph or several. ``tables`` are DataFrames or `PageTable`s, or a mapping from their captions.

    ``images`` are PNG files or charts under the report's folder, or a mapping from their captions. A section that
    ``leads`` stands on the first screen.
    """

    title: str
    text: str | Sequence[str] = ""
    tables: Sequence[pd.DataFrame | PageTable] | Mapping[str, pd.DataFrame | PageTable] = field(default_factory=list)
    images: Sequence[Path] | Mapping[str, Path] = field(default_factory=list)
    leads: bool = False
    most_pictures: int = _MOST_PICTURES


def _captioned(items: Any) -> list[tuple[str, Any]]:
    return list(items.items()) if isinstance(items, Mapping) else [("", item) for item in items]


@dataclass(frozen=True)
class _Picture:
    """A PNG file on the page."""

    path: Path
    caption: str = ""

    @property
    def alt(self) -> str:
        return self.caption or f"Picture: {self.path.stem}"

    @property
    def data(self) -> str:
        return base64.b64encode(self.path.read_bytes()).decode()

    @property
    def inches(self) -> float:
        """Its own width, at which it is printed so that its lettering keeps its size."""
        from PIL import Image

        with Image.open(self.path) as image:
            return round(image.width / image.info.get("dpi", (96,))[0], 2)


@dataclass
class _Budget:
    """Turns sections into what the template needs, within the bytes that are left."""

    folder: Path
    words: Callable[[str], str]
    image_room: int = IMAGE_BYTES
    table_room: int = TABLE_BYTES

    def section(self, section: Section) -> dict[str, Any]:
        """What the template needs of one section."""
        tables = []
        for caption, table in _captioned(section.tables):
            tables.append(table_view(self.words(caption), table, self.table_room * 2 // 3))
            self.table_room -= len(tables[-1]["data"])
        images = _captioned(section.images)
        charts = [panel for _, path in images if path.suffix == ".svg" for panel in panels_of(path)]
        files = [(caption, path) for caption, path in images if path.suffix != ".svg"]
        pictures, beside = self._pictures(files, section.most_pictures)
        paragraphs = [section.text] if isinstance(section.text, str) else section.text
        words = {"title": self.words(section.title), "text": [self.words(text) for text in paragraphs if text]}
        return words | {"tables": tables, "charts": charts, "pictures": pictures, "beside": beside}

    def _pictures(self, images: list[tuple[str, Path]], most: int) -> tuple[list[_Picture], str]:
        """The first pictures, and the names of the rest. Those are no links, since the page may travel alone."""
        pictures, rest = list[_Picture](), []
        for caption, path in images:
            if len(pictures) == most or path.stat().st_size > self.image_room:
                rest.append(path)
                continue
            self.image_room -= path.stat().st_size
            pictures.append(_Picture(path, self.words(caption)))
        where = rest and rest[0].parent.relative_to(self.folder).as_posix()
        return pictures, f"More are in the run's folder, in {where}/: {listing(p.name for p in rest)}." if rest else ""


def _is_file(value: Any) -> bool:
    return isinstance(value, Path) or (isinstance(value, str) and "." in value and os.path.isfile(value))  # noqa: PTH113


def _word(value: Any) -> str:
    """A setting's value. Files go by name, so that the page does not give away the machine's folders."""
    if _is_file(value):
        return Path(value).resolve().name
    if isinstance(source := getattr(value, "source", None), Path | str):  # a file with its own settings
        return Path(source).name
    return without_folders(str(value)) if isinstance(value, str | int | float | dt.date) else "(in memory)"


def _what_was_run(call: Call, facts: Mapping[str, str]) -> dict[str, str]:
    words, inputs = ["gridsurr", call.command], []
    for name in (name for name in call.settings if name not in ("out", *NOT_RECORDED)):
        row = call.rows[name]
        for value in call.values(name):
            if not row.positional:
                words.append(flag_of(name, row))
            if row.kind != "switch":
                words.append(_word(value))
            if row.kind == "table" or _is_file(value):
                inputs.append(_word(value))
    made = f"{dt.date.today()}, by gridsurr {__version__}"
    return {"Command": shlex.join(words), "Inputs": listing(inputs, 12), **facts, "Made": made}


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    return environment.from_string(bundled("report/assets/page.html").read_text(encoding="utf-8"))


def write_report(
    path: Path,
    title: str,
    sections: Sequence[Section],
    notes: Notes,
    interactive: Mapping[str, str] | None = None,
    *,
    call: Call | None = None,
    facts: Mapping[str, str] | None = None,
    stand_in: Path | None = None,
    image_bytes: int = IMAGE_BYTES,
) -> None:
    """Write the page: what was run, the leading sections and the warnings; then the map, the rest, and the notes.

    Args:
        path: The page's file.
        title: Its heading.
        sections: Its parts.
        notes: The run's warnings and notes.
        interactive: The map, from `web_map`.
        call: What was run.
        facts: More about that, such as its period.
        stand_in: A picture to show in place of the map, where scripts are off.
        image_bytes: The room for all pictures.
    """
    paths = [Path(path), *(call.inputs if call else ())]
    if call:
        paths += [given for name in call.settings for given in call.inputs_of(name)]

    def words(text: str) -> str:
        return without_folders(notes.spell(text), paths)

    def with_stakes(warnings: list[Message]) -> list[tuple[str, str]]:
        return [(words(text), text.stake if text.share else "") for text in warnings]

    layout = _Budget(Path(path).parent, words, image_bytes)
    shown, folded = notes.shown_and_folded(_ROOM_FOR_WARNINGS)
    style, script = (bundled(f"report/assets/page.{kind}").read_text(encoding="utf-8") for kind in ("css", "js"))
    page = _template().render(
        title=words(title),
        about=_what_was_run(call, facts or {}) if call else {},
        leading=[layout.section(section) for section in sections if section.leads],
        sections=[layout.section(section) for section in sections if not section.leads],
        warnings=with_stakes(shown),
        smaller_warnings=with_stakes(folded),
        notes=list(map(words, notes.remarks)),
        map=interactive,
        stand_in=[_Picture(stand_in)] if stand_in and stand_in.suffix == ".png" else [],
        style=style,
        script=script,
        rows_shown=ROWS_SHOWN,
    )
    Path(path).write_text(page, encoding="utf-8", newline="\n", errors="replace")
