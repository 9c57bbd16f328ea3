"""``report.html``: one page that needs no network. Whatever came from a user's file is escaped."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from gridsurr import __version__
from gridsurr.notes import Notes
from gridsurr.report.numbers import shown
from gridsurr.resources import bundled

MOST_ROWS = 3_300  # every county
IMAGE_BYTES = 4_000_000  # pictures past this are linked, so that a national report stays under 15 MB


@dataclass
class Section:
    """``text`` is a paragraph or several. ``tables`` are DataFrames, or a mapping from their captions.

    ``images`` are PNG or SVG files under the report's folder, or a mapping from their captions.
    """

    title: str
    text: str | Sequence[str] = ""
    tables: Sequence[pd.DataFrame] | Mapping[str, pd.DataFrame] = field(default_factory=list)
    images: Sequence[Path] | Mapping[str, Path] = field(default_factory=list)


def _captioned(items: Any) -> list[tuple[str, Any]]:
    return list(items.items()) if isinstance(items, Mapping) else [("", item) for item in items]


def _table(caption: str, frame: pd.DataFrame) -> dict[str, Any]:
    head = frame.head(MOST_ROWS)
    return {
        "caption": caption,
        "columns": [(str(name).replace("_", " "), column.dtype.kind in "iuf") for name, column in head.items()],
        "rows": list(zip(*(shown(column) for _, column in head.items()), strict=True)),
        "more": len(frame) - len(head),
    }


def write_report(
    path: Path, title: str, sections: Sequence[Section], notes: Notes, interactive: Mapping[str, str] | None = None
) -> None:
    """Write the page: warnings first, then the sections, then the run's notes. ``interactive`` is from `web_map`."""
    room, parts = IMAGE_BYTES, []
    for section in sections:
        images = []
        for caption, image in _captioned(section.images):
            data = Path(image).read_bytes()
            room -= len(data)
            link = Path(image).relative_to(Path(path).parent).as_posix() if room < 0 else ""
            encoded = "" if link else base64.b64encode(data).decode()
            images.append({"caption": caption, "alt": caption or Path(image).stem, "data": encoded, "link": link})
            images[-1]["type"] = "svg+xml" if Path(image).suffix == ".svg" else "png"
        paragraphs = [section.text] if isinstance(section.text, str) else section.text
        tables = [_table(*item) for item in _captioned(section.tables)]
        parts.append(
            {
                "title": section.title,
                "text": [notes.spell(text) for text in paragraphs if text],
                "tables": tables,
                "images": images,
            }
        )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    page = environment.from_string(bundled("report/assets/page.html").read_text(encoding="utf-8")).render(
        title=title,
        version=__version__,
        sections=parts,
        warnings=list(map(notes.spell, notes.warnings)),
        notes=list(map(notes.spell, notes.remarks)),
        map=interactive,
    )
    Path(path).write_text(page, encoding="utf-8", newline="\n", errors="replace")
