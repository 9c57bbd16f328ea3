"""The ``gridsurr`` command. Nothing here imports a numeric library until a command runs."""

import atexit
import gc
import os
import signal
import sys
from importlib import import_module

import click

from gridsurr import __version__
from gridsurr.cli.frame import say
from gridsurr.cli.runfiles import expand_run_file
from gridsurr.errors import GridsurrError, suggest

# command: the module of gridsurr.cli that defines it
_COMMANDS = {
    "demo": "run",
    "run": "run",
    "surrogates": "run",
    "allocate": "run",
    "inspect": "inspect",
    "check": "look",
    "grids": "look",
    "map": "look",
    "inventory": "inventory",
    "project": "inventory",
    "explain": "inventory",
    "compare-inventories": "inventory",
    "compare": "compare",
    "regrid": "compare",
    "summarise": "compare",
    "add-to-platform": "platform",
    "model-ready": "model_ready",
    "gas-profile": "model_ready",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        members = vars(import_module(f"gridsurr.cli.{_COMMANDS[cmd_name]}")).values()
        return next(item for item in members if isinstance(item, click.Command) and item.name == cmd_name)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not ctx.resilient_parsing:
            if args[0] not in _COMMANDS and not args[0].startswith("-"):
                ctx.fail(f"There is no command {args[0]!r}.{suggest(args[0], _COMMANDS)}")
            args = expand_run_file(self, ctx, args)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except GridsurrError as error:
            problem = str(error)
        except MemoryError:
            problem = "The machine ran out of memory. Use a coarser grid, or split the input."
        except BrokenPipeError:
            raise
        except OSError as error:
            problem = f"{error.filename or 'A file'} cannot be used: {error.strerror or error}. Check it and try again."
        say("error", problem)
        ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="gridsurr")
def gridsurr() -> None:
    """Put county oil and gas emissions where the wells are. Start with: gridsurr demo"""


def main() -> None:
    os.environ.setdefault("PROJ_NETWORK", "OFF")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only spin here
    gc.set_threshold(100_000)  # collecting while the libraries load takes time and finds nothing
    atexit.register(gc.freeze)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that scratch files are removed
    gridsurr(prog_name="gridsurr")
