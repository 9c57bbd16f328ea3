"""The function that does each command. Each is imported when it is needed, so a command loads only its libraries."""

from collections.abc import Callable

from gridsurr.api.calling.command_result import CommandResult, Record


def body_of(command: str) -> Callable[[Record], CommandResult]:
    """The function that reads and computes for a command of `options.commands.COMMANDS`."""
    match command:
        case "run" | "surrogates" | "allocate" | "inventory":
            from gridsurr.api.gridding import pipeline

            bodies = {
                "run": pipeline.run_command,
                "surrogates": pipeline.surrogates_command,
                "allocate": pipeline.allocate_command,
                "inventory": pipeline.inventory_command,
            }
        case "inspect" | "grids":
            from gridsurr.api.viewing import inputs_and_grids as listings

            bodies = {"inspect": listings.inspect_inputs, "grids": listings.list_grids}
        case "project" | "compare-inventories":
            from gridsurr.api import comparing_inventories, inventories

            bodies = {
                "project": inventories.project_command,
                "compare-inventories": comparing_inventories.compare_command,
            }
        case "compare" | "regrid" | "summarise":
            from gridsurr.api.surrogate_files import compare_and_regrid as surrogate_sets

            bodies = {
                "compare": surrogate_sets.compare_command,
                "regrid": surrogate_sets.regrid_command,
                "summarise": surrogate_sets.summarise_command,
            }
        case "demo":
            from gridsurr.api.gridding.demo import run_demo

            return run_demo
        case "model-ready":
            from gridsurr.api.model_files.hourly_run import model_ready_command

            return model_ready_command
        case "gas-profile":
            from gridsurr.api.model_files.gas_profiles import gas_profile_command

            return gas_profile_command
        case "add-to-platform":
            from gridsurr.api.surrogate_files.platforms import add_command

            return add_command
        case "explain":
            from gridsurr.api.viewing.explaining import explain_command

            return explain_command
        case "map":
            from gridsurr.api.viewing.drawing import map_command

            return map_command
        case "check":
            from gridsurr.api.surrogate_files.checking import check_command

            return check_command
        case _:
            raise LookupError(f"The command {command} has no body.")
    return bodies[command]
