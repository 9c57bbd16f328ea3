"""A projection as a /PROJECTION/ packet for SMOKE's Cntlmat.

Cntlmat takes a family's row for a pollutant before an exact SCC's row for any pollutant, and skips a row whose
pollutant is not a name in INVTABLE. So every county, SCC and pollutant has a row of its own, under that name.
"""

import math
from pathlib import Path

import pandas as pd

from gridsurr.emissions.period_and_gaps import computed_rows
from gridsurr.emissions.speciation.compounds import compounds, smoke_name
from gridsurr.errors import listing
from gridsurr.inventory.computing.computed_inventory import KEY
from gridsurr.inventory.computing.counted_elsewhere import tons_by_pollutant
from gridsurr.notes import Notes

_AMOUNTS = ["base_tons", "tons"]


def write_packet(path: Path, projected: pd.DataFrame, base_year: int, year: int, notes: Notes) -> None:
    """Write growth times control as rows of region, SCC, factor and pollutant.

    Args:
        path: The file.
        projected: The future inventory, with its ``base_tons``.
        base_year: The year that it comes from.
        year: The year that it goes to.
        notes: Told of the tons that SMOKE cannot come to from the packet.
    """
    rows = computed_rows(projected).astype(dict.fromkeys(KEY, "str"))
    sums = rows.assign(pollutant=rows["pollutant"].map(smoke_name)).groupby(KEY, as_index=False)[_AMOUNTS].sum()
    if (new := sums[sums["base_tons"] == 0])["tons"].any():
        notes.warn(
            f"{path.name} lacks {tons_by_pollutant(new, 'tons')} that have no base year's tons to multiply. "
            "inventory-ff10.csv holds the whole future year."
        )
    sums = pd.concat([sums, _coarse_particles(sums)])
    sums = sums[sums["base_tons"] > 0]
    by_source: dict[tuple[str, str], dict[str, float]] = {}
    for fips, scc, pollutant, base_tons, tons in sums.to_numpy().tolist():
        by_source.setdefault((fips, scc), {})[pollutant] = tons / base_tons
    lines = [f"/PROJECTION {base_year} {year}/"]
    unnamed: set[str] = set()
    for (fips, scc), factors in by_source.items():
        # SMOKE's name for a bare code is not known here, so it takes a row for any pollutant.
        coded = {name: factor for name, factor in factors.items() if _is_bare_code(name)}
        general = next(iter(coded.values()), factors.get("VOC", next(iter(factors.values()))))
        unnamed.update(name for name, factor in coded.items() if not math.isclose(factor, general, rel_tol=1e-6))
        lines.append(f"{fips:0>6},{scc},{general:.7g}")
        lines += [f"{fips:0>6},{scc},{factor:.7g},{name}" for name, factor in factors.items() if name not in coded]
    if unnamed:
        notes.warn(
            f"SMOKE takes pollutants in {path.name} by their names in its INVTABLE, which are not known for "
            f"{listing(sorted(unnamed))}. It would give them another's factor: take inventory-ff10.csv instead."
        )
    path.write_text("\n".join([*lines, "/END/", ""]), encoding="utf-8", newline="\n")


def _is_bare_code(name: str) -> bool:
    return name.isdigit() and name not in compounds()


def _coarse_particles(sums: pd.DataFrame) -> pd.DataFrame:
    """PMC, which Smkinven works out as PM10 less PM2.5 before Cntlmat runs."""
    if "PMC" in set(sums["pollutant"]):
        return sums.iloc[:0]
    ten, fine = (sums[sums["pollutant"] == name].set_index(KEY[:2])[_AMOUNTS] for name in ("PM10", "PM2_5"))
    coarse = (ten - fine).dropna().clip(lower=0)
    return coarse.reset_index().assign(pollutant="PMC")[list(sums)]
