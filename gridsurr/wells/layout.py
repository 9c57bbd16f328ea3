"""Which column of a well file is which: the rules that settle rival columns."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.tables import VOLUMES, squeeze
from gridsurr.wells.headers import NAMES, Volume, full_year, volume_of

_VOLUME_FIELDS = {
    "oil_bbl": ("oil", "produced"),
    "gas_mcf": ("gas", "produced"),
    "water_bbl": ("water", "produced"),
    "condensate_bbl": ("condensate", "produced"),
    "oil_sold_bbl": ("oil", "sold"),
    "gas_sold_mcf": ("gas", "sold"),
}
_UNIT_FIELDS = ("oil_m3", "gas_mmcf", "gas_m3", "gas_e3m3", "water_m3", "depth_m")
FIELDS = (*NAMES, *_VOLUME_FIELDS, *_UNIT_FIELDS)
_NO_TIES = ("longitude", "latitude", "x", "y", "fips", "year", "month", "well_type")
_BOTTOM_HOLE = 8  # the rank of bottom-hole coordinates


@dataclass
class Layout:
    """Positions in a file's header. ``passed`` says why a column that was recognised is not used."""

    header: list[str]
    fields: dict[str, int] = field(default_factory=dict)
    volumes: dict[int, Volume] = field(default_factory=dict)
    passed: dict[int, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    not_annual: dict[int, Volume] = field(default_factory=dict)
    depth_factor: float = 1.0
    off: set[str] = field(default_factory=set)  # the fields that the user turned off

    def name(self, field_name: str) -> str:
        return self.header[self.fields[field_name]]

    def describe(self) -> list[tuple[str, str]]:
        """Each column and how it was understood."""
        said: dict[int, list[str]] = defaultdict(list)
        for name, position in self.fields.items():
            name = {"x": "longitude (x)", "y": "latitude (y)"}.get(name, name)
            said[position].append(name + (" (from metres)" if name == "depth_ft" and self.depth_factor != 1 else ""))
        for position, v in self.volumes.items():
            period = "-".join(f"{part:02d}" for part in (v.year, v.month) if part)
            details = [v.product * (v.product not in v.field), "sold" * (v.sense == "sold"), period]
            details.append(f"from {v.unit}" * (v.factor != 1))
            said[position].append(v.field + (f" ({', '.join(filter(None, details))})" if any(details) else ""))
        unused = {i: f"not used: {why}" for i, why in self.passed.items()}
        return [(name, ", ".join(said[i]) or unused.get(i, "not used")) for i, name in enumerate(self.header) if name]


def header_score(header: list[str], chosen: tuple[str, ...] = ()) -> int:
    """How much a row looks like a well file's header: the count of fields that it names."""
    names = {squeeze(cell) for cell in header if len(cell) < 80}
    fields = sum(1 for known in NAMES.values() if names & known.keys()) + len(names & set(map(squeeze, chosen)))
    volumes = {
        v.field for cell in header if 0 < len(cell) < 80 and cell.lower() != cell.upper() and (v := volume_of(cell))
    }
    score = fields + len(volumes) + 2 * ("geometryx" in names)
    return score if score > 1 else 0


def parse_choices(choices: tuple[str, ...]) -> list[tuple[str, str]]:
    """``FIELD=HEADER`` pairs, checked."""
    pairs = []
    for choice in choices:
        name, equals, header = (part.strip() for part in choice.partition("="))
        if not equals:
            raise GridsurrError(f"--column {quoted(choice)} needs the form FIELD=HEADER, as in gas_mcf=GAS_VOL.")
        key = squeeze(name)
        known = next((f for f in FIELDS if squeeze(f) == key), None) or next(
            (f for f in NAMES if key in NAMES[f]), None
        )
        if not known and (volume := volume_of(name)) and volume.factor == 1:
            known = next((f for f, is_a in _VOLUME_FIELDS.items() if is_a == (volume.product, volume.sense)), None)
        if not known:
            raise GridsurrError(
                f"--column: no field is named {quoted(name)}.{suggest(name, FIELDS)} Fields: {', '.join(FIELDS)}."
            )
        pairs.append((known, header))
    return pairs


def lay_out(name: str, header: list[str], choices: list[tuple[str, str]]) -> Layout:
    """A file's layout. The user's choices come first; one whose header is ``none`` turns its field off."""
    layout, names = Layout(header), [squeeze(cell) for cell in header]
    off = layout.off = {f for f, cell in choices if squeeze(cell) in ("", "none") and "none" not in names}
    for field_name, cell in choices:
        if field_name not in off and squeeze(cell) in names:
            _choose(layout, field_name, header.index(cell) if cell in header else names.index(squeeze(cell)), name)
    taken = {*layout.fields.values(), *layout.volumes}
    for field_name, known in NAMES.items():
        found = sorted((*known[n], i) for i, n in enumerate(names) if n in known and i not in taken)
        if found and field_name not in layout.fields and field_name not in off:
            _settle_field(layout, field_name, found, name)
    if "product" not in layout.fields or "volume" not in layout.fields:
        layout.fields = {f: i for f, i in layout.fields.items() if f not in ("product", "volume")}
    if "year" not in layout.fields:  # then a quarter is part of a section of land
        layout.fields.pop("quarter", None)
    if "date_end" in layout.fields and "date" not in layout.fields:
        layout.fields["date"] = layout.fields.pop("date_end")
    settled = {(v.field, v.sense) for v in layout.volumes.values() if v.product != "condensate"}
    settled |= {
        (f, sense) for f in off & set(VOLUMES) for sense in ("produced", "sold", "daily rate", "lifetime total")
    }
    taken |= set(layout.fields.values())
    volumes = {i: v for i, cell in enumerate(header) if i not in taken and (v := volume_of(cell))}
    _settle_volumes(layout, {i: v for i, v in volumes.items() if (v.field, v.sense) not in settled}, name)
    return layout


def _choose(layout: Layout, field_name: str, position: int, name: str) -> None:
    cell = layout.header[position]
    if field_name in NAMES or field_name == "depth_m":
        layout.fields[field_name.replace("depth_m", "depth_ft")] = position
        if field_name == "depth_m" or (field_name == "depth_ft" and _in_metres(cell)):
            layout.depth_factor = 1 / 0.3048
        return
    stated = volume_of(field_name)
    assert stated is not None
    shown = volume_of(cell, stated.product) or stated
    if shown.sense in ("daily rate", "lifetime total"):
        layout.doubts.append(f"{name}: {cell} looks like a {shown.sense}, and is used as the year's volume as asked.")
    unit = shown if stated.factor == 1 else stated
    layout.volumes[position] = replace(stated, unit=unit.unit, factor=unit.factor, month=shown.month, span=shown.span)


def _in_metres(cell: str) -> bool:
    return NAMES["depth_ft"].get(squeeze(cell), (0,))[0] == 2


def _rivals(name: str, cells: list[str], field_name: str) -> GridsurrError:
    return GridsurrError(
        f"{name}: {' and '.join(map(quoted, cells[:4]))} could each be {field_name}. "
        f'Choose one, as in --column "{field_name}={cells[0]}" (rename one if the names are the same).'
    )


def _settle_field(layout: Layout, field_name: str, found: list[tuple[int, int, int]], name: str) -> None:
    rank, _, position = found[0]
    tied = [layout.header[i] for r, _, i in found if r == rank]
    if len(tied) > 1 and field_name in _NO_TIES:
        raise _rivals(name, tied, field_name)
    layout.fields[field_name] = position
    layout.passed.update({i: f"{layout.header[position]} is preferred" for _, _, i in found[1:]})
    if rank == _BOTTOM_HOLE:
        layout.doubts.append(f"{name} has no surface {field_name}; the bottom hole's, {tied[0]}, is used.")
    if field_name == "depth_ft" and _in_metres(tied[0]):
        layout.depth_factor = 1 / 0.3048


def _settle_volumes(layout: Layout, volumes: dict[int, Volume], name: str) -> None:
    numbers = {v.number for v in volumes.values() if v.number is not None}
    are_months = 1 in numbers and len(numbers) > 1 and numbers <= set(range(1, 13))
    groups: dict[tuple[str, str], dict[int, Volume]] = defaultdict(dict)
    for position, volume in volumes.items():
        if volume.sense in ("daily rate", "lifetime total"):
            layout.passed[position], layout.not_annual[position] = f"a {volume.sense}", volume
        elif volume.number is not None and not are_months and not layout.header[position][-2:].isdigit():
            layout.passed[position] = "its number is neither a month nor a year"
        else:
            if volume.number is not None:
                period = {"month": volume.number} if are_months else {"year": full_year(volume.number)}
                volume = replace(volume, **period)  # type: ignore[arg-type]
            groups[volume.product, volume.sense][position] = volume
    for group in groups.values():
        _settle_product(layout, group, name)


def _settle_product(layout: Layout, group: dict[int, Volume], name: str) -> None:
    """The finest columns win, so that a total beside its months is not counted twice."""
    periods: dict[tuple[int, int], list[int]] = defaultdict(list)
    for position, v in group.items():
        finer = [
            o
            for o in group.values()
            if (o.month and not v.month and o.year in (v.year, 0)) or (o.month and o.span < v.span)
        ]
        if finer or (not v.year and not v.month and any(o.year for o in group.values())):
            layout.passed[position] = "columns for shorter or stated periods are preferred"
        else:
            periods[v.year, v.month].append(position)
    for positions in periods.values():
        volume = group[positions[0]]
        plain = [i for i in positions if squeeze(layout.header[i]) == squeeze(volume.field)]
        if len(plain or positions) > 1:
            field_name = next((f for f, is_a in _VOLUME_FIELDS.items() if is_a == (volume.product, volume.sense)), None)
            raise _rivals(name, [layout.header[i] for i in positions], field_name or volume.field)
        best = (plain or positions)[0]
        layout.volumes[best] = group[best]
        layout.passed.update({i: f"{layout.header[best]} is preferred" for i in positions if i != best})


def check_choices(choices: list[tuple[str, str]], headers: list[str]) -> None:
    """Refuse a choice whose header is in none of the files."""
    names = {"", "none", *map(squeeze, headers)}
    for field_name, cell in choices:
        if squeeze(cell) not in names:
            raise GridsurrError(
                f"--column {field_name}={cell}: no file has that column.{suggest(cell, headers)} "
                f"The columns are {listing(dict.fromkeys(headers), 30)}."
            )
