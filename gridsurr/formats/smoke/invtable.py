"""SMOKE's inventory table (INVTABLE), which names pollutants, and the sources not to integrate (NHAPEXCLUDE)."""

from pathlib import Path

import pandas as pd

from gridsurr.emissions.crossref import scc_code
from gridsurr.emissions.pollutants import pollutant_name
from gridsurr.emissions.rule_matching import KEY
from gridsurr.emissions.speciation.compounds import smoke_name
from gridsurr.emissions.speciation.hap_integration import Exclusions
from gridsurr.emissions.speciation.smoke_names import INVTABLE
from gridsurr.errors import GridsurrError, quoted
from gridsurr.formats.smoke.rule_fields import MOST_BYTES, amount, is_unset, records, rule_key
from gridsurr.tabular.text import read_lines

# Name, mode, code, keep, factor, and V for a part of VOC; as Smkinven's rdcodnam.f has them.
_COLUMNS = (slice(0, 11), slice(12, 15), slice(16, 32), slice(41, 42), slice(43, 49), slice(49, 50))


def read_invtable(path: Path | None) -> pd.DataFrame:
    """The rows that have a code, with the columns of `INVTABLE`; none without a file."""
    rows = []
    for number, line in enumerate(read_lines(path, MOST_BYTES) if path else [], 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        place = f"{path}, line {number}"
        name, mode, code, keep, factor, part = (line[columns].strip().upper() for columns in _COLUMNS)
        if not name or keep not in ("Y", "N", "") or len(line.rstrip()) < 42 or set(line[:42]) & set(";\t"):
            raise GridsurrError(
                f"{place} is {quoted(line)}. INVTABLE has fixed columns: the name in 1 to 11, the code in 17 to 32, "
                "Y or N in 42 and the factor in 44 to 49. Do not save it from a spreadsheet."
            )
        if code:
            name = smoke_name(f"{mode}__{name}" if mode else name)
            rows.append(
                (pollutant_name(code), name, keep == "Y", amount(factor or "1", place, "the factor"), part == "V")
            )
    if path and not rows:
        raise GridsurrError(f"{path} gives no pollutant a code in columns 17 to 32. Check that it is an INVTABLE.")
    return pd.DataFrame(rows, columns=list(INVTABLE)).astype(INVTABLE)


def invtable_line(name: str, code: str, kept: bool, integrated: bool) -> str:
    """The line that gives a pollutant's code its name, and says whether it is kept and integrated.

    Args:
        name: SMOKE's name.
        code: The inventory's code.
        kept: Whether Smkinven keeps it.
        integrated: Whether it is taken out of VOC.
    """
    return f"{name:<16}{code:<25}{'Y' if kept else 'N'} 1     {'V Y Y' if integrated else 'N N N'} N     tons/yr"


def read_nhapexclude(path: Path | None) -> Exclusions:
    """The regions and SCCs before /END/. Under /INCLUDE/ they are the only ones to integrate."""
    if path is None:
        return Exclusions()
    lines = [line.strip().upper() for line in read_lines(path, MOST_BYTES)]
    end = next((number for number, line in enumerate(lines, 1) if line.startswith("/END/")), len(lines))
    keys = []
    for place, (region, scc, facility, *_) in records(path, 1, "region, SCC", 3):
        if int(place.rpartition(" ")[2]) > end:
            break
        if not (region.isdecimal() or region == "-9") or not (scc == "-9" or len(scc_code(scc) or "") >= 8):
            raise GridsurrError(
                f"{place} starts with {quoted(f'{region} {scc}')}. A line is a region's digits and an SCC, with 0 for "
                "any. Start a title with #."
            )
        if is_unset(facility):
            keys.append(rule_key(region, scc, "", place))
    return Exclusions(pd.DataFrame(keys, columns=KEY, dtype="str"), any(line.startswith("/INCLUDE/") for line in lines))
