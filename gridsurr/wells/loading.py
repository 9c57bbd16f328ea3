"""Well files to one located row per well, with an account of everything that was adjusted or doubted."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.notes import Notes
from gridsurr.options.reading_options import WellOptions
from gridsurr.parallel import map_pieces
from gridsurr.periods import month_words
from gridsurr.spatial.datums import parse_crs
from gridsurr.spatial.points import region_index
from gridsurr.spatial.regions import Regions
from gridsurr.tables import WELLS, labelled, stack
from gridsurr.tabular.opening import Batch, Table, open_tables
from gridsurr.wells import boundaries
from gridsurr.wells.codebook import read_codebook
from gridsurr.wells.combine import SHORT_KEYS, combine
from gridsurr.wells.coordinates import choose_coordinates
from gridsurr.wells.doubts import doubt_columns, take_units
from gridsurr.wells.field_values import WellFile
from gridsurr.wells.findings import Findings
from gridsurr.wells.fips import STATES, state_code
from gridsurr.wells.layout import check_choices, header_score, lay_out, parse_choices
from gridsurr.wells.locate import locate, unlocated_shares
from gridsurr.wells.spool import Spool
from gridsurr.wells.well_rows import Summary, read_rows, with_defaults
from gridsurr.wells.years import choose_year


@dataclass
class WellSet:
    """The wells table and what it was made from. ``months`` are those that the production covers, if it says."""

    table: pd.DataFrame
    year: int | None
    counties: Regions
    tribal: Regions | None = None
    months: tuple[int, ...] = ()
    files: list[tuple[WellFile, Summary]] = field(default_factory=list)
    unlocated: pd.DataFrame = field(default_factory=pd.DataFrame)


def load_counties(path: Path | None, column: str | None, notes: Notes) -> Regions:
    if column and not path:
        raise GridsurrError("--county-column names a column of the layer given as --counties. Pass that too.")
    return boundaries.read_regions(path, column, notes) if path else boundaries.counties()


def load_wells(
    paths: Sequence[Path],
    options: WellOptions,
    notes: Notes,
    *,
    monthly: bool = False,
    lenient: bool = False,
    unused: Collection[str] = (),
) -> WellSet:
    """Read, join and locate. ``monthly`` keeps each month's volumes; ``lenient`` only warns of an unsettled choice.

    ``unused`` fields are left unread.
    """
    with Spool(lambda rows: rows["well"].to_numpy() % SHORT_KEYS) as spool:
        files = _read_files(paths, options, unused, spool, notes)
        year = None
        try:
            _check_volumes(files, notes)
            produced = {year for _, summary in files for year, _ in summary.periods if year}
            year = choose_year(options.year, produced, {y for _, s in files for y in s.spud_years}, notes)
        except GridsurrError as error:
            if not lenient:
                raise
            notes.warn(str(error))
        findings, frames = Findings(), []
        for frame, found in map_pieces(partial(_combine, year, monthly), spool.groups(), local=True):
            frames.append(frame)
            findings.extend(found)
    if not frames:
        raise GridsurrError(f"There are no wells in {listing(path.name for path in paths)}: only a header was found.")
    counties = load_counties(options.counties, options.county_column, notes)
    table = locate(stack(frames, consume=True), counties, options.county_tolerance, findings)
    findings.tell(notes)
    wells = WellSet(table[[*WELLS, *(name for name in table if name not in WELLS)]], year, counties, files=files)
    wells.months = _months_covered(files, year, notes)
    wells.unlocated = _tell_unlocated(wells.table, notes)
    if options.tribal:
        wells.tribal = boundaries.read_regions(options.tribal, options.tribal_column, notes, by_name=True)
        inside = region_index(wells.tribal, table["lon"].to_numpy(), table["lat"].to_numpy())
        wells.table["tribe"] = labelled(inside + 1, ["", *wells.tribal.ids])
        notes.info(f"{count(int((inside >= 0).sum()), 'well')} on tribal land.")
    return wells


def _combine(year: int | None, monthly: bool, load: Callable[[], pd.DataFrame]) -> tuple[pd.DataFrame, Findings]:
    return combine(with_defaults(load()), year, monthly)


def _read_files(
    paths: Sequence[Path], options: WellOptions, unused: Collection[str], spool: Spool, notes: Notes
) -> list[tuple[WellFile, Summary]]:
    if not paths:
        raise GridsurrError("No well file was given. Name one or more.")
    if len({Path(path).resolve() for path in paths}) < len(paths):
        raise GridsurrError(f"A file is given twice among {listing(paths)}, and would count twice. Name it once.")
    choices = parse_choices(options.columns)
    recognise = partial(header_score, chosen=tuple(header for _, header in choices))
    with ExitStack() as opened:
        tables = [t for path in paths for t in opened.enter_context(open_tables(path, notes, recognise, options.sheet))]
        check_choices(choices, [name for table in tables for name in table.header])
        sources = _sources(tables, choices, options, notes)
        for source, name in product(sources, unused):
            source.layout.fields.pop(name, None)
        summaries = [Summary() for _ in sources]
        for number, rows, summary in map_pieces(_read_piece, _pieces(tables, sources), label="Reading wells"):
            spool.add(rows)
            summaries[number].extend(summary)
    for source, summary in zip(sources, summaries, strict=True):
        summary.findings.tell(notes, f"{source.name}: ")
        for name in ("type", "status"):
            if codes := [f"{code} ({n:,})" for (f, code), n in summary.unknown_codes.most_common() if f == name]:
                notes.warn(
                    f"{source.name}: unknown well {name} codes, with their rows: {listing(codes, 25)}. "
                    "Their volumes count as production; say what they mean with --well-codes."
                )
    return list(zip(sources, summaries, strict=True))


def _sources(tables: list[Table], choices: list[tuple[str, str]], options: WellOptions, notes: Notes) -> list[WellFile]:
    state = state_code(options.state) if options.state else None
    if options.state and not state:
        names = [name for _, name in STATES.values()]
        raise GridsurrError(
            f"--state {quoted(options.state)} is no state.{suggest(options.state, names)} Use one like CO."
        )
    if options.crs:
        parse_crs(options.crs)
    codes, sources = read_codebook(options.well_codes, notes), []
    for number, table in enumerate(tables):
        twins = sum(other.name == table.name for other in tables) > 1
        name = f"{table.name} (file {number + 1})" if twins else table.name
        layout = lay_out(name, table.header, choices)
        crs = choose_coordinates(layout, table.crs, options.crs)
        take_units(layout, name, table.below, table.title)
        doubt_columns(layout, name)
        if not layout.fields.keys() & {"x", "point", "api", "api_sequence", "fips", "county"}:
            raise GridsurrError(
                f"{name} has no column known as longitude and latitude, API number or county. Its columns are "
                f"{listing(map(quoted, table.header), 20)}. Name them, as in --column longitude=X --column latitude=Y."
            )
        for doubt in layout.doubts:
            notes.warn(doubt)
        sources.append(
            WellFile(name, number, layout, table.decimal, crs, state, options.year, not options.no_sold, codes)
        )
    return sources


def _pieces(tables: list[Table], sources: list[WellFile]) -> Iterator[tuple[WellFile, Callable[[], Batch]]]:
    for table, source in zip(tables, sources, strict=True):
        wanted = sorted({0, *source.layout.fields.values(), *source.layout.volumes})
        yield from ((source, load) for load in table.pieces(wanted))


def _read_piece(piece: tuple[WellFile, Callable[[], Batch]]) -> tuple[int, pd.DataFrame, Summary]:
    return piece[0].number, *read_rows(*piece)


def _check_volumes(files: list[tuple[WellFile, Summary]], notes: Notes) -> None:
    """A daily rate or a lifetime total is never taken for the year's volume, nor passed over in silence."""
    given = {volume.field for source, _ in files for volume in source.layout.volumes.values()}
    for source, _ in files:
        own = {volume.field for volume in source.layout.volumes.values()} | source.layout.off
        for position, volume in source.layout.not_annual.items():
            if volume.field not in own:
                header = source.layout.header[position]
                message = (
                    f"{source.name}: {header} is a {volume.sense}, not a year's volume, and no other column there "
                    f'gives {volume.field}. Pass --column "{volume.field}={header}" to use it all the same, '
                    f"or --column {volume.field}=none to go without."
                )
                if not given:
                    raise GridsurrError(message)
                notes.warn(message)


def _months_covered(files: list[tuple[WellFile, Summary]], year: int | None, notes: Notes) -> tuple[int, ...]:
    covered = [(s.name, {m for y, m in summary.periods if m and y in (0, year)}) for s, summary in files]
    together = set().union(*(months for _, months in covered))
    for name, months in covered:
        if 0 < len(months) < 12:
            say = notes.warn if len(together) < 12 else notes.info
            part = f"{month_words(months)} {year or ''}".strip()
            say(f"{name} covers part of a year: {part}. Its volumes are not scaled up to a whole year.")
    return tuple(sorted(together))


def _tell_unlocated(table: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    shares = unlocated_shares(table)
    percents = shares.filter(like="_percent")
    if percents.size and table["lon"].notna().any():
        worst = percents.set_axis(shares["fips"]).loc[lambda p: p.max(axis=1).sort_values(ascending=False).index]
        words = [f"{fips} {row.max():.3g} % of {row.idxmax().split('_')[0]}" for fips, row in worst.head(8).iterrows()]
        notes.warn(
            f"Wells with no usable location hold this share of their county's production: {', '.join(words)}"
            + (f"; report.html lists all {len(worst):,} counties." if len(worst) > 8 else ".")
        )
    return shares
