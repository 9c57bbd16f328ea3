"""What a well file says outside the names of its columns: units under them or in a title, and names not understood."""

import re
from dataclasses import replace

from gridsurr.errors import listing, quoted
from gridsurr.tables import squeeze
from gridsurr.wells.headers import Volume, volume_of
from gridsurr.wells.layout import Layout

_METRES = ("m", "metres", "meters")
_TITLE_UNITS = re.compile(r"\b(mm?s?cf|bcf|cubic (?:feet|met(?:re|er)s)|e3m3|m3|m?bbls?|barrels)\b", re.IGNORECASE)
_UNIT_COLUMN = re.compile(r"(gas|oil|water|volume|production)(units?|uom)|uom|units?ofmeasure")
_MENTIONS = {"oil_bbl": "oil|liq", "gas_mcf": "gas|mcf", "water_bbl": "water|wtr|brine"}
_NO_VOLUME = re.compile(
    "code|name|type|flag|date|days|depth|gravity|test|flare|vent|inj|disp|press|price|gath|ratio|well|initial|area"
)


def _in_unit(volume: Volume, text: str) -> Volume | None:
    """The volume with the unit and sense that a text gives it; None if the text gives neither."""
    said = volume_of(f"{volume.product} {text}".replace("cubic feet", "cf")) if text.strip() else None
    if said is None or not (said.unit or said.sense != "produced"):
        return None
    sense = volume.sense if said.sense == "produced" else said.sense
    return replace(volume, unit=said.unit, factor=said.factor, sense=sense)


def take_units(layout: Layout, name: str, below: list[str], title: str) -> None:
    """Give columns with no unit in their name the one in the row under the header, or else in the title."""
    cells = dict(enumerate(below))
    for position, volume in list(layout.volumes.items()):
        under = _in_unit(volume, cells.get(position, ""))
        if under and under.sense in ("daily rate", "lifetime total"):
            layout.passed[position], layout.not_annual[position] = f"a {under.sense}", under
            del layout.volumes[position]
        elif under and not volume.unit:
            layout.volumes[position] = under
        elif not volume.unit:
            titled = {found for word in _TITLE_UNITS.findall(title) if (found := _in_unit(volume, word.lower()))}
            if len(titled) == 1 and (only := titled.pop()).factor != 1:
                layout.volumes[position] = only
                layout.doubts.append(f"{name}: {layout.header[position]} is taken to be in {only.unit}, by the title.")
            elif len(titled) > 1:
                layout.doubts.append(
                    f"{name}: the title names several units, and {layout.header[position]} is taken as {volume.field}. "
                    "If that is wrong, put the unit in the column's name."
                )
    if "depth_ft" in layout.fields and squeeze(cells.get(layout.fields["depth_ft"], "")) in _METRES:
        layout.depth_factor = 1 / 0.3048


def doubt_columns(layout: Layout, name: str) -> None:
    """Warn of unused columns that may hold a volume or its unit, and of sums that may count a part twice."""
    used = {*layout.fields.values(), *layout.volumes, *layout.passed}
    unused = [cell for i, cell in enumerate(layout.header) if i not in used]
    given = {volume.field for volume in (*layout.volumes.values(), *layout.not_annual.values())} | layout.off
    for field, mention in _MENTIONS.items():
        like = [cell for cell in unused if re.search(mention, squeeze(cell)) and not _NO_VOLUME.search(squeeze(cell))]
        if like and field not in given and "product" not in layout.fields:
            layout.doubts.append(
                f"{name}: no column is known as {field}, and {listing(map(quoted, like), 4)} is not read. If it holds "
                f'the volume produced, pass --column "{field}={like[0]}"; if not, --column {field}=none.'
            )
    if units := [
        cell for cell in unused if _UNIT_COLUMN.fullmatch(squeeze(cell)) and (given or "volume" in layout.fields)
    ]:
        layout.doubts.append(
            f"{name}: the column {quoted(units[0])} is not read; volumes are in barrels and MCF unless their column's "
            "name says otherwise. For other units, pass for instance --column gas_mmcf=HEADER."
        )
    produced = {i: volume for i, volume in layout.volumes.items() if volume.sense == "produced"}
    for part, whole in (("condensate", "oil"), ("casinghead", "gas")):
        parts = [layout.header[i] for i, volume in produced.items() if volume.product == part]
        wholes = [layout.header[i] for i, volume in produced.items() if volume.product == whole]
        if parts and wholes and re.search("tot|liq|cond|casing", squeeze(wholes[0])) and "tot" not in squeeze(parts[0]):
            layout.doubts.append(
                f"{name}: {quoted(parts[0])} is added to {quoted(wholes[0])}. "
                "If that holds it already, remove the column."
            )
