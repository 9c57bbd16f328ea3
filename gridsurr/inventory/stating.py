"""A method's inventory, with its period and its gaps in the table's own columns."""

from dataclasses import replace

from gridsurr.emissions.meaning import with_gaps
from gridsurr.errors import GridsurrError
from gridsurr.inventory.engine import Result
from gridsurr.inventory.given import compute_table
from gridsurr.notes import Notes
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.periods import ALL_MONTHS, Period, with_period
from gridsurr.wells.loading import WellSet


def stated_inventory(wells: WellSet | None, options: MethodOptions, reading: WellOptions, notes: Notes) -> Result:
    """Compute by a method. One that computes nothing is an error, since an empty inventory would pass for zero."""
    if wells is None and reading.period:
        raise GridsurrError("`period=` speaks of well files. An activity table holds a whole year's figures.")
    period = Period(wells.year or reading.year, wells.months) if wells else Period(reading.year)
    result = compute_table(wells.table if wells else None, options, notes, period.year, period.months)
    if result.inventory.empty:
        raise GridsurrError("The method computed no emissions. The warnings say what each category needs.")
    period = Period(result.context.year, ALL_MONTHS if options.annualise else period.months)
    inventory = with_gaps(with_period(result.inventory, period), result.gaps.explode("fips"))
    return replace(result, inventory=inventory)
