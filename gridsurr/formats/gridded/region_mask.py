"""Named areas as the region mask that CMAQ's DESID and ISAM read."""

from gridsurr.emissions.pollutants import variable_names
from gridsurr.formats.gridded.ioapi import create_ioapi
from gridsurr.formats.staging import Stage
from gridsurr.spatial.areas import cell_cover
from gridsurr.spatial.grid import Grid
from gridsurr.spatial.regions import Regions

MASK_FILE, REGISTRY_FILE = "region-mask.nc", "region-mask.nml"
_LABEL = "GRIDSURR_MASK"


def write_region_mask(stage: Stage, grid: Grid, areas: Regions) -> None:
    """Write the share of each cell in each area that reaches the grid, and the lines that register them with CMAQ.

    Args:
        stage: The grid's folder.
        grid: The grid.
        areas: The areas.
    """
    reaching = [at for at, shape in enumerate(areas.shapes) if cell_cover(shape, grid).any()] or range(len(areas))
    shapes = {str(areas.ids[at]): areas.shapes[at] for at in reaching}
    names = variable_names(shapes)
    variables = [(names[area], "fraction", f"Share of the cell in {area}") for area in shapes]
    with create_ioapi(stage.path(MASK_FILE), grid, variables, None, None, "Region mask, by gridsurr") as file:
        for area, shape in shapes.items():
            file[names[area]][0, 0] = cell_cover(shape, grid).astype("float32")
    lines = [f"! In the run script: setenv {_LABEL} {MASK_FILE}", "&Desid_RegionDef", " Desid_Reg_nml ="]
    lines += [f"  '{names[area]}', '{_LABEL}', '{names[area]}'," for area in shapes]
    stage.path(REGISTRY_FILE).write_text("\n".join([*lines, "/\n"]), encoding="utf-8", newline="\n")
