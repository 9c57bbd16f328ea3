"""What the user and an agency's layout say of a table's columns. Both come before any inference."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.tables import RELEASES, VOLUMES, squeeze
from gridsurr.tabular.clues.decisions import choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.tabular.units import Measure, conversion
from gridsurr.wells.inference.headers import NAMED_FIELDS, Volume, fields_of, volume_of

# Fields that no header names, each with the field that it stands in for.
VARIANTS = {"id": "api", "depth_m": "depth_ft", "longitude_dms": "longitude", "latitude_dms": "latitude"}
VARIANTS |= {"period": "date", "wells_listed": "api"}
COLUMN_FIELDS = tuple(dict.fromkeys((*NAMED_FIELDS, *VARIANTS)))
AMOUNT_FIELDS = (*VOLUMES, *RELEASES, "oil_sold_bbl", "gas_sold_mcf")
_FIELDS = (*COLUMN_FIELDS, *AMOUNT_FIELDS, "condensate_bbl")


@dataclass(frozen=True)
class Chosen:
    """The ``fields`` and ``volumes`` that were named, the fields turned ``off``, and who named each field."""

    fields: dict[str, Column] = field(default_factory=dict)
    volumes: dict[Column, Volume] = field(default_factory=dict)
    off: frozenset[str] = frozenset()
    grounds: dict[str, str] = field(default_factory=dict)

    def settles(self, field_name: str) -> bool:
        """Whether a field, or one that stands in for it, was named or turned off."""
        return _plain(field_name) in {_plain(name) for name in (*self.fields, *self.off)}

    def over(self, other: "Chosen") -> "Chosen":
        """These choices, and those of the ``other`` that concern neither the same field nor the same column."""
        taken = {*self.fields.values(), *self.volumes}
        amounts = {volume.field for volume in self.volumes.values()} | self.off
        fields = {name: c for name, c in other.fields.items() if not self.settles(name) and c not in taken}
        volumes = {c: volume for c, volume in other.volumes.items() if volume.field not in amounts and c not in taken}
        off = {name for name in other.off if not self.settles(name) and name not in amounts}
        return Chosen(fields | self.fields, volumes | self.volumes, self.off | off, other.grounds | self.grounds)


def _plain(field_name: str) -> str:
    return VARIANTS.get(field_name, field_name)


def parse_choices(choices: Iterable[str]) -> list[tuple[str, str]]:
    """``FIELD=HEADER`` pairs, checked. A volume's field may have any unit, as in ``gas_mmcf``."""
    pairs = []
    for text in choices:
        name, equals, header = (part.strip() for part in text.partition("="))
        if not equals:
            raise GridsurrError(f"`columns=` has {quoted(text)}. It needs the form FIELD=HEADER, as in gas_mcf=GAS.")
        pairs.append((_known_field(name), header))
    return pairs


def _known_field(name: str) -> str:
    known = next((known for known in _FIELDS if squeeze(known) == squeeze(name)), None)
    if known or fields_of(name):
        return "date" if known == "period" else known or next(iter(fields_of(name)))
    volume = volume_of(name)
    is_plain = volume and volume.sense != "other" and not volume.unknown
    if volume and is_plain and volume.measure.fits(volume.kind) and not volume.measure.unclear:
        return name
    raise GridsurrError(
        f"`columns=`: no field is named {quoted(name)}.{suggest(name, _FIELDS)} Fields: {', '.join(_FIELDS)}. "
        "A volume's field may name another unit, as gas_mmcf and oil_m3 do."
    )


def check_choices(choices: Iterable[str], headers: Sequence[str], where: str = "no file has") -> None:
    """Refuse a choice whose header is none of the ``headers``."""
    names = {"", "none", *map(squeeze, headers)}
    for field_name, cell in parse_choices(choices):
        if squeeze(cell) not in names:
            raise GridsurrError(
                f"{choice(field_name, cell)}: {where} that column.{suggest(cell, headers)} "
                f"The columns are {listing(dict.fromkeys(headers), 30)}."
            )


def chosen_columns(evidence: Evidence, choices: Iterable[str], ground: str) -> Chosen:
    """The choices that concern one table. A later choice for a column replaces an earlier one.

    Args:
        evidence: The table's columns.
        choices: ``FIELD=HEADER`` pairs. One whose header is ``none`` turns its field off.
        ground: Who made them: "user" or "layout".
    """
    fields: dict[str, Column] = {}
    volumes, off = {}, set()
    for name, header in parse_choices(choices):
        column = evidence.find(header)
        volume = None if name in COLUMN_FIELDS else volume_of(name)
        if column and volume:
            volumes[column] = _chosen_volume(volume, column, ground)
            off.discard(volume.field)
        elif column:
            fields = {other: c for other, c in fields.items() if _plain(other) != _plain(name)} | {name: column}
            off.discard(name)
        elif squeeze(header) in ("", "none"):
            off.add(volume.field if volume else name)
            fields.pop(name, None)
            volumes = {c: other for c, other in volumes.items() if other.field not in off}
    return Chosen(fields, volumes, frozenset(off), dict.fromkeys(fields, ground))


def _chosen_volume(stated: Volume, column: Column, ground: str) -> Volume:
    """The volume that a field names, with its column's period. Its measure is empty unless the field names a unit."""
    shown = volume_of(column.header, stated.product) or stated
    names_a_unit = conversion([stated.measure], stated.kind).factor != 1
    return replace(stated, period=shown.period, measure=stated.measure if names_a_unit else Measure(), ground=ground)
