"""Columns headed by a period alone, such as Jan or 2020. A cell above, the title or a column gives the product."""

from gridsurr.errors import argument, listing, quoted
from gridsurr.tabular.batches import Table
from gridsurr.tabular.period_texts import NamedPeriod
from gridsurr.wells.headers import header_words, product_of, volume_of
from gridsurr.wells.layout import Layout, choice, is_numeric


def period_alone(header: str) -> NamedPeriod | None:
    """The period of a header that names no product and nothing else.

    >>> period_alone("Feb 2020"), period_alone("Gas 2020"), period_alone("Census 2020")
    (NamedPeriod(year=2020, months=2), None, None)
    """
    volume = None if volume_of(header) else volume_of(header, "gas_mcf")
    return volume.period if volume and any(volume.period) and not volume.unknown and volume.sense != "other" else None


def full_names(table: Table) -> list[str]:
    """Each header with what a merged cell over it, or the title, adds: the product of a period, or the reverse."""
    products = {product_of(word): word for word in header_words(table.title[:2000]) if product_of(word)}
    names, over = [], ""
    for position, header in enumerate(table.header):
        over = "".join(table.above[position : position + 1]).strip() or over
        volume = volume_of(header)
        if (period_alone(header) and volume_of(over)) or (volume and not any(volume.period) and period_alone(over)):
            header = f"{over} {header}"
        elif period_alone(header) and len(products) == 1 and not any(map(volume_of, table.header)):
            header = f"{next(iter(products.values()))} {header}"
        names.append(header)
    return names


def period_columns(layout: Layout, table: Table) -> dict[int, NamedPeriod]:
    """The unused columns of numbers under a period alone. A year beside its months is left to them."""
    found = {i: own for i in layout.unused if (own := period_alone(layout.header[i])) and is_numeric(table, i)}
    return {
        i: own
        for i, own in found.items()
        if not any(
            other.months not in (0, own.months)
            and other.year in (own.year, 0)
            and not other.months & ~(own.months or -1)
            for other in found.values()
        )
    }


def ask_product(layout: Layout, positions: list[int]) -> None:
    headers = [layout.header[i] for i in positions]
    layout.questions.append(
        f"{layout.name}: {listing(map(quoted, headers), 3)} hold amounts by period, and nothing says of what. "
        f"For gas, pass {argument('columns', [f'gas_mcf={header}' for header in headers])}, and likewise for oil_bbl; "
        f"or go without: {choice('volume', 'none')}."
    )
