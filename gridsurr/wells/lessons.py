"""What only the whole of a file shows. A file that its first rows misjudged is read again, or asked about."""

from dataclasses import replace

from gridsurr.errors import GridsurrError, count, listing
from gridsurr.notes import Notes
from gridsurr.tabular.period_texts import WHOLE_YEAR, months_in
from gridsurr.wells.field_values import Lessons, WellFile
from gridsurr.wells.layout import choice
from gridsurr.wells.period_columns import has_months, period_question
from gridsurr.wells.volume_units import footnote_measures
from gridsurr.wells.well_rows import Summary

_QUARTERS = {3: {1, 4, 7, 10}, -3: {3, 6, 9, 12}}
_YEARS = {12: {1}, -12: {12}}


def learn(source: WellFile, summary: Summary) -> Lessons:
    """The lessons of one reading of a file, added to those that it was read with."""
    known, layout = source.lessons, source.layout
    if not layout.has_amounts:
        return known
    is_named = layout.fields.keys() & {"api", "api_sequence", "x", "point"} or layout.by_lease
    footnotes = [text for text in summary.remarks if footnote_measures(text) and text not in layout.footnotes]
    days = summary.days - {0}
    return replace(
        known,
        footnotes=(*known.footnotes, *footnotes),
        total_lines=(*known.total_lines, *summary.sums.total_lines(1 if is_named else 3)),
        several_years=known.several_years or (summary.yearless > 0 and len(summary.years) > 1),
        dated_months=_dated_months(source, summary) if known.dated_months == 1 else known.dated_months,
        daily=known.daily or (len(days) > 1 and min(days) < 28),
    )


def _dated_months(source: WellFile, summary: Summary) -> int:
    """Dates that only ever open or close a quarter or a year stand for it."""
    fields = source.layout.fields
    if "date" not in fields or fields.keys() & {"month", "quarter", "date_end"}:
        return 1
    parts = [period for period in summary.covered if period.months != WHOLE_YEAR]
    months = {month for period in parts for month in months_in(period.months)}
    days = summary.days - {0}
    for lengths, least in ((_YEARS, 2), (_QUARTERS, 3)):
        for length, own in lengths.items():
            fits = days == {1} if length > 0 else bool(days) and min(days) >= 30
            if months <= own and len(parts) >= least and (fits or (not days and abs(length) == 3)):
                return length
    return 1


def check_whole(source: WellFile, summary: Summary, notes: Notes) -> None:
    """Ask or warn of what the whole file leaves in doubt."""
    layout, year = source.layout, source.year
    if abs(length := source.lessons.dated_months) > 1:
        notes.warn(
            f"{source.name}: every date in {layout.column('date')} {'opens' if length > 0 else 'closes'} a "
            f"{'year' if abs(length) == 12 else 'quarter'}, and is taken for it. "
            f"If each stands for a month, pass {choice('month', layout.column('date'))}."
        )
    if source.lessons.several_years and summary.yearless > 0.3 * summary.rows:
        raise GridsurrError(
            f"{source.name} holds several years, and the year is blank in {count(summary.yearless, 'row')}. "
            "Fill it in on every row, also under a merged cell."
        )
    if not has_months(layout) and (line := summary.sums.doubted_last_line()):
        notes.warn(f"{source.name}, line {line} equals the sum of all above it. It counts; if a total, delete it.", 0.5)
    for position, kind in layout.suspects.items() if year and not layout.has_years else ():
        years = sorted(own for at, own in summary.suspect_years if at == position)
        if kind != "event" and years and years != [year]:
            message = period_question(layout, position, f"holds {listing(years, 6)}, and `year=` did not filter by it")
            if year in years or (len(years) == 1 and kind != "small"):
                raise GridsurrError(message)
            if kind != "small":
                notes.warn(message)
