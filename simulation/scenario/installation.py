"""Which SUMO is used: the one that the user names, the one installed with Intergreen, or else the system's."""

import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

from designer.model.errors import InputError

OLDEST_SUMO = (1, 28)

_REMEDY = (
    f"install SUMO {OLDEST_SUMO[0]}.{OLDEST_SUMO[1]} or later (https://sumo.dlr.de/docs/Installing), "
    "and set SUMO_HOME to its folder or put sumo on the PATH"
)


def sumo_program(name: str = "sumo") -> tuple[str, dict[str, str]]:
    """The path of one of SUMO's programs and its environment. INTERGREEN_SUMO_HOME picks a SUMO of any version."""
    if home := os.environ.get("INTERGREEN_SUMO_HOME") or _packaged_home():
        folder, remedy = Path(home, "bin"), "check INTERGREEN_SUMO_HOME"
    else:
        (folder, home), remedy = _system_sumo(os.environ.get("SUMO_HOME"), os.environ.get("PATH")), _REMEDY
    program = shutil.which(name, path=folder.absolute())  # runs have their own working folder
    if program is None:
        raise InputError(f"{folder} holds no {name}; {remedy}")
    return program, os.environ | {"SUMO_HOME": str(Path(home).absolute())}


def sumo_data(name: str) -> Path:
    """The path of a file in SUMO's folder `data`."""
    path = Path(sumo_program()[1]["SUMO_HOME"], "data", name)
    if not path.exists():
        raise InputError(f"SUMO's {path} is missing; set SUMO_HOME to the folder that holds SUMO's data and tools")
    return path


def _packaged_home() -> str | None:
    try:
        from sumo import SUMO_HOME
    except ImportError:  # the package exists neither for Intel Macs nor before macOS 15
        return None
    return str(SUMO_HOME)


@cache
def _system_sumo(home: str | None, path: str | None) -> tuple[Path, str]:
    """Return the folder of its programs, and its home."""
    at_home = home and shutil.which("sumo", path=Path(home, "bin"))
    if not (program := at_home or shutil.which("sumo", path=path)):
        looked = f"SUMO_HOME ({home}) has no bin/sumo" if home else "SUMO_HOME is not set"
        raise InputError(f"this needs SUMO, but {looked} and there is no sumo on the PATH; {_REMEDY}")
    said = subprocess.run([program, "--version"], stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if not (version := re.search(rb"sumo (?:Version )?v?(\d+)[._](\d+)", said.stdout)):
        cause = said.stderr.decode(errors="replace").strip().partition("\n")[0] or "it names no version"
        raise InputError(f"{program} does not run ({cause}); {_REMEDY}")
    if (found := (int(version[1]), int(version[2]))) < OLDEST_SUMO:
        raise InputError(f"{program} is SUMO {found[0]}.{found[1]}, which is too old; {_REMEDY}")
    folder = Path(program).resolve().parent
    shared = folder.parent / "share" / "sumo"  # where an installer keeps the data, apart from the programs
    return folder, home if home and Path(home, "data").is_dir() else str(shared if shared.is_dir() else folder.parent)
