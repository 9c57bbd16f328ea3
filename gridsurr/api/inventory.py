"""The inventory methods for Python: tables in, a table out."""

from pathlib import Path

import pandas as pd

from gridsurr.api.frame import Table, warning_notes
from gridsurr.inventory.method_frames import checked_wells
from gridsurr.inventory.projection.projecting import project
from gridsurr.inventory.summaries import not_computed
from gridsurr.jobs.inventory import MethodOptions, compute_table, given_tons
from gridsurr.options.method_options import ProjectionOptions
from gridsurr.options.reading_options import WellOptions


def compute_inventory(
    wells: pd.DataFrame | None = None,
    *,
    method: str = "wrap",
    year: int | None = None,
    factors: Table | None = None,
    activity: Table | None = None,
    survey: Table | None = None,
    basins: Table | None = None,
    point_sources: Table | None = None,
    supplied: Table | None = None,
    tribal_wells: str = "include",
    annualise: bool = False,
) -> pd.DataFrame:
    """County emissions in short tons by a published method: wrap, censara, san-juan or wind-river.

    ``wells`` has a row for each well, with ``fips`` and any of the columns that `read_wells` gives. The other
    arguments are the flags of ``gridsurr inventory``, each table as a DataFrame or a file. The result's
    ``attrs["not_computed"]`` lists each SCC and pollutant that lacks an input.

    >>> wells = pd.DataFrame({"fips": ["30025"], "well_type": "oil", "oil_bbl": 0, "gas_mcf": 86_761_832})
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):  # drill rigs need dates
    ...     tons = compute_inventory(wells, method="wrap", year=2002)
    >>> round(tons.query("category == 'Compressor engines'")["tons"].item())
    2027
    """
    options = MethodOptions(
        method, _source(factors), _source(activity), _source(survey), _source(basins), _source(point_sources),
        _source(supplied), tribal_wells, annualise,
    )  # fmt: skip
    known = {} if wells is None else wells.attrs
    year = year or known.get("year")
    table = None if wells is None else checked_wells(wells, year)
    with warning_notes() as notes:
        result = compute_table(table, options, notes, year, tuple(known.get("months", ())))
    result.inventory.attrs["not_computed"] = not_computed(result).to_dict("records")
    return result.inventory


def project_inventory(
    inventory: Table,
    *,
    to: int | None = None,
    base_year: int | None = None,
    scenario: Table | None = None,
    forecast: Table | None = None,
    controls: Table | None = None,
    supplied: Table | None = None,
) -> pd.DataFrame:
    """An inventory in the future year ``to``: tons = (base_tons x growth + added_tons) x control.

    ``scenario`` is "wrap-2018", "eia-2018" or a table. The rest are the flags of ``gridsurr project``.

    >>> base = pd.DataFrame({"fips": ["56035"], "scc": "2310000220", "pollutant": "NOX", "tons": 100.0})
    >>> growth = pd.DataFrame({"fips": ["WY"], "driver": "drilling", "factor": 1.5})
    >>> project_inventory(base, base_year=2020, to=2030, scenario=growth)["tons"].item()
    150.0
    """
    options = ProjectionOptions(
        to,
        scenario if isinstance(scenario, str) else _source(scenario),
        _source(forecast),
        controls=_source(controls),
        supplied=_source(supplied),
    )
    with warning_notes() as notes:
        base = given_tons(inventory if isinstance(inventory, pd.DataFrame) else Path(inventory), notes)
        return project(base, options, WellOptions(year=base_year), notes).table


def _source(table: Table | None) -> pd.DataFrame | Path | None:
    return table if table is None or isinstance(table, pd.DataFrame) else Path(table)
