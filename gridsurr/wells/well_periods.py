"""The year and the months of each file, and so of each well. None is stretched to another file's."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from gridsurr.errors import GridsurrError, argument, count, listing
from gridsurr.inputs import own_setting
from gridsurr.notes import Notes
from gridsurr.period_words import WHOLE_YEAR, NamedPeriod, months_in
from gridsurr.periods import Period
from gridsurr.tables import coded, labelled, present
from gridsurr.tabular.clues.decisions import choice
from gridsurr.wells.families import linked_families
from gridsurr.wells.fips import state_name
from gridsurr.wells.rows.columns import Groups, column
from gridsurr.wells.rows.files import ReadFile
from gridsurr.wells.rows.row_states import row_states

_STRAY_ROWS = 0.01  # a state with a smaller share of a file's rows may be a slip, or long out of production


def choose_year(asked: int | None, produced: Collection[int], spudded: Collection[int], notes: Notes) -> int | None:
    """The year asked for; else the one that the production states; else that of all the spud dates."""
    span = f"{min(spudded)} to {max(spudded)}" if spudded else ""
    if not asked and not produced and len(spudded) > 1:
        raise GridsurrError(
            f"The spud dates run from {span}, and no column gives the year of production. "
            "Say with `year=` in which year the wells drilled are to be counted."
        )
    year = asked or max(produced or spudded, default=None)
    if year and spudded and not min(spudded) <= year <= max(spudded):
        if not produced:
            raise GridsurrError(
                f"{argument('year', year)} lies outside the spud dates, which run from {span}. Check the year."
            )
        notes.warn(f"The spud dates run from {span}, so no well counts as drilled in {year}.")
    return year


def years_to_choose(files: Sequence[ReadFile]) -> list[int]:
    """The years of production in the files for which no year is given, if there are several."""
    years = sorted({year for file in files if not file.source.wanted.year for year in file.summary.years})
    return years if len(years) > 1 else []


def several_years(files: Sequence[ReadFile]) -> GridsurrError:
    """The question to ask where the files hold several years."""
    said = f"The files hold production for {listing(years_to_choose(files), 40)}. Choose one with `year=`."
    if all(len(file.summary.years) < 2 for file in files):
        behind = min((file for file in files if file.summary.years), key=lambda file: min(file.summary.years))
        said += (
            f" A file may stand in with its own: {own_setting(behind.source.name, 'year', min(behind.summary.years))}"
        )
    return GridsurrError(said)


def check_years(files: Sequence[ReadFile]) -> None:
    """Refuse a year that none of its files holds, and a file whose years cannot be told apart."""
    for year in {file.source.wanted.year for file in files} - {0}:
        held = sorted({y for file in files if file.source.wanted.year == year for y in file.summary.years})
        if held and year not in held:
            names = [file.source.name for file in files if file.source.wanted.year == year and file.summary.years]
            raise GridsurrError(
                f"{argument('year', year)}: {listing(names, 4)} hold{'s' if len(names) == 1 else ''} production for "
                f"{listing(held, 40)} only. If that was misread, `columns=` names the column of periods, and "
                f"{choice('year', 'none')} sets a title aside."
            )
    for _, source, summary, _ in files:
        if source.several_years and summary.yearless > 0.3 * summary.rows:
            raise GridsurrError(
                f"{source.name} holds several years, and the year is blank in {count(summary.yearless, 'row')}. "
                "Fill it in on every row, also under a merged cell."
            )


def file_periods(files: Sequence[ReadFile], run_year: int | None) -> dict[str, NamedPeriod]:
    """The period of each file that gives production, and the year of any other that has its own."""
    periods = {}
    for _, source, summary, _ in files:
        year = source.wanted.year or max(summary.years, default=run_year or 0)
        if summary.covered:
            held, wanted = summary.month_bits(year), source.wanted.months or WHOLE_YEAR
            periods[source.name] = NamedPeriod(year, held & wanted if held else wanted)
        elif year != (run_year or 0) or (source.wanted.months and not any(file.summary.covered for file in files)):
            periods[source.name] = NamedPeriod(year, source.wanted.months or WHOLE_YEAR)
    return periods


def check_selection(files: Sequence[ReadFile], rows: pd.DataFrame | None, notes: Notes) -> None:
    """Ask where the year or the months wanted leave nothing of a state, or would cut a row's period in two."""
    if not any(file.summary.other_states for file in files):
        return
    kept = pd.DataFrame({"well": []}, dtype="int64") if rows is None else rows[column(rows, "covers") > 0]
    states, wells = set(np.unique(row_states(kept)).tolist()), pd.Index(kept["well"].unique())
    for _, source, summary, _ in files:
        if places := [place for well, place in summary.unsplit if well not in wells]:
            raise GridsurrError(
                f"{argument('period', source.wanted.text)}: {places[0]} is for those months and others together, and "
                "cannot be split. Choose whole periods of the file, or leave such rows out with `where=`."
            )
    for file in files:
        for state, left_out in file.summary.other_states.items():
            if state and state not in states and left_out < _STRAY_ROWS * file.summary.rows:
                notes.warn(
                    f"{file.source.name} has no production of {state_name(f'{state:02d}')} in the period wanted."
                )
            elif (state and state not in states) or (not state and _is_emptied(file, kept, wells)):
                raise _nothing_left(file, state)


def _is_emptied(file: ReadFile, kept: pd.DataFrame, wells: pd.Index) -> bool:
    """Whether a file that names no state has no row left, and no other file gives its wells' production."""
    has_rows = "file" in kept and (kept["file"] == file.source.name).any()
    return not has_rows and not wells.isin(file.summary.other_wells).any()


def _nothing_left(file: ReadFile, state: int) -> GridsurrError:
    source, summary = file.source, file.summary
    place = state_name(f"{state:02d}") if state else "its wells"
    year = source.wanted.year
    if year and (others := summary.years - {year}) and not (source.wanted.months and year in summary.years):
        return GridsurrError(
            f"{argument('year', year)} leaves nothing of {place}: {source.name} has that for "
            f"{listing(sorted(others), 40)}. "
            f"Leave it out, or let it stand in with its own year: {own_setting(source.name, 'year', max(others))}"
        )
    held = NamedPeriod(0, summary.month_bits(year)).text
    return GridsurrError(
        f"{argument('period', source.wanted.text)} leaves nothing of {place}: {source.name} covers {held}. "
        f"Leave it out, or give the file its own period: {own_setting(source.name, 'period', held)}"
    )


def period_text(period: NamedPeriod) -> str:
    """A period as the wells table names it."""
    return str(Period(period.year or None, months_in(period.months or WHOLE_YEAR)))


def add_years(rows: pd.DataFrame, periods: Mapping[str, NamedPeriod], run_year: int | None) -> None:
    """Where files differ in their years, give each row its well's: its production's, else its state's or the run's."""
    if {period.year for period in periods.values()} <= {run_year or 0}:
        return
    codes, names = coded(rows["file"])
    years = np.array([periods.get(name, NamedPeriod()).year for name in names], np.int16)[codes]
    years = Groups(rows["well"].to_numpy()).each(np.maximum, years)
    states = row_states(rows)
    of_state = pd.Series(years[years > 0]).groupby(states[years > 0]).max().drop(0, errors="ignore")
    otherwise = of_state.reindex(states).fillna(run_year or 0).to_numpy(np.int16)
    rows["year"] = np.where(years > 0, years, otherwise)


def add_periods(rows: pd.DataFrame, periods: Mapping[str, NamedPeriod]) -> dict[str, NamedPeriod]:
    """Where files differ in their periods, give each row of production its file's.

    Files that report on the same wells, as those of one state's months do, have all their months together.

    Returns:
        Each file's period, with those months.
    """
    codes, names = coded(rows["file"])
    live = column(rows, "covers") != 0
    reporting = [name for name in names[present(codes[live], len(names))] if name in periods]
    joint = {name: periods[name] for name in reporting} or dict(periods)
    if len(set(joint.values())) < 2:
        return joint
    first = Groups(rows["well"].to_numpy()[live]).each(np.minimum, codes[live])
    links = pd.DataFrame({"first": first, "file": codes[live]}).drop_duplicates().to_numpy()
    for family in linked_families(joint, names.to_numpy()[links]):
        joint |= dict.fromkeys(family, _together({name: joint[name] for name in sorted(family)}))
    labels = [period_text(joint[name]) if name in joint else None for name in names]
    rows["period"] = labelled(np.where(live, codes, -1) if live.any() else codes, labels)
    return joint


def _together(periods: Mapping[str, NamedPeriod]) -> NamedPeriod:
    years = sorted({period.year for period in periods.values()} - {0})
    if len(years) > 1:
        raise GridsurrError(
            f"{listing(periods, 4)} give the same wells' production for {listing(years)}, which would be added up. "
            "Give them one year, or leave one out."
        )
    return NamedPeriod(max(years, default=0), int(np.bitwise_or.reduce([period.months for period in periods.values()])))


def well_periods(wells: pd.DataFrame, periods: Mapping[str, NamedPeriod], run_year: int | None) -> pd.Categorical:
    """Each located well's period. One with no production has that of its county's wells, its state's, or the run's."""
    if "period" not in wells and "year" not in wells:
        period = next(iter(periods.values()), NamedPeriod(run_year or 0))
        return labelled(np.zeros(len(wells), np.int8), [period_text(period)])
    if "period" not in wells:
        months = next(iter(periods.values())).months
        codes, years = pd.factorize(wells["year"])
        return labelled(codes, [period_text(NamedPeriod(int(year), months)) for year in years])
    texts, county = wells["period"].astype("str"), wells["fips"].astype("str")
    for places in (county, county.str[:2]):
        usual = texts.groupby(places).agg(lambda found: next(iter(found.mode()), None))
        texts = texts.fillna(places.map(usual))
    latest = Counter(period for period in periods.values() if period.year == (run_year or 0)) or Counter(
        periods.values()
    )
    return pd.Categorical(texts.fillna(period_text(latest.most_common(1)[0][0])))


def tell_periods(periods: Mapping[str, NamedPeriod], notes: Notes) -> None:
    """Say which files cover a part of a year, or another year. Where files differ, that is a warning."""
    latest = max((period.year for period in periods.values()), default=0)
    say = notes.warn if len({period.months for period in periods.values()}) > 1 else notes.info
    for period in dict.fromkeys(periods.values()):
        names = [name for name in periods if periods[name] == period]
        subject = f"{listing(names, 4)} cover{'s' if len(names) == 1 else ''}"
        if period.months != WHOLE_YEAR:
            say(f"{subject} part of a year: {period_text(period)}.")
        if period.year != latest:
            notes.warn(f"{subject} {period.year}, which stands in for {latest}.")
