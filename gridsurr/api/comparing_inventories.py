"""Two county inventories side by side, for their reviewer."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gridsurr.api.calling.command_result import CommandResult, Record
from gridsurr.api.calling.performing import from_python, takes_options_of
from gridsurr.arguments import Source
from gridsurr.emissions.period_and_gaps import computed_rows, gaps_of, with_gaps
from gridsurr.emissions.summing import SOURCE
from gridsurr.errors import GridsurrError, count, listing
from gridsurr.formats.manifest import is_current
from gridsurr.formats.run_files import read_run_file, saved_runs
from gridsurr.formats.staging import Stage
from gridsurr.inputs import as_input
from gridsurr.inventory.outputs.eis import with_plain_names
from gridsurr.inventory.outputs.review import review
from gridsurr.inventory.outputs.side_by_side import SIDES, Side, cells_of, side_by_side
from gridsurr.inventory.outputs.summaries import activity_table, in_usual_order
from gridsurr.inventory.reading.checked import read_stated
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.options.command_options import CompareInventoriesOptions
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import InventoryOptions
from gridsurr.periods import annualised, period_of, periods_by_county
from gridsurr.report.pages.comparison_sections import comparison_sections
from gridsurr.report.pages.page import write_report
from gridsurr.tabular.csv_writing import write_csv
from gridsurr.wells.boundaries import county_names

_TABLES = ("by_pollutant", "review", "by_category", "by_county", "by_county_and_category")
_FINDINGS_PRINTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class InventoryComparison(CommandResult):
    """Two inventories' tons, and the difference and the ratio of what both cover. A blank is never a zero.

    ``review`` ranks what to look at. ``names`` says what each side is: its folder, method and period.
    """

    by_pollutant: pd.DataFrame
    review: pd.DataFrame
    by_category: pd.DataFrame
    by_county: pd.DataFrame
    by_county_and_category: pd.DataFrame
    names: tuple[str, str]

    def headline(self) -> str:
        """The result in a few words."""
        return f"{count(self.by_county['fips'].nunique(), 'county', 'counties')}"

    def summary(self) -> list[Any]:
        """Lines and small tables for the terminal."""
        lines = ["first: {}\nsecond: {}".format(*self.names), "Short tons. Only what both cover is compared."]
        lines += [self.by_pollutant]
        if len(self.review):
            lines += ["To look at first", self.review.head(_FINDINGS_PRINTED).drop(columns="percent_of_total")]
        lines += ["By category", self.by_category.drop(columns=["first_compared", "second_compared"])]
        return lines + ([f"Wrote {self.out / 'review.csv'}. Open {self.out / 'report.html'}"] if self.out else [])

    def write_files(self, stage: Stage, notes: Notes) -> None:
        """Write the command's files.

        Args:
            stage: The folder that is being written.
            notes: Told of what is doubted.
        """
        tables = {name: getattr(self, name) for name in _TABLES}
        for name, table in tables.items():
            write_csv(table, stage.path(f"{name.replace('_', '-')}.csv"))
        sections = comparison_sections(tables, self.names, None if self.record.call.writing.no_maps else stage)
        write_report(stage.path("report.html"), "Two inventories side by side", sections, notes, call=self.record.call)


@takes_options_of("compare-inventories")
def compare_inventories(first: Source, second: Source, **options: Any) -> InventoryComparison:
    """Set two inventories of the same months side by side, and rank what a reviewer should look at.

    Args:
        first: Anything that `read_inventory` takes, county totals with no SCC, or the result of `run` or `project`.
        second: Another.
        options: As the command's.

    Returns:
        A result with the tables ``by_pollutant``, ``review``, ``by_category``, ``by_county`` and
        ``by_county_and_category``.

    Examples:
        >>> tons = pd.DataFrame({"fips": ["56035"], "scc": "2310000220", "pollutant": "NOX", "tons": 100.0})
        >>> compare_inventories(tons, tons.assign(tons=80.0)).by_category["difference_tons"].item()
        -20.0
    """
    return from_python(Call.of("compare-inventories", {"first": first, "second": second, **options}))


class _Read(NamedTuple):
    """One side's ``table``, its ``name``, and its wells and barrels by county if they are known."""

    table: pd.DataFrame
    name: str
    activity: pd.DataFrame | None

    @property
    def side(self) -> Side:
        return Side(with_plain_names(computed_rows(self.table)), with_plain_names(gaps_of(self.table)[list(SOURCE)]))


def compare_command(record: Record) -> InventoryComparison:
    """The body of the command ``compare-inventories``."""
    call, notes, _ = record
    options, sources = call.options(InventoryOptions), call.options(CompareInventoriesOptions)
    first, second = (_read(getattr(sources, order), order, options, notes) for order in SIDES)
    if _months_differ(first.table, second.table):
        raise GridsurrError(
            f"The first inventory covers {period_of(first.table)} and the second {period_of(second.table)}, so their "
            "tons cannot be compared. Add `annualise=True` to compare them as whole years."
        )
    _tell_lone_counties("the first", first.table, second.table, notes)
    _tell_lone_counties("the second", second.table, first.table, notes)
    sides = first.side, second.side
    cells = cells_of(*sides)
    if not cells["compares"].any():
        notes.warn("The two have no state, category and pollutant in common that both computed, so nothing compares.")
    by_pollutant = side_by_side(cells, ["pollutant"]).set_index("pollutant")
    return InventoryComparison(
        record,
        by_pollutant.loc[in_usual_order(cells["pollutant"])].reset_index(),
        _with_county_names(review(cells, sides, [first.activity, second.activity])),
        side_by_side(cells, ["pollutant", "category"]),
        _with_county_names(side_by_side(cells, ["fips", "pollutant"])),
        _with_county_names(side_by_side(cells, ["fips", "category", "pollutant"])),
        (first.name, second.name),
    )


def _read(source: Any, order: str, options: InventoryOptions, notes: Notes) -> _Read:
    as_stated = replace(options, annualise=False)
    said = Notes()
    table = read_stated(source, as_stated, said, name=f"The {order} inventory", kind="totals")
    if options.annualise:
        said.messages[:] = [text for text in said.messages if "`annualise=True` scales" not in text]
    notes.extend(said)
    source, period = as_input(source).source, period_of(table)
    about = _made_by(source)
    if period.year or not period.is_year:
        about.insert(bool(about) and about[0].startswith("method"), str(period))
    if options.annualise and not period.is_year:
        table = with_gaps(annualised(computed_rows(table), notes), gaps_of(table))
        about.append("scaled up to a year here")
    name = _place_of(source) if isinstance(source, Path) else f"the {order} table"
    return _Read(table, f"{name} ({', '.join(about)})" if about else name, _activity_of(source))


def _folder_of(path: Path) -> Path | None:
    """The folder of ours that a path is, or whose inventory it is."""
    folder = path if path.is_dir() else path.parent if path.stem in ("inventory", "inventory-ff10") else None
    return folder and folder.resolve()


def _place_of(path: Path) -> str:
    folder = _folder_of(path)
    return path.name if folder is None else folder.name if path.is_dir() else f"{folder.name}/{path.name}"


def _made_by(source: Any) -> list[str]:
    """How a result or a folder of ours was made, in words."""
    call = source.record.call if isinstance(source, CommandResult) else None
    if isinstance(source, Path) and (folder := _folder_of(source)):
        calls = (
            read_run_file(path, Notes(), whole=False) for path in saved_runs(folder, "inventory", "run", "project")
        )
        call = next((c for c in calls if c.command == "project" or c.options(MethodOptions).method), None)
    if call is None:
        return []
    options = call.options(MethodOptions)
    words = ["projected" if call.command == "project" else options.method and f"method {options.method}"]
    return [*filter(None, words), *(["scaled up from a part of the year"] if options.annualise else [])]


def _activity_of(source: Any) -> pd.DataFrame | None:
    if getattr(source, "computed", None) is not None:
        return activity_table(source.computed).astype({"fips": "str"})
    folder = source.path if hasattr(source, "path") else _folder_of(source) if isinstance(source, Path) else None
    if folder is None or not is_current(folder / "summaries/activity.csv"):
        return None
    return pd.read_csv(folder / "summaries/activity.csv", dtype={"fips": "str"})


def _with_county_names(table: pd.DataFrame) -> pd.DataFrame:
    names = county_names()
    table.insert(list(table).index("fips") + 1, "county", pd.array([names.get(f, "") for f in table["fips"]], "str"))
    return table


def _months_differ(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    """Whether a county has other months in the one than in the other; or, if they share none, whether any have."""
    one, other = periods_by_county(first), periods_by_county(second)
    if shared := one.keys() & other.keys():
        return any(one[fips].months != other[fips].months for fips in shared)
    return {period.months for period in one.values()} != {period.months for period in other.values()}


def _tell_lone_counties(name: str, inventory: pd.DataFrame, other: pd.DataFrame, notes: Notes) -> None:
    if alone := sorted(set(inventory["fips"]) - set(other["fips"])):
        notes.warn(f"Only {name} has {count(len(alone), 'county', 'counties')}: {listing(alone)}.")
