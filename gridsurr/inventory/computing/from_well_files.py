"""A method's inventory, with a row for each source that was not computed."""

from dataclasses import replace

from gridsurr.emissions.period_and_gaps import NOT_COMPUTED, with_gaps
from gridsurr.errors import GridsurrError, listing
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.computing.from_options import compute_table
from gridsurr.notes import Notes
from gridsurr.options.method_options import MethodOptions
from gridsurr.options.reading_options import WellOptions
from gridsurr.wells.loading import WellSet


def stated_inventory(wells: WellSet | None, options: MethodOptions, reading: WellOptions, notes: Notes) -> Computed:
    """Compute by a method. One that computes nothing is an error, since an empty inventory would pass for zero.

    Args:
        wells: The wells as they were read, if there are any.
        options: The method, and the user's tables.
        reading: How the wells were read, for the year.
        notes: Told of what is doubted.
    """
    if wells is not None:
        computed = compute_table(wells.table, options, notes, wells.year or reading.year, wells.months)
    elif reading.period:
        raise GridsurrError("`period=` speaks of well files. An activity table holds a whole year's figures.")
    else:
        computed = compute_table(None, options, notes, reading.year)
    if computed.inventory.empty:
        raise GridsurrError("The method computed no emissions. The warnings say what each category needs.")
    gaps = computed.gaps.explode("fips", ignore_index=True)
    gaps[NOT_COMPUTED] = [f"needs {listing(needs, 2)}" for needs in gaps["needs"]]
    gaps["year"] = [computed.periods[fips].year for fips in gaps["fips"]]
    return replace(computed, inventory=with_gaps(computed.inventory, gaps))
