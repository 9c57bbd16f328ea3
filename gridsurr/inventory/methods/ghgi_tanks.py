"""How far the tank VOC of the method ghgi lies from the only other published figure that we hold."""

from gridsurr.errors import listing
from gridsurr.inventory.computing.computed_inventory import Computed
from gridsurr.inventory.factor_tables.derived import derived_factors
from gridsurr.inventory.factor_tables.look_up import USER
from gridsurr.inventory.methods import find_method
from gridsurr.inventory.methods.equations import LB_PER_TON
from gridsurr.notes import Notes

_TANKS = {"oil_tanks": "oil_tank", "condensate_tanks": "condensate_tank"}  # each source, and its vapour
_CHECKED_BASIN = "Williston Basin"  # where the result agrees with the National Emissions Inventory


def note_tank_vapour(computed: Computed, notes: Notes) -> None:
    """Warn of tank VOC that comes from the nation's methane factor, outside the one basin where that was checked.

    The stake is measured where CenSARA prints the basin's own tons for a barrel.

    Args:
        computed: An inventory by any method.
        notes: Where the warning goes.
    """
    rows = _unchecked_tanks(computed)
    if not rows:
        return
    censara = find_method("censara")
    printed, basins = derived_factors(censara)[1], censara.basins()
    change, examples = 0.0, {}
    for key, fips, tons, rate in rows:
        if theirs := printed[f"derived.{key}.VOC"].get(basins.get(fips, "")):
            change += abs(theirs.value / rate - 1) * tons
            examples[key, theirs.where] = (
                f"{key.replace('_', ' ')} of the {theirs.where} {rate * LB_PER_TON:.2g} lb a barrel here, and "
                f"{theirs.value * LB_PER_TON:.3g} there"
            )
    voc = computed.inventory["tons"][computed.inventory["pollutant"] == "VOC"].sum()
    beside = f": {listing(examples.values(), 2)}" if examples else ", by 7 times at the Permian's oil tanks"
    notes.warn(
        f"Tank VOC ({sum(row[2] for row in rows):,.4g} tons) is the nation's tank methane times a vapour's ratio, and "
        f"differs from the basins' own figures in {censara.report}{beside}. Give your state's as the factor "
        "oil_tank.VOC or condensate_tank.VOC, or take the method censara in its basins.",
        share=change / voc if examples and voc else None,
    )


def _unchecked_tanks(computed: Computed) -> list[tuple[str, str, float, float]]:
    """The source, county, tons of VOC and tons a barrel of each such row of activity."""
    rows = []
    for part in (part for part in computed.parts if part.method.name == "ghgi"):
        factors = part.context.factors
        for term in (term for term in part.terms if term.pollutant == "VOC" and term.source.key in _TANKS):
            key = term.source.key
            for fips, tons, rate in zip(part.context.activity["fips"], term.tons, term.rate, strict=True):
                is_checked = factors.basins.get(fips) == _CHECKED_BASIN
                if tons > 0 and not is_checked and factors.find(f"{_TANKS[key]}.VOC", fips).origin != USER:
                    rows.append((key, fips, tons, rate))
    return rows
