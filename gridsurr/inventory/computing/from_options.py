"""What the user gives a method beside the wells, read and handed to it."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.computing.by_period import Given, compute_inventory
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.method_definition import Method
from gridsurr.inventory.methods import find_methods
from gridsurr.inventory.outputs.eis import with_plain_names
from gridsurr.inventory.projection.growth_inputs import read_controls
from gridsurr.inventory.reading.checked import read_inventory
from gridsurr.inventory.reading.files import Kind
from gridsurr.inventory.user_tables import method_inputs
from gridsurr.inventory.user_tables.method_inputs import TableSource
from gridsurr.inventory.user_tables.point_matches import read_point_matches
from gridsurr.notes import Notes
from gridsurr.options.method_options import METHODS, MethodOptions
from gridsurr.periods import ALL_MONTHS, Period


def chosen_method(options: MethodOptions) -> list[Method]:
    """The method that the options name, or the several that they join."""
    if not options.method:
        raise GridsurrError(f"Say which method to use with `method=`: {listing(METHODS, 9)}.")
    return find_methods(options.method)


def compute_table(
    wells: pd.DataFrame | None, options: MethodOptions, notes: Notes, year: int | None, months: tuple[int, ...] = ()
) -> Computed:
    """Read the method's other inputs, and compute its inventory.

    Args:
        wells: The wells table, if there is one.
        options: The method, and the user's tables.
        notes: Told of what is doubted.
        year: That of the activity table, and of wells whose ``period`` has none.
        months: Those of wells with no ``period``; all, if none are named.
    """
    methods = chosen_method(options)
    given = _read_given(inputs_of(methods), options, notes)
    if wells is None and given.activity is None:
        raise GridsurrError(
            "There is nothing to compute from. Name a well file, or a table of counties as `activity=`."
        )
    if year is None:
        dates = [] if wells is None else [name for name in ("spud_date", "completion_date") if name in wells]
        if wells is not None and wells[dates].notna().any(axis=None):
            raise GridsurrError(f"The wells have {listing(dates)}, but state no year of production. Give `year=`.")
        year = methods[0].year
        notes.warn(f"The input states no year, so the inventory is labelled {year}, the method's own. Give `year=`.")
    computed = compute_inventory(methods, wells, Period(year, months or ALL_MONTHS), given, notes)
    if options.annualise and all(part.facts is None or part.facts.stretch == 1 for part in computed.parts):
        notes.warn(
            "`annualise=True` changes nothing: no column of the well files says that they cover only some months. "
            "If they do, name those with `period=`."
        )
    return computed


def inputs_of(methods: Sequence[Method]) -> Method:
    """What a user may give joined methods, as one method: all their activities, and the first survey among them."""
    surveyed = next((method for method in methods if method.survey), methods[0])
    grouped = next((method for method in methods if method.group_by), methods[0])
    return replace(
        surveyed,
        name="+".join(method.name for method in methods),
        quantities={name: quantity for method in methods for name, quantity in method.quantities.items()},
        group_by=grouped.group_by,
        group_name=grouped.group_name,
    )


def _read_given(method: Method, options: MethodOptions, notes: Notes) -> Given:
    rows = _or_sheet(options.activity, options.factors, "activity")
    answers = _or_sheet(options.survey, options.factors, "survey")
    activity = None if rows is None else method_inputs.read_activity(rows, method, notes)
    if activity is not None and activity.empty and options.activity is not None:
        raise GridsurrError(f"The activity table has no values. Fill in some of {listing(method.quantities, 6)}.")
    return Given(
        overrides=() if options.factors is None else method_inputs.read_factors(options.factors, notes),
        basins=None if options.basins is None else method_inputs.read_basins(options.basins, notes),
        activity=None if activity is None or activity.empty else activity,
        survey=() if answers is None else method_inputs.read_survey(answers, method, notes),
        point_sources=_in_our_names(options.point_sources, notes, "points"),
        point_matches=read_point_matches(options.point_matches, notes) if options.point_sources else None,
        controls=[read_controls(source, notes) for source in options.controls],
        supplied=_in_our_names(options.supplied, notes),
        tribal_wells=options.tribal_wells,
        annualise=options.annualise,
        derived=not options.no_derived_factors,
        gas_well_ratio=options.gas_well_ratio,
        monthly=options.monthly,
    )


def _or_sheet(source: TableSource | None, form: TableSource | None, sheet: str) -> TableSource | None:
    """A filled form is one workbook, so the factors bring its other sheets along."""
    if source is None and form is not None and method_inputs.sheet_named(form, sheet):
        return form
    return source


def _in_our_names(sources: Sequence[TableSource], notes: Notes, kind: Kind = "sources") -> pd.DataFrame | None:
    """Some files' tons together. They must match a method's rows, though an agency's file calls benzene 71432."""
    tables = [with_plain_names(computed_rows(read_inventory(source, notes, kind=kind))) for source in sources]
    return pd.concat(tables, ignore_index=True) if tables else None
