"""A modelling platform's SRGDESC, AGREF and surrogate files: read as far as needed, and written again with changes."""

import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import wrap

import pandas as pd

from gridsurr import __version__
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.agpro import SurrogateFile, agpro_lines, parse_agpro, settled, write_agpro
from gridsurr.formats.smoke.agref import agref_line, parse_agref
from gridsurr.formats.smoke.srgdesc import Description, read_srgdesc, srgdesc_line
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.spatial.grid import Grid
from gridsurr.tables import SURROGATE, empty, stack
from gridsurr.tabular.text import header_text, read_lines, read_text

_PAIR = ["code", "fips"]
Origins = dict[str, str]  # for each county, the wells that its rows were made from


@dataclass(frozen=True, eq=False)
class Platform:
    """``folder`` holds the surrogate files, and ``crossref`` has the AGREF's rows with their lines."""

    srgdesc: Path
    agref: Path
    folder: Path
    grid: Grid
    entries: list[Description]
    crossref: pd.DataFrame
    parsed: dict[str, SurrogateFile] = field(default_factory=dict)

    @classmethod
    def read(cls, srgdesc: Path, agref: Path, folder: Path | None) -> "Platform":
        """Read a platform's two lists. Its surrogate files are in ``folder``, or else beside its SRGDESC.

        Args:
            srgdesc: Its SRGDESC.
            agref: Its gridding cross-reference.
            folder: That of its surrogate files.
        """
        return cls(srgdesc, agref, folder or srgdesc.parent, *read_srgdesc(srgdesc), parse_agref(agref))

    @property
    def names(self) -> dict[int, str]:
        """Each listed code's description."""
        return {entry.code: entry.name for entry in reversed(self.entries)}

    @property
    def rules(self) -> pd.DataFrame:
        """The cross-reference as `look_up` takes it."""
        return self.crossref[["fips", "scc", "code"]].drop_duplicates(["fips", "scc"])

    def missing(self, codes: Collection[int]) -> list[Description]:
        """The entries of these codes whose files are not there."""
        return [entry for entry in self.entries if entry.code in codes and not (self.folder / entry.file).is_file()]

    def table(self, codes: Collection[int]) -> pd.DataFrame:
        """The surrogate table of some codes. A national platform has a hundred large files, so no other is read."""
        tables = [empty(SURROGATE)]
        for entry in (entry for entry in self.entries if entry.code in codes and entry not in self.missing(codes)):
            file = self._file(entry.file)
            if len(rows := file.rows[file.rows["code"] == entry.code]):
                tables.append(settled(file._replace(rows=rows), self.folder / entry.file, Notes()))
        return stack([table.astype(SURROGATE) for table in tables])

    def _file(self, name: str) -> SurrogateFile:
        if name not in self.parsed:
            self.parsed[name] = parse_agpro(self.folder / name)
            if not self.parsed[name].grid.same_cells(self.grid):
                raise GridsurrError(f"{name} has another grid than {self.srgdesc}. Name its files with `srgpro_path=`.")
        return self.parsed[name]

    def write_added(
        self,
        stage: Stage,
        table: pd.DataFrame,
        added: list[Description],
        rows: pd.DataFrame,
        origins: Origins,
        notes: Notes,
    ) -> None:
        """The platform with further surrogates, and with AGREF ``rows`` in place of its own for the same sources.

        Args:
            stage: Where the files wait.
            table: Our rows, under their new codes.
            added: The SRGDESC row of each new code.
            rows: The new AGREF rows.
            origins: The wells behind each county, for the headers.
            notes: Told what was adjusted or doubted.
        """
        for entry in added:
            of_code = table[table["code"] == entry.code]
            comments = [f"SRGDESC={entry.code},{entry.name}", *_provenance("made", of_code, origins)]
            write_agpro(stage.path(entry.file), self.grid, of_code, comments)
        self._copy_files(stage, (), notes)
        lines = [line for line in read_lines(self.srgdesc) if not line.startswith("#MONTHLY=")]
        _write_lines(stage.path("SRGDESC.txt"), [*lines, *map(srgdesc_line, added)])
        lines, replaced = read_lines(self.agref), self.crossref.merge(rows[["fips", "scc"]])["line"]
        for number in replaced:
            lines[number - 1] = f"# replaced below: {lines[number - 1]}"
        if len(replaced):
            notes.info(f"{count(len(replaced), 'row')} of {self.agref.name} for the same sources became comments.")
        lines += ["# Added by gridsurr", *(agref_line(*row) for row in rows.itertuples(index=False))]
        _write_lines(stage.path("AGREF.txt"), lines)

    def write_replaced(self, stage: Stage, table: pd.DataFrame, origins: Origins, notes: Notes) -> None:
        """The platform with the counties of ``table`` in place of its own. Every other line stays as it is.

        Args:
            stage: Where the files wait.
            table: Our rows, under the platform's codes.
            origins: The wells behind each county, for the header of each file that is edited.
            notes: Told what was adjusted or doubted.
        """
        if self.folder.resolve() == stage.target.resolve():
            raise GridsurrError(f"{stage.target} holds the platform's own files, which stay. Choose another `out=`.")
        edits: dict[str, list[pd.DataFrame]] = {}
        for code, rows in table.groupby("code"):
            edits.setdefault(self._home(int(code), rows["fips"]), []).append(rows)
        pairs = table[_PAIR].drop_duplicates().astype({"fips": "str"})
        touched = dict.fromkeys(entry.file for entry in self.entries if entry.code in set(pairs["code"]))
        for name in touched:
            if not _stays_in(stage, name):
                raise GridsurrError(f"{self.srgdesc} lists {name}, which is outside its folder. Move it there.")
            old = self._file(name).rows.astype({"fips": "str"}).merge(pairs, on=_PAIR)
            lines = _with_rows(self.folder / name, old, edits.get(name, []))
            edited = pd.concat([rows[_PAIR] for rows in (old, *edits.get(name, []))])
            under = next((at + 1 for at, line in enumerate(lines) if line.lstrip().upper().startswith("#GRID")), 0)
            lines[under:under] = [f"#{line}" for line in _provenance("replaced", edited, origins)]
            _write_lines(stage.path(name), lines)
        self._copy_files(stage, touched, notes)
        shutil.copyfile(self.agref, stage.path("AGREF.txt"))
        if "\n#MONTHLY=" in read_text(self.srgdesc):  # the months of a platform that we wrote are not copied
            lines = read_lines(self.srgdesc)
            _write_lines(stage.path("SRGDESC.txt"), [line for line in lines if not line.startswith("#MONTHLY=")])
        else:
            shutil.copyfile(self.srgdesc, stage.path("SRGDESC.txt"))

    def _home(self, code: int, counties: pd.Series) -> str:
        """The file for some counties' rows: of a code's files, the first with most rows of their states."""
        states = {fips[:-3] for fips in counties.unique()}

        def rank(entry: Description) -> tuple[int, bool]:
            rows = self._file(entry.file).rows
            listed = rows["fips"][rows["code"] == code].astype("str")
            return int(listed.str[:-3].isin(states).sum()), entry.region.upper().startswith("US")

        return max((entry for entry in self.entries if entry.code == code), key=rank).file

    def _copy_files(self, stage: Stage, but: Collection[str], notes: Notes) -> None:
        """SMOKE looks for all surrogate files in one folder, so the platform's join ours."""
        if self.folder.resolve() == stage.target.resolve():
            return
        names = list(dict.fromkeys(entry.file for entry in self.entries if entry.file not in but))
        found = [name for name in names if _stays_in(stage, name) and (self.folder / name).is_file()]
        for name in found:
            shutil.copyfile(self.folder / name, stage.path(name))
        if left := [name for name in names if name not in found]:
            notes.warn(
                f"The platform's {listing(left, 4)} could not be taken from {self.folder}. Name their folder with "
                "`srgpro_path=`, or copy the new surrogate files to it."
            )


def _provenance(verb: str, rows: pd.DataFrame, origins: Origins) -> list[str]:
    """Lines for a file's header: which counties of which codes are ours, and from which wells."""
    pairs, lines = rows[_PAIR].astype({"fips": "str"}).drop_duplicates(), []
    for (code, origin), counties in pairs.groupby(["code", pairs["fips"].map(origins)])["fips"]:
        how_many = count(len(counties), "county", "counties")
        text = f"gridsurr {__version__} {verb} code {code} in {how_many}, from {origin}: {' '.join(sorted(counties))}"
        lines += wrap(header_text(text, len(text)), 100, subsequent_indent="  ", break_on_hyphens=False)
    return lines


def _stays_in(stage: Stage, name: str) -> bool:
    return (stage.root / name).resolve().is_relative_to(stage.root.resolve())


def _with_rows(path: Path, old: pd.DataFrame, tables: list[pd.DataFrame]) -> list[str]:
    """A file's lines without ``old``. A county's new rows stand where its old ones began, or else at the end."""
    lines: list[str | None] = list(read_text(path).removesuffix("\n").split("\n"))
    starts = old.groupby(_PAIR)["line"].min()
    for number in old["line"]:
        lines[number - 1] = None
    for table in tables:
        texts = pd.Series(agpro_lines(table), table.index)
        for pair, county_lines in texts.groupby([table["code"], table["fips"].astype("str")]):
            if pair in starts.index:
                lines[starts[pair] - 1] = "\n".join(county_lines)
            else:
                lines.append("\n".join(county_lines))
    return [line for line in lines if line is not None]


def _write_lines(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
