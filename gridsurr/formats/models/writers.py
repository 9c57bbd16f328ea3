"""The writer of each model."""

from gridsurr.formats.models.camx import CamxFiles
from gridsurr.formats.models.cmaq import CmaqFiles
from gridsurr.formats.models.hemco import HemcoFiles
from gridsurr.formats.models.model_files import ModelFiles
from gridsurr.formats.models.wrf_chem import WrfChemFiles

WRITERS: dict[str, type[ModelFiles]] = {
    "cmaq": CmaqFiles,
    "camx": CamxFiles,
    "geos-chem": HemcoFiles,
    "wrf-chem": WrfChemFiles,
}
