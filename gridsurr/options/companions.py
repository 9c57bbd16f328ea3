"""Options that mean something only beside another. Alone they are refused, since the user expects an effect."""

from gridsurr.errors import GridsurrError
from gridsurr.notes import Notes
from gridsurr.options.calls import Call

_WELLS = ("wells", "files")
# Each option needs one of its companions, in a command that has any of them.
_COMPANIONS = {
    **dict.fromkeys(("state", "well_codes", "no_sold", "county_tolerance", "gas_well_ratio"), _WELLS),
    **dict.fromkeys(("crs", "columns", "sheet", "where"), (*_WELLS, "layer")),
    **dict.fromkeys(("tribal_column", "tribal_statistical"), ("tribal",)),
    **dict.fromkeys(("area_column", "radius", "mask"), ("areas",)),
    "point_matches": ("point_sources",),
    "outline_column": ("outlines",),
    "geotiff_units": ("geotiff",),
    "plan_column": ("plan_areas",),
    "nhapexclude": ("integrate",),
}
_IN_ONE_COMMAND = {
    "project": {"counties": _WELLS},
    "inventory": {"tribal": _WELLS},
    "surrogates": dict.fromkeys(("year", "period", "monthly", "decimal"), _WELLS),
}


def refuse_lone_options(call: Call, notes: Notes) -> None:
    """Refuse an option that lacks its companion.

    Args:
        call: The call. A run file may hold such an option from an earlier release, and is only warned of it.
        notes: Where that warning goes.
    """
    if not call.settings.keys().isdisjoint(("run", "source", "control")):  # these bring settings of their own
        needs = {name: _COMPANIONS[name] for name in ("nhapexclude", "outline_column", "area_column", "radius")}
    else:
        needs = _COMPANIONS | _IN_ONE_COMMAND.get(call.command, {})
    if call.command == "project" and not call.run_file:
        call.refuse(["tribal"], "on a projection, which keeps the inventory's own column of tribes")
    for name in (name for name in needs if name in call.settings):
        possible = [companion for companion in needs[name] if companion in call.rows]
        if possible and call.settings.keys().isdisjoint(possible):
            problem = f"`{name}=` would have no effect without `{possible[0]}=`."
            if not call.run_file:
                raise GridsurrError(problem)
            notes.warn(problem)
