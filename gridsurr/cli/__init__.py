"""The ``gridsurr`` command: flags in, one call, text out. Nothing here imports a numeric library until it runs."""

import atexit
import ctypes
import gc
import os
import re
import signal
import sys
from typing import Any

import click

from gridsurr import __version__
from gridsurr.cli.flags import parameter_for, spelled
from gridsurr.cli.help_pages import GroupedCommand, list_by_task
from gridsurr.cli.terminal import Terminal
from gridsurr.errors import GridsurrError, suggest
from gridsurr.notes import Notes
from gridsurr.options.calls import INVENTORY_ARGUMENTS, UNSORTED, WELL_ARGUMENTS, Call
from gridsurr.options.commands import COMMANDS, Command

_SAYS_ALL = ("inspect", "check")  # their notes are their result
# How the libraries say it, other than by a MemoryError. The last is Pillow's.
_NO_MEMORY = re.compile(
    "failed to map segment|start new thread|spawn thread|bad_alloc|cannot allocate|memory allocation|out of memory"
    "|quantization error",
    re.IGNORECASE,
)


class Program(click.Group):
    """The commands of `COMMANDS`, each made when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """The names of all commands."""
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """The command of that name, without the requirements that a run file has met."""
        if cmd_name not in COMMANDS:
            return None
        return _click_command(COMMANDS[cmd_name], ctx.meta.get("saved") if ctx else None)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands by task."""
        list_by_task(formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Find the command that the words or a run file name, and offer the nearest for a slip."""
        if not ctx.resilient_parsing:
            if args[0] not in COMMANDS and not args[0].startswith("-"):
                ctx.fail(f"There is no command {args[0]!r}.{suggest(args[0], COMMANDS)}")
            args = _without_run_file(ctx, args)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        """Run the command, and turn what the user can mend into a message with no traceback."""
        ctx.obj = terminal = Terminal(Notes(spell=lambda text: spelled(text, ctx.invoked_subcommand)))
        try:
            return super().invoke(ctx)
        except GridsurrError as error:
            problem = str(error)
        except BaseException as error:
            if _is_out_of_memory(error):
                problem = "The machine ran out of memory. Use a coarser grid, split the input, or allow the job more."
            elif isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
                name = error.filename or "A file"
                problem = f"{name} cannot be used: {error.strerror or error}. Check it and try again."
            else:
                raise
        terminal.tell_notes()
        terminal.say("error", problem)
        ctx.exit(1)


def _is_out_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or one behind it, comes of a lack of memory."""
    if error is None:
        return False
    return isinstance(error, MemoryError) or bool(_NO_MEMORY.search(str(error))) or _is_out_of_memory(error.__context__)


def _without_run_file(ctx: click.Context, args: list[str]) -> list[str]:
    """``run JOB.toml`` becomes the command that the file names, with its settings as the defaults."""
    options = _click_command(COMMANDS["run"]).params if args[0] == "run" else []
    valued = {
        flag for option in options if isinstance(option, click.Option) and not option.is_flag for flag in option.opts
    }
    arguments = (at for at in range(1, len(args)) if not args[at].startswith("-") and args[at - 1] not in valued)
    files = (at for at in arguments if args[at].lower().endswith(".toml"))
    if not options or (at := next(files, None)) is None:
        return args
    from pathlib import Path

    from gridsurr.formats.run_files import read_run_file

    saved = ctx.meta["saved"] = read_run_file(Path(args[at]), ctx.obj.notes)
    return [saved.command, *args[1:at], *args[at + 1 :]]


def _click_command(command: Command, saved: Call | None = None) -> click.Command:
    settled = saved.settings if saved else {}
    if UNSORTED in settled:  # which argument each input is for is known only once it is opened
        settled = settled | dict.fromkeys((*WELL_ARGUMENTS, *INVENTORY_ARGUMENTS))
    parameters = [parameter_for(name, row, command, name in settled) for name, row in command.rows.items()]
    parameters.append(click.Option(["-v", "--verbose"], is_flag=True, help="Print every note and warning."))
    return GroupedCommand(command, params=parameters, callback=_run)


@click.pass_context
def _run(ctx: click.Context, /, verbose: bool, **values: Any) -> None:
    """Make the call, write its result, and only then print: a terminal that fails cannot lose the work."""
    command, terminal = COMMANDS[ctx.command.name or ""], ctx.obj
    terminal.verbose = verbose or command.name in _SAYS_ALL
    unset = click.core.ParameterSource.DEFAULT
    given = {name: value for name, value in values.items() if ctx.get_parameter_source(name) != unset}
    saved: Call | None = ctx.meta.get("saved")
    call = Call.of(command.name, given, saved.run_file).over(saved.settings) if saved else Call.of(command.name, given)
    if command.without_out and call.settings.keys().isdisjoint(("out", *command.without_out)):
        ctx.fail("Missing option '--out'.")
    from gridsurr.api.calling.performing import perform

    result = perform(call, terminal.notes)
    if result.out:
        result.save(result.out, terminal.notes)
    terminal.show(result.summary())
    terminal.tell_notes(reported=bool(result.out and any(result.out.glob("*.html"))))
    for level, text in result.failures:
        terminal.say(level, text)
    ctx.exit(1 if result.failures else 0)


@click.group(
    cls=Program,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="\b\nExample:\n  gridsurr demo",
)
@click.version_option(__version__, prog_name="gridsurr")
def gridsurr() -> None:
    """Put county oil and gas emissions where the wells are. Start with: gridsurr demo"""


def _use_one_heap() -> None:
    """Memory that one thread or library frees then serves the others, and a large run needs a fifth less."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        set_option(-8, 1)  # glibc's M_ARENA_MAX


def main() -> None:
    """Tune the process for a batch job, and run the command line."""
    _use_one_heap()
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only spin here
    gc.set_threshold(500_000)  # collecting while the libraries load takes time and finds nothing
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that scratch files are removed
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    gridsurr(prog_name="gridsurr")
