"""Columns of volumes whose headers name no product. A cell above, the title or a column of products names it."""

from collections.abc import Sequence
from typing import NamedTuple

from gridsurr.errors import argument, count, listing, quoted
from gridsurr.period_words import NamedPeriod
from gridsurr.tables import squeeze
from gridsurr.tabular.clues.decisions import Decision, choice
from gridsurr.tabular.clues.evidence import Column, Evidence
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.inference.choices import Chosen
from gridsurr.wells.inference.fields import Fields
from gridsurr.wells.inference.headers import Volume, header_words, product_of, volume_of

_PRODUCED = {"prod", "produced", "production"}
_OTHER_ACTIVITIES = ("disp", "inj", "rec", "sale", "sold", "flar", "vent", "fuel", "inv", "stock", "purch", "diff")


class LongForm(NamedTuple):
    """A column of products, and the columns of their volumes, each with the period that its name gives."""

    product: Column
    columns: dict[Column, NamedPeriod]


def period_alone(header: str) -> NamedPeriod | None:
    """The period of a header that names no product and nothing else.

    >>> period_alone("Feb 2020"), period_alone("Gas 2020"), period_alone("Census 2020")
    (NamedPeriod(year=2020, months=2), None, None)
    """
    volume = None if volume_of(header) else volume_of(header, "gas_mcf")
    return volume.period if volume and any(volume.period) and not volume.unknown and volume.sense != "other" else None


def full_names(evidence: Evidence) -> list[str]:
    """Each header with what a merged cell over it, or the title, adds: the product of a period, or the reverse."""
    products = {product_of(word): word for word in header_words(evidence.title[:2000]) if product_of(word)}
    has_volumes = any(volume_of(column.header) for column in evidence.columns)
    names, over = [], ""
    for column in evidence.columns:
        header, over = column.header, column.over or over
        volume = volume_of(header)
        if (period_alone(header) and volume_of(over)) or (volume and not any(volume.period) and period_alone(over)):
            header = f"{over} {header}"
        elif period_alone(header) and len(products) == 1 and not has_volumes:
            header = f"{next(iter(products.values()))} {header}"
        names.append(header)
    return names


def product_volume(cell: str) -> Volume | None:
    """What a cell in a column of products names.

    >>> product_volume("O").field, product_volume("Casinghead Gas").field, product_volume("Helium").sense
    ('oil_bbl', 'gas_mcf', 'other')
    """
    meaning = CodeBook().meaning("product", cell)
    return Volume("gas_mcf", sense="other") if meaning == "other" else volume_of(meaning or cell)


def find_long_form(
    unused: Sequence[Column], fields: Fields, chosen: Chosen, has_volumes: bool
) -> Decision[LongForm | None]:
    """One column of volumes with another that says of what, as Kansas and New Mexico publish them.

    Args:
        unused: The columns that are no field and no volume.
        fields: The fields that were named, ``product`` and ``volume`` among them.
        chosen: What the user and the layout named.
        has_volumes: Whether some header names a product.
    """
    wide = {} if has_volumes or "volume" in chosen.off else _period_columns(unused)
    columns = wide or ({fields["volume"]: NamedPeriod()} if "volume" in fields else {})
    product = fields.get("product")
    if columns and not product and not has_volumes:
        product = next((column for column in (*unused, *fields.values()) if _holds_products(column)), None)
    if columns and product and (not has_volumes or "volume" in chosen.fields):
        return Decision(LongForm(product, columns))
    if len(wide) > 1:
        return Decision(None, questions=[_wide_question([column.name for column in wide])])
    if "volume" in fields and not has_volumes and not chosen.off and fields["volume"].total:
        return Decision(None, questions=[_long_question(fields["volume"].name)])
    return Decision(None)


def _holds_products(column: Column) -> bool:
    volumes = [product_volume(cell) for cell in column.cells[:20]]
    is_type = "well" in header_words(column.header)
    return 0 < len(volumes) < 20 and not is_type and all(volume and not volume.unknown for volume in volumes)


def _period_columns(unused: Sequence[Column]) -> dict[Column, NamedPeriod]:
    """The columns of numbers under a period alone. A year beside its months is left to them."""
    found = {column: period for column in unused if (period := period_alone(column.header)) and column.is_numeric}

    def has_parts(whole: NamedPeriod) -> bool:
        parts = [part.months for part in found.values() if part.year in (whole.year, 0)]
        return any(months not in (0, whole.months) and not months & ~(whole.months or -1) for months in parts)

    return {column: period for column, period in found.items() if not has_parts(period)}


def _wide_question(headers: list[str]) -> str:
    return (
        f"{listing(map(quoted, headers), 3)} hold amounts by period, and nothing says of what. "
        f"For gas, pass {argument('columns', [f'gas_mcf={header}' for header in headers])}, and likewise for oil_bbl; "
        f"or go without: {choice('volume', 'none')}."
    )


def _long_question(header: str) -> str:
    return (
        f"{quoted(header)} holds volumes, and nothing says of what. "
        f"Pass {choice('oil_bbl', header)} or {choice('gas_mcf', header)}; name a column of products, as in "
        f"{choice('product', 'HEADER')}; or go without, with {choice('volume', 'none')}."
    )


def produced_rows(unused: Sequence[Column]) -> Decision[str]:
    """A filter for the rows of production, where a column tells them from those of sales, injection and the like.

    >>> produced_rows(Evidence.of_text("Activity", "PROD", "DISP").columns).value
    '"Activity" in (\\'PROD\\')'
    """
    for column in unused:
        produced = [cell for cell in column.cells if squeeze(cell) in _PRODUCED]
        others = [cell for cell in column.cells if squeeze(cell).startswith(_OTHER_ACTIVITIES)]
        if produced and others and len(column.cells) < 40 and '"' not in column.name:
            where = f'"{column.name}" in ({", ".join(map(repr, produced))})'
            left = column.filled - sum(column.counts[cell] for cell in produced)
            said = (
                f"only rows with {listing(produced)} under {quoted(column.name)} count, and {count(left, 'other')} not."
            )
            return Decision(where, warnings=[said])
    return Decision("")
