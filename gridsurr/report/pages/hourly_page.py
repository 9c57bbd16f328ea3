"""The page of a model-ready run: its ledger, a day's maps and the time series."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from gridsurr.emissions.pollutants import main_pollutants, pollutant_title, variable_names
from gridsurr.emissions.speciation.profile_choice import SHIPPED
from gridsurr.emissions.speciation.shipped_profiles import BUILT_IN, describes
from gridsurr.emissions.temporal.hourly_cells import HourlyEmissions
from gridsurr.errors import listing
from gridsurr.formats.staging import Stage
from gridsurr.notes import Notes
from gridsurr.options.calls import Call
from gridsurr.report.numbers import figure
from gridsurr.report.pages.page import Section, write_report
from gridsurr.tables import coded, labelled

_MOST_DRAWN = 4
_MOST_DAYS_BY_HOUR = 62
_MOST_COUNTIES = 60
_LEDGER_TEXT = (
    "Tons in + scaled - integrated + calendar = other days + on grid + off grid + unplaced. Scaled is what a scenario "
    "adds, integrated is the HAPs taken out of VOC, and calendar is what a year of hours has more than the annual "
    "tons.",
    "On grid - left out + conversion + profile = as species. The conversion turns VOC into TOG; the profile's tons "
    "are what its mass fractions have more than 1.",
)


def profile_table(emissions: HourlyEmissions) -> pd.DataFrame:
    """The counties in which each SCC's pollutants took each profile. The gases with one fixed split are not listed."""
    kinds, kind = emissions.species.kinds, emissions.species.kind
    shipped = (kinds["origin"] == SHIPPED) & kinds["written"]
    described = {profile: describes(profile.split()[0]) for profile in kinds["profile"][shipped]}
    rows = emissions.sources[["scc", "pollutant", "fips", "tons"]].assign(profile=labelled(kind, kinds["profile"]))
    rows = rows[(kinds["profile"] != BUILT_IN).to_numpy()[kind]]
    groups, (county, counties) = rows.groupby(["scc", "pollutant", "profile"], observed=True), coded(rows["fips"])
    table, names = groups["tons"].sum().reset_index().astype({"profile": "str"}), np.array(counties, object)
    table.insert(3, "describes", [described.get(profile, "") for profile in table["profile"]])
    places = (groups.indices[key] for key in table[["scc", "pollutant", "profile"]].itertuples(index=False, name=None))
    return table.assign(counties=[listing(names[county[rows]], _MOST_COUNTIES) for rows in places])


def draw_pictures(
    stage: Stage, emissions: HourlyEmissions, first: dt.date, series: pd.DataFrame, suffix: str
) -> list[Path]:
    """The first day's map of the main pollutants, and their series.

    Args:
        stage: The run's folder.
        emissions: Its sources.
        first: Its first day.
        series: Tons by hour and pollutant.
        suffix: What goes into the pictures' names.
    """
    from gridsurr.report.figures.maps import draw_cells
    from gridsurr.report.figures.saving import many_maps

    totals = series.sum()
    drawn = main_pollutants(totals[totals > 0])[:_MOST_DRAWN]
    if not drawn:
        return []
    paths = [stage.path(f"maps/time-series{suffix}.png")]
    _draw_series(paths[0], series[drawn], emissions.grid.name)
    with many_maps():
        for pollutant, name in variable_names(drawn).items():
            tons = emissions.cell_tons(first, pollutant)
            subtitle = f"{first:%A} {first}, 00 to 24 UTC; {figure(tons.sum())} tons on the grid"
            paths.append(stage.path(f"maps/daily-{name}{suffix}.png"))
            draw_cells(
                paths[-1],
                emissions.grid,
                tons,
                f"Daily {pollutant_title(pollutant)}",
                "Tons a day in the cell",
                subtitle=subtitle,
            )
    return paths


def _draw_series(path: Path, series: pd.DataFrame, grid_name: str) -> None:
    from matplotlib import dates, rc_context
    from matplotlib.figure import Figure

    by_day = len(series) > 24 * _MOST_DAYS_BY_HOUR
    edges = np.append(series.index, series.index[-1] + pd.Timedelta(hours=1))[:: 24 if by_day else 1]
    series = series.resample("D").sum() if by_day else series
    with rc_context({"text.parse_math": False, "font.size": 9, "date.converter": "concise"}):
        canvas = Figure(figsize=(7, 1.2 + 1.7 * series.shape[1]), layout="constrained")
        panels = canvas.subplots(series.shape[1], sharex=True, squeeze=False)[:, 0]
        for axes, (name, tons) in zip(panels, series.items(), strict=True):
            axes.stairs(tons, dates.date2num(pd.DatetimeIndex(edges)), baseline=None, color="#0072b2", linewidth=1.2)
            label = str(name).encode("ascii", "replace").decode()[:20]
            axes.set(ylabel=f"{label}, tons {'a day' if by_day else 'an hour'}", ylim=(0, tons.max() * 1.15))
            axes.xaxis_date()
            axes.margins(x=0)
            axes.grid(color="#e6e9ee")
            axes.set_axisbelow(True)
            axes.spines[["top", "right"]].set_visible(False)
        panels[-1].set_xlabel("UTC")
        canvas.suptitle(f"Emissions on {grid_name}", fontweight="bold")
        canvas.savefig(path, dpi=130, metadata={"Software": None})


def write_hourly_report(
    path: Path,
    title: str,
    mechanism: str,
    tables: Mapping[str, pd.DataFrame],
    pictures: list[Path],
    notes: Notes,
    call: Call,
) -> None:
    """Write the page of a model-ready run.

    Args:
        path: The file.
        title: Its heading.
        mechanism: That of the species.
        tables: The ``ledger``'s totals, those of the ``species`` and any ``streams``, and
            the ``profiles`` of `profile_table`.
        pictures: From `draw_pictures`.
        notes: The run's.
        call: Its settings.
    """
    ledger = tables["ledger"].rename(columns=lambda name: name.removeprefix("tons_"))
    ledger["pollutant"] = ledger["pollutant"].map(pollutant_title)
    about_profiles = (
        "Those that are described are built in: EPA's SPECIATE 5.2 profiles of these numbers, as "
        f"{mechanism} species. hourly-ledger.csv names the profile of every "
        "county, and GSPRO-used.txt has its species."
    )
    sections = [Section("Ledger", _LEDGER_TEXT, [ledger], leads=True)]
    if pictures:
        sections.append(Section("A day, and the hours", images=pictures))
    sections.append(Section("Species", "Totals on the grid over the period.", [tables["species"]]))
    if len(tables["streams"]):
        sections.append(Section("Streams", "The tons of each on the grid over the period.", [tables["streams"]]))
    if len(tables["profiles"]):
        sections.append(Section("Profiles", about_profiles, [tables["profiles"]]))
    write_report(path, title, sections, notes, call=call)
