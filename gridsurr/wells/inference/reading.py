"""One well table's reading: from the user, else from an agency's layout, else from inference."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from gridsurr.errors import GridsurrError, argument, suggest
from gridsurr.inputs import Input
from gridsurr.period_words import parse_period
from gridsurr.readings import Amount, Reading
from gridsurr.spatial.datums import parse_crs
from gridsurr.tables import VOLUMES
from gridsurr.tabular.clues.decisions import Decision, Remarks, choice
from gridsurr.tabular.clues.evidence import Column, Evidence, groups_of
from gridsurr.tabular.clues.statements import spoken_of, unit_statements
from gridsurr.tabular.row_filters import both_filters, filtered_evidence
from gridsurr.tabular.units import Measure, words_of
from gridsurr.wells.codes import CodeBook
from gridsurr.wells.fips import STATES, state_code
from gridsurr.wells.inference import periods, places
from gridsurr.wells.inference.choices import Chosen, chosen_columns
from gridsurr.wells.inference.fields import Fields, fields_by_values, named_fields, rounded_numbers
from gridsurr.wells.inference.headers import KIND_OF_FIELD, PERIOD_FIELDS, Volume, fields_of, volume_of
from gridsurr.wells.inference.repeats import tells_reports_apart, unique_columns, version_fields
from gridsurr.wells.inference.volume_units import VOLUME_SUBJECTS, UnitClues, find_amounts, statements_of
from gridsurr.wells.inference.volumes import find_volumes
from gridsurr.wells.inference.wide_tables import LongForm, find_long_form, produced_rows, product_volume
from gridsurr.wells.layouts import Layout, find_layout, state_codes
from gridsurr.wells.referee import MOST_A_DAY
from gridsurr.wells.well_numbers import API_IN_LIST

_OF_PRODUCTION = (*PERIOD_FIELDS, "revised", "filed", "product", "volume")
_NAME_A_WELL = {"api", "id", "api_sequence", "lease", *places.PLACE_FIELDS}
_DESCRIBE_A_WELL = {"well_type", "status", "spud_date", "completion_date", "depth_ft", "depth_m", "operator", "field"}


@dataclass
class _Draft:
    """A reading as it is drawn up. ``entries`` and ``grounds`` go by the names of its attributes and fields."""

    evidence: Evidence
    chosen: Chosen
    layout: Layout
    remarks: Remarks = field(default_factory=Remarks)
    fields: Fields = field(default_factory=dict)
    volumes: list[tuple[Column, Volume]] = field(default_factory=list)
    entries: dict = field(default_factory=dict)
    grounds: dict[str, str] = field(default_factory=dict)

    @property
    def unused(self) -> list[Column]:
        """The columns that are neither used nor passed over."""
        taken = {*self.fields.values(), *self.chosen.volumes, *(column for column, _ in self.volumes)}
        return [c for c in self.evidence.columns if c not in taken and c.name not in self.remarks.passed]

    def add_fields(self, decision: Decision[Fields], ground: str) -> None:
        added = self.remarks.take(decision)
        self.fields |= added
        self.grounds |= {name: self.chosen.grounds.get(name, ground) for name in added}

    def take_fields(self, names: Collection[str]) -> Fields:
        """Take out some fields, so that an inference may give back those that it bears out."""
        return {name: self.fields.pop(name) for name in names if name in self.fields}

    def enter(self, name: str, value: object, ground: str) -> None:
        if value:
            self.entries[name], self.grounds[name] = value, ground


def stated_state(state: str | None) -> str | None:
    """The FIPS code of a state that the user or a reading names."""
    code = state_code(state) if state else None
    if state and not code:
        names = [name for _, name in STATES.values()]
        raise GridsurrError(f"{argument('state', state)} is no state.{suggest(state, names)} Use one like CO.")
    return code


def crs_text(crs: object) -> str:
    """A coordinate system, checked, as text that can be saved; empty for none."""
    if not crs:
        return ""
    parsed = parse_crs(crs)
    return crs if isinstance(crs, str) else parsed.to_string()


def choices_for(evidence: Evidence, given: Input) -> tuple[Layout, Chosen]:
    """A table's layout, and what the user and that layout say of its columns."""
    layout = find_layout(evidence, places.state_of_numbers(evidence) or stated_state(given.state))
    by_user = chosen_columns(evidence, given.columns, "user")
    return layout, by_user.over(chosen_columns(evidence, layout.columns, "layout"))


def infer_reading(
    evidence: Evidence, given: Input, codes: CodeBook, dates: Collection[periods.Date] = ()
) -> Decision[Reading]:
    """How a table of wells is read.

    Args:
        evidence: The facts of its columns.
        given: The user's options for it.
        codes: The user's codes of type and status.
        dates: All the dates in its column of dates, where the evidence is only a part of a large file.

    Examples:
        >>> table = Evidence.of_text("API No,Gas (MMCF),Discovery Year", "0512300001,5,1970")
        >>> reading = infer_reading(table, Input("wells.csv"), CodeBook()).value
        >>> reading.fields, reading.amounts[0].unit, reading.unused
        ({'api': 'API No'}, 'MMCF', ('Discovery Year',))
    """
    layout = choices_for(evidence, given)[0]
    where = both_filters(layout.where, given.where or "")
    evidence = filtered_evidence(evidence, where)
    draft = _Draft(evidence, choices_for(evidence, given)[1], layout)
    draft.enter("where", where, "user" if given.where else "layout")
    draft.enter("layout", layout.name, "header")
    draft.enter("well_type", "" if "well_type" in draft.chosen.off else layout.well_type, "layout")
    draft.enter("decimal", given.decimal, "user")
    state = stated_state(given.state) or places.state_of_numbers(evidence) or state_code(layout.state)
    draft.add_fields(named_fields(evidence, draft.chosen, codes.with_codes(state_codes(state))), "header")
    named = draft.take_fields(("product", "volume"))
    _settle_places(draft, given)
    _settle_volumes(draft, named, bool(where))
    draft.add_fields(fields_by_values(_not_of_volumes(draft.unused), draft.fields, draft.chosen), "values")
    draft.remarks.take(rounded_numbers(evidence, draft.fields))
    _settle_states(draft, given, state)
    if draft.volumes:
        _settle_periods(draft, given, dates)
        _settle_repeats(draft)
    else:
        draft.take_fields(_OF_PRODUCTION)
    return _finished(draft, given)


def _not_of_volumes(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if not (volume := volume_of(column.header)) or volume.sense != "produced"]


def _settle_places(draft: _Draft, given: Input) -> None:
    named = draft.take_fields(places.PLACE_FIELDS)
    found = draft.remarks.take(places.choose_coordinates(draft.evidence, named, draft.chosen, crs_text(given.crs)))
    draft.add_fields(Decision(found.fields), "header")
    draft.enter("crs", found.crs, found.ground)
    if "county" in draft.fields and draft.layout.county_codes:
        draft.enter("counties", dict(draft.layout.county_codes), "layout")
    elif "county" not in draft.chosen.fields and places.has_foreign_county_numbers(draft.fields):
        column = draft.fields.pop("county")
        draft.remarks.passed[column.name] = "its numbers are no FIPS codes"
        draft.remarks.warnings.append(
            f"the numbers in {column.name} are no FIPS codes, so the coordinates decide the county of "
            f"{column.filled:,} rows. If they are, pass {choice('county', column.name)}."
        )


def _settle_volumes(draft: _Draft, named: Fields, is_filtered: bool) -> None:
    unused = [column for column in draft.unused if column not in named.values()]
    volumes = draft.remarks.take(find_volumes(draft.evidence, unused, draft.fields, draft.chosen))
    draft.volumes = list(volumes.items())
    has_volumes = any(volume.field in VOLUMES for volume in volumes.values())
    unused = [column for column in unused if column not in volumes]
    long_form = draft.remarks.take(find_long_form(unused, draft.fields | named, draft.chosen, has_volumes))
    if long_form:
        draft.fields = {name: column for name, column in draft.fields.items() if column is not long_form.product}
        draft.add_fields(Decision({"product": long_form.product}), "header" if "product" in named else "values")
        draft.volumes = _by_product(long_form, draft.chosen)
        if not is_filtered:
            draft.enter("where", draft.remarks.take(produced_rows(draft.unused)), "values")
    elif "product" in named and "product" in draft.chosen.fields:
        draft.remarks.questions.append(
            f"{named['product'].name} names products. Name their volumes: {choice('volume', 'HEADER')}."
        )
    api = draft.fields.get("api")
    if draft.volumes and api and any(len(API_IN_LIST.findall(cell)) > 1 for cell in api.cells if len(cell) > 20):
        draft.add_fields(
            Decision({"wells_listed": draft.fields.pop("api"), "lease": draft.fields.get("lease", api)}), "values"
        )


def _by_product(long_form: LongForm, chosen: Chosen) -> list[tuple[Column, Volume]]:
    """Each column of a long form once for each product, with what its header says of that product's unit."""
    seen = {volume.field: volume for cell in long_form.product.cells if (volume := product_volume(cell))}
    kinds = [Volume(name) for name in VOLUMES]
    kinds += [Volume("gas_mcf", sense=v.sense) for v in seen.values() if v.sense in ("flared", "vented", "fuel")]
    volumes = []
    for column, period in long_form.columns.items():
        statements = unit_statements(column.header, VOLUME_SUBJECTS)
        for kind in kinds:
            said = [statement.measure for statement in spoken_of(statements, kind.product, KIND_OF_FIELD)]
            measure = replace(said[0], in_title=False) if said else Measure()
            if kind.field not in chosen.off:
                volumes.append((column, replace(kind, period=period, measure=measure)))
    return volumes


def _settle_states(draft: _Draft, given: Input, state: str | None) -> None:
    """The state of rows that name none, that which completes short numbers, and that whose codes apply."""
    if given.state:
        draft.enter("state", STATES[stated_state(given.state) or ""][0], "user")
    elif draft.layout.state:
        draft.enter("state", draft.layout.state, "layout")
    elif "state" not in draft.fields and places.has_short_numbers(draft.fields):
        state = places.state_of_places(draft.fields, draft.entries.get("crs", "")) or state
        draft.enter("id_state", state and STATES[state][0], "values")
    used = {"type": "well_type" in draft.fields, "status": "status" in draft.fields}
    draft.enter("codes", {name: dict(codes) for name, codes in state_codes(state).items() if used[name]}, "layout")


def _settle_periods(draft: _Draft, given: Input, dates: Collection[periods.Date]) -> None:
    in_names = [volume.period for _, volume in draft.volumes]
    rivals = [c for c in draft.evidence.columns if c.name in draft.remarks.passed and _names_a_period(c)]
    named = periods.named_periods(draft.fields, rivals, draft.chosen, in_names)
    draft.take_fields(PERIOD_FIELDS)
    draft.add_fields(named, "header")
    by_values = periods.periods_by_values([*draft.unused, *rivals], draft.fields, draft.chosen, in_names)
    draft.add_fields(by_values, "values")
    dated = periods.dated_by(draft.fields, in_names)
    period = draft.remarks.take(periods.title_period(draft.evidence.title, dated, draft.chosen))
    draft.enter("period", period.text, "title")
    if "date" in draft.fields:
        _settle_dates(draft, {*dates, *periods.dates_in(draft.fields["date"])})
    elif "year" in draft.fields and "month" in draft.chosen.off:
        draft.enter("months_per_date", 12, "user")


def _names_a_period(column: Column) -> bool:
    return bool(fields_of(column.header).keys() & set(PERIOD_FIELDS))


def _settle_dates(draft: _Draft, dates: set[periods.Date]) -> None:
    column = draft.fields["date"]
    draft.enter("daily", periods.are_daily(dates), "values")
    length = 1 if draft.fields.keys() & {"month", "quarter", "date_end"} else periods.months_per_date(dates)
    if "month" in draft.chosen.off and not draft.layout.name:
        draft.enter("months_per_date", 12, "user")
    elif length != 1:
        draft.enter("months_per_date", length, "values")
        draft.remarks.warnings.append(
            f"every date in {column.name} {'opens' if length > 0 else 'closes'} a "
            f"{'year' if abs(length) == 12 else 'quarter'}, and is taken for it. "
            f"If each stands for a month, pass {choice('month', column.name)}."
        )


def _settle_repeats(draft: _Draft) -> None:
    draft.add_fields(Decision(version_fields(draft.take_fields(("revised", "filed")), draft.chosen)), "header")
    unique = draft.remarks.take(unique_columns(draft.fields, draft.unused))
    draft.enter("unique", tuple(column.name for column in unique), "values" if len(unique) > 1 else "header")
    has_periods = draft.fields.keys() & set(PERIOD_FIELDS) or any(any(v.period) for _, v in draft.volumes)
    draft.enter("drop_repeats", bool(has_periods) and tells_reports_apart(draft.fields), "header")


def _amounts(draft: _Draft, given: Input) -> list[Amount]:
    stated = parse_period(draft.entries.get("period", "")).months or parse_period(given.period or "").months
    basis = periods.row_basis(draft.fields, draft.entries.get("months_per_date", 1), stated.bit_count())
    if draft.entries.get("daily") and basis == "month":
        basis = "day" if any(v.measure.basis == "day" for _, v in draft.volumes) else basis
    taken = {*draft.fields.values(), *(column for column, _ in draft.volumes)}
    others = [column for column in draft.evidence.columns if column not in taken]
    clues = UnitClues(draft.evidence, others, statements_of(draft.evidence), draft.layout.units, basis)
    return draft.remarks.take(find_amounts(draft.volumes, clues))


def _are_counties(draft: _Draft) -> bool:
    """Whether each row is a whole county: nothing names a well, and no county has two rows for a period."""
    fields = draft.fields
    county = [fields[name] for name in ("fips", "county", "state") if name in fields]
    if not draft.volumes or fields.keys() & _NAME_A_WELL or not fields.keys() & {"fips", "county"}:
        return False
    keys = [*county, *(fields[name] for name in (*PERIOD_FIELDS, "product", "well_type") if name in fields)]
    groups = groups_of(keys, draft.evidence.rows)
    groups = groups[groups >= 0]
    if len(groups) < 2 or len(set(groups.tolist())) < len(groups):
        return False
    names_a_well = any("well" in words_of(column.header) and not column.is_numeric for column in draft.unused)
    if not (fields.keys() & _DESCRIBE_A_WELL or names_a_well):
        return True
    beyond_a_well = [(c.numbers > 366 * MOST_A_DAY[v.product]).mean() for c, v in draft.volumes]
    return max(beyond_a_well) > 0.25


def _finished(draft: _Draft, given: Input) -> Decision[Reading]:
    amounts = _amounts(draft, given) if draft.volumes else []
    if _are_counties(draft):
        draft.enter("rows", "counties", "values")
    title = draft.evidence.title
    if draft.grounds.get("period") == "title" or any(amount.ground == "title" for amount in amounts):
        draft.entries["title"] = title
    reading = Reading(
        fields={name: column.name for name, column in draft.fields.items()},
        amounts=tuple(amounts),
        grounds={name: ground for name, ground in draft.grounds.items() if name in (*draft.fields, *draft.entries)},
        **draft.entries,
    )
    unused = tuple(column.name for column in draft.evidence.columns if column.name not in reading.columns)
    decision = Decision(replace(reading, unused=unused))
    decision.add(draft.remarks)
    return decision


def open_columns(evidence: Evidence, reading: Reading, has_months: bool) -> list[Column]:
    """The columns of a large table whose later rows could change its reading.

    Args:
        evidence: Its first rows.
        reading: What they give.
        has_months: Whether that has years and months.
    """
    if reading.layout:
        return []
    amounts = [amount.field for amount in reading.amounts if not amount.period]
    several = [amount.column for amount in reading.amounts if amounts.count(amount.field) > 1]
    found = [column for column in evidence.columns if column.name in several]
    for column in (column for column in evidence.columns if column.name in reading.unused):
        volume = volume_of(column.header)
        is_rival = volume is not None and volume.sense != "other" and volume.measure.basis in ("", "year", "month")
        may_be_period = bool(reading.amounts) and not has_months and bool(periods.period_kind(column))
        if is_rival or may_be_period or not column.cells or "revised" in reading.fields:
            found.append(column)
    return found
