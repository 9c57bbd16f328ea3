"""Write docs/reference from the code: the commands' declarations, the functions' docstrings, and real outputs.

Run it after changing an option, a public function or an output. It stops if a job writes a file or a column that
meanings.toml does not explain, or if that file explains one that is no longer written.
"""

import contextlib
import csv
import inspect
import re
import shlex
import tempfile
import textwrap
import tomllib
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

import pyarrow.parquet as pq
from click.testing import CliRunner

import gridsurr
from gridsurr.cli import gridsurr as program
from gridsurr.cli.flags import help_of, spelled
from gridsurr.options.calls import flag_of
from gridsurr.options.commands import COMMANDS
from gridsurr.options.declaring import Option

DOCS = Path(__file__).resolve().parent
MEANINGS = tomllib.loads((DOCS / "meanings.toml").read_text(encoding="utf-8"))
GENERATED = "<!-- Written by docs/make_reference.py. Change the code or meanings.toml, and run that. -->"


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [[*header], ["---"] * len([*header]), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def prose(text: str) -> str:
    """Words for Markdown, with flags and double-quoted code kept literal."""
    return re.sub(r"(?<![\w`])--[a-z][a-z-]*", r"`\g<0>`", " ".join(text.split()).replace("``", "`"))


def flag_row(name: str, row: Option, command: str) -> tuple[str, str]:
    value = row.metavar or "|".join(row.choices) or {"date": "YYYY-MM-DD"}.get(row.kind, "FILE")
    if row.positional:
        flag = row.metavar or name.upper()
    else:
        flag = flag_of(name, row) if row.kind == "switch" else f"{flag_of(name, row)} {value}"
    words = re.sub(r" +\[default: (.*)\]$", r" Default: \1.", help_of(row, command))
    if row.required and not COMMANDS[command].without_out:
        words += " Required."
    return f"`{flag}`", prose(words)


def commands_page() -> Iterator[str]:
    yield "# Commands"
    yield "Every command also takes `--help`, and `--verbose` to print every note and warning."
    yield table(("Command", "Does"), ((f"[`{n}`](#{n})", c.about.partition("\n")[0]) for n, c in COMMANDS.items()))
    seen: dict[tuple[str, str], str] = {}
    for command in COMMANDS.values():
        yield from (
            f"## {command.name}",
            prose(spelled(command.about, command.name)),
            f"```text\n{command.example}\n```",
        )
        listed: set[str] = set()
        for title, rows in command.subjects:
            lines = [flag_row(name, row, command.name) for name, row in rows.items() if name not in listed]
            listed |= rows.keys()
            firsts = {seen.setdefault(line, command.name) for line in lines}
            if len(lines) > 1 and len(firsts) == 1 and (first := firsts.pop()) != command.name:
                flags = ", ".join(f"`{flag.strip('`').split()[0]}`" for flag, _ in lines)
                yield f"**{title}**, as for [`{first}`](#{first}): {flags}."
            elif lines:
                yield table((title, "Meaning"), lines)


def docstring_parts(function: object) -> dict[str, str]:
    first, *rest = re.split(r"^(Args|Returns|Examples):\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return {"about": first} | {
        name: textwrap.dedent(text).strip() for name, text in zip(rest[::2], rest[1::2], strict=True)
    }


def python_page() -> Iterator[str]:
    yield "# Python functions"
    yield "Import them from `gridsurr`. The examples also use pandas, as `pd`. See [Python](../python-api.md)."
    names = sorted(gridsurr.__all__, key=lambda name: (name != "run", name[0].isupper(), name))
    yield ", ".join(f"[`{name}`](#{name.lower()})" for name in names)
    seen: dict[tuple[str, str], str] = {}
    for name in names:
        parts = docstring_parts(function := getattr(gridsurr, name))
        yield from (f"## {name}", *map(prose, parts["about"].strip().split("\n\n")))
        if inspect.isclass(function):
            continue
        given = dict(re.findall(r"^(\w+): (.*(?:\n .*)*)", parts["Args"], re.MULTILINE))
        rows, same = [], dict[str, list[str]]()
        for argument in inspect.signature(function).parameters.values():
            default = "" if argument.default is argument.empty else f"={argument.default!r}"
            star = "*" if argument.kind == argument.VAR_POSITIONAL else ""
            row = f"`{star}{argument.name}{default}`", prose(given[argument.name])
            if argument.kind == argument.KEYWORD_ONLY and (first := seen.setdefault(row, name)) != name:
                same.setdefault(first, []).append(f"`{argument.name}`")
            else:
                rows.append(row)
        yield table(
            ("Argument", "Meaning"), [*rows, *((", ".join(v), f"As for [`{k}`](#{k}).") for k, v in same.items())]
        )
        yield from [f"**Returns:** {prose(parts['Returns'])}"] if "Returns" in parts else ()
        yield f"```pycon\n{re.sub(r'  # doctest:.*', '', parts['Examples'])}\n```"


def columns_of(path: Path) -> list[str]:
    if path.suffix == ".parquet":
        return pq.read_schema(path).names
    if path.suffix != ".csv":
        return []
    lines = (line for line in path.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    return next(csv.reader(lines), [])


def matching(name: str, patterns: Iterable[str]) -> str | None:
    """The first pattern that fits. A key may list several, with spaces between."""
    return next((key for key in patterns if any(fnmatchcase(name, pattern) for pattern in key.split())), None)


def written() -> tuple[dict[str, dict[str, None]], dict[str, dict[str, None]]]:
    """Run the jobs of meanings.toml. Gives each command's kinds of file, and each kind's columns."""
    kinds, columns = dict[str, dict[str, None]](), dict[str, dict[str, None]]()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        Path("examples").symlink_to(DOCS.parent / "examples")
        for name, text in MEANINGS["inputs"].items():
            Path(name).write_text(text)
        for out, line in MEANINGS["jobs"].items():
            result = CliRunner().invoke(program, [*shlex.split(line), "--out", out], catch_exceptions=False)
            assert result.exit_code == 0, result.output
            for path in filter(Path.is_file, sorted(Path(out).rglob("*"))):
                name = re.sub(r"^(non-)?tribal/", "", path.relative_to(out).as_posix())
                name = re.sub(r"^(WRAP\d\d|US_0pt1deg|MERC)/", "GRID/", name)
                kind = matching(name, MEANINGS["files"])
                assert kind, f"{line.split()[0]} writes {name}. Explain it under [files] in meanings.toml."
                kinds.setdefault(line.split()[0], {})[kind] = None
                columns.setdefault(kind, {}).update(dict.fromkeys(columns_of(path)))
    assert not (gone := MEANINGS["files"].keys() - columns.keys()), f"No job writes {gone}. Mend meanings.toml."
    return kinds, columns


def file_name(kind: str) -> str:
    return ", ".join(f"`{pattern}`" for pattern in kind.split())


def files_page() -> Iterator[str]:
    yield "# Output files"
    yield "`GRID` stands for a grid's name. Tons are short tons. Each column is explained [below](#columns)."
    (kinds, columns), seen, used = written(), set[str](), set[str]()
    for command, its_kinds in kinds.items():
        yield f"## {command}"
        rows = []
        for kind in (kind for kind in MEANINGS["files"] if kind in its_kinds and kind not in seen):
            names = [] if kind in MEANINGS["epa-layouts"] else [_column_key(name) for name in columns[kind]]
            used.update(names)
            listed = ", ".join(f"`{name}`" for name in dict.fromkeys(names))
            if columns[kind] and not listed:
                listed = "EPA's"
            rows.append((file_name(kind), MEANINGS["files"][kind], listed))
        if rows:
            yield table(("File", "Holds", "Columns"), rows)
        if earlier := [file_name(kind) for kind in MEANINGS["files"] if kind in its_kinds and kind in seen]:
            yield f"As above: {', '.join(earlier)}."
        seen.update(its_kinds)
    assert not (gone := MEANINGS["columns"].keys() - used), f"No file has the column {gone}. Mend meanings.toml."
    yield "## Columns"
    yield table(("Column", "Meaning"), ((f"`{name}`", words) for name, words in sorted(MEANINGS["columns"].items())))


def _column_key(name: str) -> str:
    """A column's own name, or that of its family: the months, say, or the pollutants."""
    key = name if name in MEANINGS["columns"] else matching(name, MEANINGS["families"])
    assert key, f"Explain the column {name} under [columns] in meanings.toml."
    return MEANINGS["families"].get(key, key)


PAGES = {"commands.md": commands_page, "python.md": python_page, "files.md": files_page}


def page_text(name: str) -> str:
    return "\n\n".join([GENERATED, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / "reference" / page).write_text(page_text(page), encoding="utf-8", newline="\n")
