"""A call's inputs, sorted before anything is computed: files of inputs are opened, and each goes to its argument."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from gridsurr.errors import GridsurrError, listing
from gridsurr.formats.run_files import read_run_file
from gridsurr.inputs import Input
from gridsurr.notes import Notes
from gridsurr.options.calls import INVENTORY_ARGUMENTS, UNSORTED, WELL_ARGUMENTS, Call


def with_inputs_sorted(call: Call, notes: Notes) -> Call:
    """The call with each TOML file of inputs replaced by its inputs, and each of those under its argument.

    Such a file's other settings serve where the call has none.
    """
    settings = {name: value for name, value in call.settings.items() if name != UNSORTED}
    unsorted = list(call.settings.get(UNSORTED, ()))
    defaults: dict[str, Any] = {}
    for name in (name for name in (*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS) if name in settings):
        kept = []
        for value in call.values(name):
            if not (isinstance(value, Path) and value.suffix.lower() == ".toml"):
                kept.append(value)
                continue
            saved = _settings_in(value, call, notes)
            for given in saved.pop(UNSORTED, ()):
                if name == "files" or _suits(_is_inventory(given), name):  # "files" takes both kinds, unopened
                    kept.append(given)
                else:
                    unsorted.append(given)
            defaults |= saved
        _put(settings, name, kept, call)
    settings = defaults | settings
    for given in unsorted:
        name = _argument_for(given, call, settings)
        held = settings.get(name, ())
        _put(settings, name, [*(held if isinstance(held, tuple) else [held]), given], call)
    return replace(call, settings={name: settings[name] for name in call.rows if name in settings})


def _settings_in(path: Path, call: Call, notes: Notes) -> dict[str, Any]:
    saved = read_run_file(path, notes, command=call.command)
    if saved.command != call.command:
        raise GridsurrError(
            f"{path} is a run file of the command {saved.command}. Run it with: gridsurr run {path}. To use only its "
            "inputs, remove its other settings, or write a file of inputs with gridsurr inspect --save."
        )
    return {name: value for name, value in saved.settings.items() if name != "out"}


def _is_inventory(given: Input) -> bool:
    from gridsurr.inventory.reading.files import is_inventory

    return is_inventory(given)


def _suits(is_inventory: bool, name: str) -> bool:
    return name == "files" or is_inventory == (name in INVENTORY_ARGUMENTS)


def _argument_for(given: Input, call: Call, settings: dict[str, Any]) -> str:
    """The command's first argument that takes such an input, and has room for it."""
    is_inventory = _is_inventory(given)
    names = [name for name in (*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS) if _suits(is_inventory, name)]
    names = [name for name in names if name in call.rows and name not in ("supplied", "point_sources", "new_wells")]
    free = [name for name in names if call.rows[name].several or name not in settings]
    if not free:
        kind = "an inventory" if is_inventory else "a well file"
        raise GridsurrError(
            f"{given.source} is {kind}, and {call.command} has no use for it here. Remove its [[input]]."
        )
    return free[0]


def _put(settings: dict[str, Any], name: str, values: list[Any], call: Call) -> None:
    if len(values) > 1 and not call.rows[name].several:
        raise GridsurrError(
            f"`{name}=` takes one input, and is given {listing(getattr(v, 'source', v) for v in values)}."
        )
    settings.pop(name, None)
    if values:
        settings[name] = tuple(values) if call.rows[name].several else values[0]
