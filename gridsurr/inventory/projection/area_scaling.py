"""A scenario whose rows name the user's own areas. A factor there changes the wells inside, and no others.

A source whose wells get different factors takes a surrogate of its own, in which each well weighs its factor more.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gridsurr.emissions.allocation.area_shares import BY_CELLS, Ground, cell_shares
from gridsurr.errors import GridsurrError, count, listing, quoted, suggest
from gridsurr.inventory.projection.particles import Particles
from gridsurr.inventory.projection.rule_places import AREA_MARK
from gridsurr.inventory.projection.rules import Rule, Rules
from gridsurr.inventory.projection.scaling import scaled
from gridsurr.notes import Notes
from gridsurr.spatial.areas import pieces_of
from gridsurr.spatial.regions import Regions
from gridsurr.surrogates.sets import SurrogateSet
from gridsurr.tables import MONTHS, SURROGATE

_ROW = ["code", "fips", "col", "row"]
_FIRST_CODE = 20_001


def names_areas(rules: Sequence[Rule]) -> bool:
    """Whether any row of a table of scale factors names an area."""
    return any(AREA_MARK in rule.place for rule in rules)


def scaled_in_areas(
    sources: pd.DataFrame, surrogates: SurrogateSet, rules: Sequence[Rule], areas: Regions, ground: Ground, notes: Notes
) -> tuple[pd.DataFrame, SurrogateSet]:
    """The sources multiplied, with each one's mean factor as ``scale``; and the surrogates that now place them.

    An area's row comes before a county's, and a smaller area's before a larger one's.

    Args:
        sources: A row for each county, SCC and pollutant, with its ``surrogate``.
        surrogates: Those of the model's grid.
        rules: From `growth_inputs.read_scale`.
        areas: The areas that the rules may name.
        ground: What the surrogates were made of.
        notes: Told of rules that change nothing.
    """
    by_area = {name: Rules(of_area) for name, of_area in _rules_by_area(rules, areas).items()}
    plain = [rule for rule in rules if AREA_MARK not in rule.place]
    outside = scaled(sources, plain, notes)["scale"].to_numpy() if plain else np.ones(len(sources))
    pieces, holders = pieces_of(areas.subset(by_area))
    shares = cell_shares(surrogates, ground, pieces, once=True)
    shares = shares[shares["code"].isin(sources["surrogate"])]
    factors = _factors(sources, by_area, holders, shares, outside, notes)
    if (shares["basis"] == BY_CELLS).any():
        notes.warn("Some surrogates were not made of the run's wells, so an area's factor goes by its share of a cell.")
    mixed = np.flatnonzero((factors != outside[:, None]).any(axis=1))
    kinds = pd.DataFrame(np.column_stack([sources["surrogate"], outside, factors])[mixed])
    codes, means = sources["surrogate"].to_numpy(np.int64, copy=True), np.repeat(outside[:, None], 13, axis=1)
    tables = [[table.astype({"fips": "str"})] for table in (surrogates.table, *surrogates.monthly)]
    names, first = dict(surrogates.names), max(_FIRST_CODE, max(surrogates.codes) + 1)
    for number, (kind, rows) in enumerate(kinds.groupby(list(kinds.columns)).indices.items(), first):
        code, rest, *inside = np.ravel(np.array(kind))
        rows, changes = mixed[rows], dict(zip(holders, np.array(inside) - rest, strict=True))
        counties = sources["fips"].iloc[rows].astype("str")
        for month, parts in enumerate(tables):
            table = parts[0][(parts[0]["code"] == code) & parts[0]["fips"].isin(counties)]
            table, mean = _reweighed(table, shares[shares["month"] == month], rest, changes)
            parts.append(table.assign(code=number, source=number))
            means[rows, month:] = mean[counties].to_numpy()[:, None]
        codes[rows], names[number] = number, f"{surrogates.name(int(code))}, scaled by area"
    joined = [pd.concat(parts, ignore_index=True)[list(SURROGATE)].astype(SURROGATE) for parts in tables]
    notes.info(f"The areas of `scale=` change {count(len(mixed), 'source')}, well by well.")
    new = replace(surrogates, table=joined[0], monthly=tuple(joined[1:]), names=names)
    return _multiplied(sources, means).assign(surrogate=codes), new


def _rules_by_area(rules: Sequence[Rule], areas: Regions) -> dict[str, list[Rule]]:
    names = {name.casefold(): name for name in areas.ids.tolist()} | {name: name for name in areas.ids.tolist()}
    found: dict[str, list[Rule]] = {}
    for rule in (rule for rule in rules if AREA_MARK in rule.place):
        text, _, place = rule.place.rpartition(AREA_MARK)
        if not (name := names.get(text) or names.get(text.casefold())):
            raise GridsurrError(
                f"{rule.source}: `areas=` has no {quoted(text)}.{suggest(text, areas.ids.tolist())} "
                f"It has {listing(areas.ids, 8)}."
            )
        found.setdefault(name, []).append(rule._replace(place=place))
    return found


def _factors(
    sources: pd.DataFrame,
    by_area: dict[str, Rules],
    holders: dict[str, list[str]],
    shares: pd.DataFrame,
    outside: np.ndarray,
    notes: Notes,
) -> np.ndarray:
    """Each source's factor in each piece. Where it has no tons or no rule, that is its factor ``outside`` them all."""
    pairs = pd.MultiIndex.from_arrays([sources["surrogate"], sources["fips"].astype("str")])
    positions = {name: table.positions(sources) for name, table in by_area.items()}
    factors, applied = np.repeat(outside[:, None], len(holders), axis=1), set()
    particles = Particles(sources)
    for column, (piece, names) in enumerate(holders.items()):
        assumed = outside[particles.fine]
        is_open = pairs.isin(pd.MultiIndex.from_frame(shares.loc[shares["area"] == piece, ["code", "fips"]]))
        for name in names:
            fits = is_open & (positions[name] >= 0)
            factors[fits, column] = by_area[name].factors(positions[name][fits])
            applied |= set(by_area[name].citations(positions[name][fits]))
            assumed = particles.assumed(by_area[name], np.where(fits, positions[name], -1), factors[:, column], assumed)
            is_open &= ~fits
        factors[:, column] = particles.corrected(factors[:, column], assumed)
    if idle := [rule.source for table in by_area.values() for rule in table.rules if rule.source not in applied]:
        notes.warn(f"These rows of `scale=` apply to no source: {listing(idle, 4)}.")
    return factors


def _reweighed(
    table: pd.DataFrame, shares: pd.DataFrame, rest: float, changes: dict[str, float]
) -> tuple[pd.DataFrame, pd.Series]:
    """Some counties' rows, with each piece's factor ``changes`` above the ``rest``; and each county's mean factor."""
    change = shares.assign(change=shares["share"] * shares["area"].map(changes)).groupby(_ROW)["change"].sum()
    factor = rest + table.join(change, _ROW)["change"].fillna(0.0)
    weight = table["fraction"] * factor.where(factor > 1e-12 * rest, 0.0)
    sums = weight.groupby(table["fips"]).transform("sum")
    mean = weight.groupby(table["fips"]).sum() / table.groupby("fips")["fraction"].sum()
    fractions = (weight / sums).where(sums > 0, table["fraction"])
    return table.assign(fraction=fractions, numerator=np.nan, denominator=np.nan), mean


def _multiplied(sources: pd.DataFrame, means: np.ndarray) -> pd.DataFrame:
    """The sources times their factors, of which ``means`` has the year's and then each month's."""
    scale, months = means[:, 0], {}
    if MONTHS[0] in sources:
        months = {name: sources[name] * means[:, month] for month, name in enumerate(MONTHS, 1)}
        before, after = sources[list(MONTHS)].sum(axis=1), pd.DataFrame(months).sum(axis=1)
        differs = (before > 0).to_numpy() & (means != means[:, :1]).any(axis=1)
        scale = np.where(differs, after / before.where(differs), scale)
    return sources.assign(tons=sources["tons"] * scale, scale=scale, **months)
