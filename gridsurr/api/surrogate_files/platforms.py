"""Our surrogates in a copy of a modelling platform: under new codes, or in place of the platform's rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.output_names import claim
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.api.surrogate_files.platform_sets import OurSets, our_sets
from gridsurr.arguments import Sources
from gridsurr.emissions.allocation.platform_changes import (
    NOTHING_OFFERED,
    chosen_states,
    decided,
    rows_to_add,
    tell_kept,
    with_moves,
)
from gridsurr.emissions.crossref import ANY_SCC, UNMATCHED, look_up
from gridsurr.emissions.period_and_gaps import Meaning, computed_rows
from gridsurr.emissions.summing import SOURCE, summed
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.smoke.agref import stated_code_set
from gridsurr.formats.smoke.platform_files import Platform
from gridsurr.formats.smoke.srgdesc import Description
from gridsurr.formats.staging import Stage
from gridsurr.inventory.reading.checked import read_stated
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import AddToPlatformOptions
from gridsurr.options.gridding_options import PlatformOptions
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.report.pages.platform_page import PlatformReport, moved_totals, write_platform_page
from gridsurr.surrogates.partial_counties import partial_counties
from gridsurr.surrogates.platform_codes import new_codes, replaced_codes
from gridsurr.surrogates.replacements import replacements
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells import boundaries

_KEY, _PAIR = ["fips", "scc"], ["code", "fips"]


@dataclass(frozen=True, eq=False, repr=False)
class PlatformResult(CommandResult):
    """``table`` has a row for each of our surrogates that is used.

    ``changes`` has one for each county and SCC that changes, or that stays though we have a surrogate for it. With an
    inventory, ``moved`` has its rows with the tons that go to other cells. The other fields are internal.
    """

    table: pd.DataFrame
    changes: pd.DataFrame
    moved: pd.DataFrame | None
    report: PlatformReport
    platform: Platform
    rows: pd.DataFrame
    added: list[Description]
    agref_rows: pd.DataFrame | None
    origins: dict[str, str]

    @property
    def weights(self) -> pd.DataFrame:
        """Each changed county's old and new weight in each code."""
        return self.report.weights()

    def headline(self) -> str:
        """The result in a few words."""
        changed = self.changes[self.changes["changed"]]
        return f"{count(len(changed), 'source')} changed in {count(changed['fips'].nunique(), 'county', 'counties')}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        out = self.out
        tons = [] if self.moved is None else [f"Short tons {self.report.per}:", moved_totals(self.moved).head(8)]
        settings = f"Point SMOKE's SRGDESC at {out}/SRGDESC.txt, AGREF at {out}/AGREF.txt, SRGPRO_PATH at {out}/"
        return [self.table, *tons, f"{self.headline()}. Open {out}/report.html", settings]

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files onto a stage."""
        if self.agref_rows is None:
            self.platform.write_replaced(stage, self.rows, self.origins, notes)
        else:
            self.platform.write_added(stage, self.rows, self.added, self.agref_rows, self.origins, notes)
        write_csv(self.changes, stage.path("changes.csv"))
        if self.moved is not None:
            write_csv(self.moved, stage.path("moved-tons.csv"))
        write_csv(weights := self.weights, stage.path("weights-by-county.csv"))
        write_platform_page(stage, self.record.call, self.report, weights, notes)


@takes_options_of("add-to-platform")
def add_to_platform(surrogates: Sources, **options: Any) -> PlatformResult:
    """Put our surrogates into a copy of a modelling platform.

    Args:
        surrogates: A surrogate table, the result or folder of a run, or a grid's folder that gridsurr wrote.
            Or a list of such, each of other states.
        options: As the command's.

    Returns:
        A result whose ``changes`` says, by county and SCC, what changed, what stayed and why. With an inventory,
        ``moved`` gives the tons. ``write(out)`` saves the new platform.

    Examples:
        >>> from gridsurr import make_surrogates
        >>> wells = pd.DataFrame({"longitude": [-105.5], "latitude": 44.2, "well_type": "gas", "gas_mcf": 300})
        >>> files = {"srgdesc": "examples/platform/SRGDESC.txt", "agref": "examples/platform/AGREF.txt"}
        >>> result = add_to_platform(make_surrogates(wells, "WRAP12", codes="epa"), in_place=True, **files)
        >>> result.changes.query("changed")[["fips", "scc", "code_after"]].to_numpy().tolist()
        [['56005', '2310020600', 696]]
    """
    return from_python(Call.of("add-to-platform", {"surrogates": surrogates, **options}))


def add_command(record: Record) -> PlatformResult:
    """A call's platform with its surrogates in it."""
    call, notes, _ = record
    options = call.options(PlatformOptions)
    platform = Platform.read(options.srgdesc, options.agref, options.srgpro_path)
    out = call.writing.out
    if out and out.resolve() != platform.folder.resolve():
        claim(call, [entry.file for entry in platform.entries])
    sets = our_sets(call.options(AddToPlatformOptions).surrogates, platform.grid, notes)
    surrogates, crossref = sets.whole, sets.crossref
    numbers = _numbers(surrogates, crossref, platform, options, notes)
    stated = _inventory(options, notes)
    inventory = None if stated is None else computed_rows(stated)
    ours = _where_we_speak(surrogates, numbers, inventory)
    ours = ours.assign(code=ours["code"].map(numbers), source=_renumbered_sources(ours, numbers))
    states = _states(sets, ours, options.states, notes)
    counties = {fips for fips in boundaries.counties().ids.tolist() if fips[:2] in states} | set(ours["fips"])

    if options.in_place:
        sources = _sources_in_place(platform, numbers.values(), counties, inventory)
    else:
        assert crossref is not None
        crossref = crossref[crossref["code"].isin(numbers)]
        sources = _sources_to_add(platform, crossref.assign(code=crossref["code"].map(numbers)), counties, inventory)
    theirs = platform.table({*sources["code_before"][sources["offered"] != UNMATCHED], *numbers.values()})
    partial = _partial(sets, theirs, platform, _offers(sources, numbers), options)
    how = ours, _held(platform, theirs, sources, options), partial, states, options.with_fallbacks
    sources = with_moves(decided(sources, *how), ours, theirs, platform.grid)
    tell_kept(sources, notes)

    names = {numbers[code]: surrogates.name(code) for code in numbers}
    if options.in_place:
        pairs = ours[_PAIR].drop_duplicates()
        taken = decided(pairs.assign(code_before=pairs["code"], offered=pairs["code"]), *how)
        rows, added, agref_rows = ours.merge(taken.loc[taken["changed"], _PAIR]), [], None
    else:
        added = [Description("USA", code, name, f"USA_{code}_gridsurr.txt") for code, name in names.items()]
        if clash := {entry.file for entry in added} & {entry.file for entry in platform.entries}:
            raise GridsurrError(f"The platform already has a file {listing(sorted(clash))}. Use `renumber=`.")
        ruled = sources[sources["fips"].str[:-3].isin(states) & sources["ruled"]]
        rows, agref_rows = ours, rows_to_add(platform.rules, ruled)
    changes = _changes(sources)
    moved = None if inventory is None else _moved(inventory, changes)
    per = "" if inventory is None else Meaning.of(inventory).period.per
    table = _by_code(numbers, names, sources, rows if options.in_place else None)
    labels = {new: (names[new], surrogates.units.get(code, "")) for code, new in numbers.items()}
    decisions = taken if options.in_place else sources
    replaced = replacements(decisions[decisions["changed"]], theirs, ours, labels)
    listed = changes[~changes["why"].isin(NOTHING_OFFERED)].reset_index(drop=True)
    report = PlatformReport(platform.grid, table, changes, listed, moved, per, replaced)
    return PlatformResult(record, table, listed, moved, report, platform, rows, added, agref_rows, sets.origins)


def _inventory(options: PlatformOptions, notes: Notes) -> pd.DataFrame | None:
    return read_stated(options.inventory, InventoryOptions(), notes) if options.inventory else None


def _where_we_speak(surrogates: SurrogateSet, codes: Collection[int], inventory: pd.DataFrame | None) -> pd.DataFrame:
    """Our rows of some codes, without the counties that have no wells and no tons, and so only their area."""
    table = surrogates.table.astype({"fips": "str"})
    counties = set(table["fips"][~table["source"].isin(surrogates.by_area.values())].unique())
    if inventory is not None:
        counties |= set(inventory["fips"].unique())
    return table[table["code"].isin(codes) & (table["fips"].isin(counties) | (table["source"] == table["code"]))]


def _offers(sources: pd.DataFrame, numbers: dict[int, int]) -> pd.DataFrame:
    """Each code and county of the platform, with the code of ours (by our number) that is offered for it."""
    ours = sources["offered"].map({number: code for code, number in numbers.items()})
    offers = pd.DataFrame({"code": sources["code_before"], "fips": sources["fips"], "ours": ours})
    return offers.dropna().drop_duplicates().astype({"ours": "int64"})


def _states(sets: OurSets, ours: pd.DataFrame, asked: Sequence[str], notes: Notes) -> set[str]:
    """The states to change. Strays are looked for within each set, so a small state is no stray of a large one."""
    states: set[str] = set()
    for part in [sets.whole] if asked else sets.parts:
        weighted = part.table[part.table["code"] != part.default]
        states |= chosen_states(weighted if len(weighted) else ours, sets.whole.grid, asked, notes)
    return states


def _partial(
    sets: OurSets, theirs: pd.DataFrame, platform: Platform, offers: pd.DataFrame, options: PlatformOptions
) -> pd.DataFrame:
    """The codes and counties left unchanged because we have few of their wells, allowing for each set's months."""
    partial = pd.concat(partial_counties(part, theirs, platform.names, offers) for part in sets.parts)
    return partial[:0] if options.with_partial else partial


def _numbers(
    surrogates: SurrogateSet, crossref: pd.DataFrame | None, platform: Platform, options: PlatformOptions, notes: Notes
) -> dict[int, int]:
    """The platform's number for each code of ours that goes in. County area stays out, unless an SCC uses it."""
    used = set() if crossref is None else set(crossref["code"])
    codes = [code for code in surrogates.codes if code != surrogates.default or code in used] or surrogates.codes
    ours = {code: surrogates.name(code) for code in codes}
    if options.in_place:
        same_set = surrogates.code_set.partition("-")[0] in ("", stated_code_set(options.srgdesc) or "epa")
        return replaced_codes(ours, platform.names, options.renumber, same_set, notes)
    if crossref is None:
        raise GridsurrError("There is no AGREF.txt above the surrogates. Name a grid's folder that gridsurr wrote.")
    if not used.intersection(codes):
        notes.warn("Our AGREF gives no SCC to these surrogates, so nothing uses them until you add AGREF rows.")
    theirs = dict.fromkeys(platform.crossref["code"], "used in its AGREF") | platform.names
    return new_codes(ours, theirs, options.renumber)


def _renumbered_sources(table: pd.DataFrame, numbers: dict[int, int]) -> np.ndarray:
    """The code that filled each row. A fallback must not come to bear its row's own new number."""
    code, source = table["code"].map(numbers), table["source"].map(numbers).fillna(table["source"])
    return np.where((source == code) & (table["source"] != table["code"]), 0, source).astype("int64")


def _sources(
    platform: Platform, counties: Collection[str], sccs: Collection[str], inventory: pd.DataFrame | None
) -> pd.DataFrame:
    """Each county with each SCC (``ruled``), then the inventory's other sources; all with the platform's code."""
    sources = pd.MultiIndex.from_product([sorted(counties), sorted(sccs)], names=_KEY).to_frame(index=False)
    sources = sources.assign(ruled=True).astype(dict.fromkeys(_KEY, "str"))
    if inventory is not None:
        listed = inventory[_KEY].drop_duplicates().astype("str").assign(ruled=False)
        sources = pd.concat([sources, listed]).drop_duplicates(_KEY).sort_values(_KEY, ignore_index=True)
    return sources.assign(code_before=look_up(sources, platform.rules)[0])


def _sources_in_place(
    platform: Platform, codes: Collection[int], counties: Collection[str], inventory: pd.DataFrame | None
) -> pd.DataFrame:
    sources = _sources(platform, counties, set(platform.rules["scc"][platform.rules["code"].isin(codes)]), inventory)
    return sources.assign(offered=sources["code_before"].where(sources["code_before"].isin(codes), UNMATCHED))


def _sources_to_add(
    platform: Platform, crossref: pd.DataFrame, counties: Collection[str], inventory: pd.DataFrame | None
) -> pd.DataFrame:
    """Our SCCs, and the platform's of the same families, which must keep their codes."""
    ours = set(crossref["scc"]) - {ANY_SCC}
    listed = {*platform.rules["scc"], *(() if inventory is None else inventory["scc"].unique())}
    sources = _sources(platform, counties, ours | {scc for scc in listed if scc[:-3] + "000" in ours}, inventory)
    return sources.assign(offered=np.where(sources["scc"].isin(ours), look_up(sources, crossref)[0], UNMATCHED))


def _held(platform: Platform, theirs: pd.DataFrame, sources: pd.DataFrame, options: PlatformOptions) -> pd.DataFrame:
    """The codes and counties that the platform has rows for. A file that is not there is taken to have them all."""
    sources = sources[sources["offered"] != UNMATCHED]
    missing = platform.missing(set(sources["code_before"]) | set(sources["offered"]))
    if missing and options.in_place:
        raise GridsurrError(
            f"The platform's {listing((entry.file for entry in missing), 4)} is not in {platform.folder}. "
            "Name the folder of its surrogate files with `srgpro_path=`."
        )
    unread = sources[sources["code_before"].isin([entry.code for entry in missing])]
    return pd.concat([theirs[_PAIR], unread[["code_before", "fips"]].set_axis(_PAIR, axis=1)]).drop_duplicates()


def _changes(sources: pd.DataFrame) -> pd.DataFrame:
    codes = {
        name: sources[name].astype("Int64").where(sources[name] != UNMATCHED) for name in ("code_before", "code_after")
    }
    table = sources.assign(county=sources["fips"].map(boundaries.county_names()).fillna(""), **codes)
    return table[["fips", "county", "scc", "code_before", "code_after", "changed", "why", "share_moved"]]


def _moved(inventory: pd.DataFrame, changes: pd.DataFrame) -> pd.DataFrame:
    rows = summed(inventory[[*SOURCE, "tons"]]).astype(dict.fromkeys(SOURCE, "str")).merge(changes, on=_KEY)
    rows["tons_moved"] = rows["tons"] * rows["share_moved"]
    return rows[["fips", "county", "scc", "pollutant", "code_after", "changed", "why", "tons", "tons_moved"]]


def _by_code(
    numbers: dict[int, int], names: dict[int, str], sources: pd.DataFrame, replaced: pd.DataFrame | None
) -> pd.DataFrame:
    changed = sources[sources["changed"]].groupby("code_after")
    counties = (changed if replaced is None else replaced.groupby("code"))["fips"].nunique()
    table = pd.DataFrame({"code": list(numbers.values()), "was": list(map(str, numbers)), "name": list(names.values())})
    sizes = {"counties changed": counties, "SCCs": changed["scc"].nunique()}
    return table.assign(**{name: table["code"].map(size).fillna(0).astype(int) for name, size in sizes.items()})
