"""Download all that an install on 64-bit Windows needs. Fail if any of it has no wheel.

Usage: python .ci/windows_wheels.py FOLDER PYTHON_VERSION REQUIREMENT…

`pip download --platform` chooses Windows wheels, but it still tests conditions such as
`sys_platform == "win32"` against this computer. So it misses the packages that only Windows needs.
This script finds those in the downloaded wheels, and asks pip again until none is new.
"""

import subprocess
import sys
from email import message_from_bytes
from pathlib import Path
from zipfile import ZipFile

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
}


def requirements_of(wheel: Path) -> list[Requirement]:
    """Return every requirement that the wheel declares, whatever its condition."""
    with ZipFile(wheel) as archive:
        [name] = [n for n in archive.namelist() if n.partition(".dist-info/")[2] == "METADATA"]
        metadata = message_from_bytes(archive.read(name))
    return [Requirement(text) for text in metadata.get_all("Requires-Dist", [])]


def missed_by_pip(folder: Path, python: str, wanted: list[str]) -> set[str]:
    """Return the requirements in the folder's wheels that apply on Windows but not here."""
    windows = WINDOWS | {"python_version": python, "python_full_version": f"{python}.0"}
    wheels = {canonicalize_name(path.name.split("-")[0]): path for path in folder.glob("*.whl")}
    to_visit, visited, missed = [named(text) for text in wanted], set(), set()
    while to_visit:
        parent = to_visit.pop()
        name, extras = canonicalize_name(parent.name), frozenset({"", *parent.extras})
        if name not in wheels or (name, extras) in visited:
            continue
        visited.add((name, extras))
        for requirement in requirements_of(wheels[name]):
            if applies(requirement, windows, extras):
                to_visit.append(requirement)
                if not applies(requirement, {}, extras):
                    requirement.marker = None
                    missed.add(str(requirement))
    return missed


def named(text: str) -> Requirement:
    """Read a requirement, which may be the path of a wheel with extras after it."""
    path, is_wheel, extras = text.partition(".whl")
    return Requirement(Path(path).name.split("-")[0] + extras if is_wheel else text)


def applies(requirement: Requirement, system: dict[str, str], extras: frozenset[str]) -> bool:
    """Whether the requirement's condition is true on `system`. An empty one is this computer."""
    marker = requirement.marker
    return marker is None or any(marker.evaluate(system | {"extra": extra}) for extra in extras)


def main(folder: str, python: str, *requirements: str) -> None:
    """Fill `folder` with the wheels."""
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder]
    download += ["--only-binary=:all:", "--platform=win_amd64", f"--python-version={python}"]
    wanted = list(requirements)
    while True:
        if subprocess.run([*download, *wanted], check=False).returncode:
            sys.exit("A dependency has no wheel for Windows, or pip failed. Its message is above.")
        missed = missed_by_pip(Path(folder), python, wanted) - set(wanted)
        if not missed:
            break
        wanted += sorted(missed)
    count = len(list(Path(folder).glob("*.whl")))
    only_windows = ", ".join(wanted[len(requirements) :]) or "none"
    print(f"Windows, Python {python}: {count} wheels. Needed only there: {only_windows}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
