"""SMOKE's chain for area sources on the files that gridsurr wrote: Smkinven, Grdmat, Spcmat, Temporal and Smkmerge.

    python smoke_chain.py PROGRAMS FF10 GRID DAYS WORK [NAME=VALUE ...]

PROGRAMS is the folder of SMOKE's programs, GRID a grid's in an allocation and DAYS that of model-ready. The rest are
SMOKE's settings, among which G_STDATE, G_RUNLEN, COSTCY, ATREF and the ATPRO files. The result is WORK/out.nc.
"""

import os
import shlex
import subprocess
import sys
from pathlib import Path

programs, inventory, grid, days, work = (Path(word).resolve() for word in sys.argv[1:6])
given = dict(word.split("=", 1) for word in sys.argv[6:])
(work / "AREA_dat").mkdir(parents=True)
texts = {
    "ARINV": f"#LIST\n{inventory}\n",
    "SCCDESC": '#DELIMITED\n"2310000000","Oil and gas"\n',
    "HOLIDAYS": "0 1 1 1971 Friday\n",
}
for name, text in texts.items():
    (work / f"{name}.txt").write_text(text)
settings = {
    **{name: work / f"{name}.txt" for name in (*texts, "AREA", "ASRC", "ASCC", "REPINVEN", "AGSUP", "ASSUP")},
    **{name: work / f"{name}.nc" for name in ("AGMAT", "ASMAT_L", "ASMAT_S")},
    **{"ASMAT": work / "ASMAT_L.nc", "AOUT": work / "out.nc", "ATMP": work / f"ATMP{given['G_STDATE']}.ncf"},
    **{"ATMPNAME": work / "ATMP", "ATSUPNAME": work / "ATSUP", "INVNAME1": "AREA", "INVNAME2": "ASRC"},
    **{"SMK_SOURCE": "A", "MRG_SOURCE": "A", "SMK_TMPDIR": work, "SMK_MAXWARNING": 20, "OUTZONE": 0},
    **{"G_STTIME": 0, "G_TSTEP": 10_000, "MRG_GRDOUT_UNIT": "moles/s", "MRG_TOTOUT_UNIT": "tons/day"},
    **dict.fromkeys(("PROMPTFLAG", "IOAPI_LOG_WRITE", "REPORT_DEFAULTS", "MRG_REPSTA_YN", "MRG_REPCNY_YN"), "N"),
    **dict.fromkeys(("MRG_GRDOUT_YN", "MRG_SPCMAT_YN", "MRG_TEMPORAL_YN", "SMKMERGE_CUSTOM_OUTPUT"), "Y"),
    "IOAPI_OFFSET_64": "Y",
}
for path in (grid / "smoke-settings.txt", days / "smoke-settings-used.txt"):
    settings |= dict(shlex.split(line)[1:] for line in path.read_text().splitlines() if line.startswith("setenv"))
environment = os.environ | {name: str(value) for name, value in (settings | given).items()}
for name in ("smkinven", "grdmat", "spcmat", "temporal", "smkmerge"):
    with (work / f"{name}.log").open("w") as log:
        if subprocess.run([programs / name], env=environment, cwd=work, stdout=log, stderr=log).returncode:
            sys.exit((work / f"{name}.log").read_text(errors="replace")[-2000:])
