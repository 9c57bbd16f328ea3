"""``gridsurr run job.toml``: a run file's settings become the defaults of the command that it names."""

import datetime as dt
from pathlib import Path
from typing import Any

import click

from gridsurr.cli.frame import setting_name
from gridsurr.errors import GridsurrError, listing, quoted, suggest
from gridsurr.notes import Notes


def expand_run_file(group: click.Group, ctx: click.Context, args: list[str]) -> list[str]:
    """The arguments with a run file taken out of them and put into the context. Flags given with it win."""
    run = group.get_command(ctx, "run") if args[0] == "run" else None
    if run is None:
        return args
    valued = {flag for p in run.params if isinstance(p, click.Option) and not p.is_flag for flag in p.opts}
    at = next((i for i in range(1, len(args)) if args[i].lower().endswith(".toml") and args[i - 1] not in valued), 0)
    if not at:
        return args
    from gridsurr.formats.run_files import verify_checksums
    from gridsurr.tabular.toml_files import read_toml

    path = Path(args[at])
    settings = read_toml(path)
    name = str(settings.pop("command", "run")).lower()
    command = group.get_command(ctx, name)
    if command is None:
        raise GridsurrError(f"{path}: command = {quoted(name)} is none of {listing(group.list_commands(ctx), 30)}.")
    notes = Notes()
    verify_checksums(path, settings.pop("checksums", {}), notes)
    if settings.pop("surrogate", None):
        settings["definitions"] = path.name
    ctx.default_map = {name: run_file_defaults(path, command, settings)}
    ctx.meta.update(run_file=path.resolve(), messages=notes.warnings)
    return [name, *args[1:at], *args[at + 1 :]]


def adopt_saved_run(ctx: click.Context, path: Path, without: tuple[str, ...] = ()) -> None:
    """Make the settings that a saved run shares with the present command its defaults."""
    from gridsurr.formats.run_files import verify_checksums
    from gridsurr.tabular.toml_files import read_toml

    settings, notes = read_toml(path), Notes()
    verify_checksums(path, settings.get("checksums"), notes)
    own = {setting_name(parameter) for parameter in ctx.command.params}.difference(without)
    ctx.default_map = run_file_defaults(path, ctx.command, {key: settings[key] for key in own & settings.keys()})
    ctx.meta["messages"] = notes.warnings


def run_file_defaults(path: Path, command: click.Command, settings: dict[str, Any]) -> dict[str, Any]:
    parameters = {setting_name(parameter): parameter for parameter in command.params}
    defaults = {}
    for key, value in settings.items():
        parameter = parameters.get(key.replace("-", "_"))
        if parameter is None:
            raise GridsurrError(
                f"{path}: {command.name} has no setting {quoted(key)}.{suggest(key, parameters)} "
                f"Settings are named as the flags of: gridsurr {command.name} --help"
            )
        if isinstance(value, dict):
            value = [f"{left}={right}" for left, right in value.items()]
        several = parameter.multiple or parameter.nargs != 1
        items = value if isinstance(value, list) else [value]
        if not items or (len(items) > 1 and not several) or any(isinstance(item, list | dict) for item in items):
            raise GridsurrError(f"{path}: {key} is {quoted(value)}. Give {'a list' if several else 'one value'}.")
        texts = [_argument(path, parameter, item) for item in items]
        defaults[parameter.name or key] = texts if several else texts[0]
    return defaults


def _argument(path: Path, parameter: click.Parameter, value: Any) -> Any:
    """A value as it would be typed, so that click checks it. Paths count from the run file's folder."""
    if isinstance(parameter.type, click.Path):
        return str(path.parent / str(value))
    if isinstance(value, bool) and getattr(parameter, "is_flag", False):
        return value
    return f"{value:%Y-%m-%d}" if isinstance(value, dt.date) else str(value)
