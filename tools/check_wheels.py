"""List the pins that have no wheel, on each platform: ``python tools/check_wheels.py``. Needs uv.

uv lists the files of every pin in requirements.txt, and their tags are matched as pip matches them.
``pip download --platform`` would fetch each wheel, stop at the first that is missing, and read the
environment markers for the machine that it runs on.
"""

import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from packaging.markers import Marker
from packaging.tags import Tag, compatible_tags, cpython_tags, mac_platforms
from packaging.utils import parse_wheel_filename

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = [(3, 11), (3, 12), (3, 13), (3, 14), (3, 15)]
# Each platform's values of platform_system and platform_machine.
PLATFORMS = {
    "Linux x86-64": ("Linux", "x86_64"),
    "Linux ARM": ("Linux", "aarch64"),
    "macOS Apple silicon": ("Darwin", "arm64"),
    "macOS Intel": ("Darwin", "x86_64"),
    "Windows x86-64": ("Windows", "AMD64"),
    "Windows ARM": ("Windows", "ARM64"),
}


@dataclass
class Pin:
    name: str
    marker: Marker | None
    tags: set[Tag]


def read_pins() -> list[Pin]:
    command = ["uv", "pip", "compile", "requirements.txt", "--no-deps", "--universal", "--quiet"]
    command += ["--python-version", "3.11", "--format", "pylock.toml"]
    try:
        lock = subprocess.check_output(command, cwd=ROOT, encoding="utf-8")
    except FileNotFoundError:
        sys.exit("This check needs uv, which was not found.")
    except subprocess.CalledProcessError as error:
        sys.exit(error.returncode)
    pins = []
    for package in tomllib.loads(lock)["packages"]:
        files = [w.get("name") or w["url"].rpartition("/")[2] for w in package.get("wheels", [])]
        tags = {tag for file in files for tag in parse_wheel_filename(file)[3]}
        marker = Marker(package["marker"]) if "marker" in package else None
        pins.append(Pin(f"{package['name']}=={package['version']}", marker, tags))
    return pins


def environment(system: str, machine: str, python: tuple[int, int]) -> dict[str, str]:
    """What an environment marker sees there."""
    version = "{}.{}".format(*python)
    return {
        "implementation_name": "cpython",
        "os_name": "nt" if system == "Windows" else "posix",
        "platform_machine": machine,
        "platform_python_implementation": "CPython",
        "platform_system": system,
        "python_full_version": f"{version}.0",
        "python_version": version,
        "sys_platform": "win32" if system == "Windows" else system.lower(),
    }


def releases(system: str, machine: str) -> dict[str, list[str]]:
    """The system's releases, oldest first, each with the platform tags that it accepts."""
    if system == "Darwin":
        versions = [(10, 15), *((major, 0) for major in (11, 12, 13, 14, 15, 26))]
        return {"macOS {}.{}".format(*v): list(mac_platforms(v, machine)) for v in versions}
    if system == "Linux":
        aliases = [f"manylinux{name}_{machine}" for name in (1, 2010, 2014)]
        return {
            f"glibc 2.{minor}": [f"manylinux_2_{n}_{machine}" for n in range(minor + 1)] + aliases
            for minor in range(17, 43)
        }
    return {"Windows": [f"win_{machine.lower()}"]}


def without_wheel(pins: list[Pin], python: tuple[int, int], platforms: list[str]) -> list[str]:
    abi = "cp{}{}".format(*python)
    accepted = {*cpython_tags(python, [abi], platforms), *compatible_tags(python, abi, platforms)}
    return [pin.name for pin in pins if not pin.tags & accepted]


def report(pins: list[Pin], system: str, machine: str, python: tuple[int, int]) -> str:
    there = environment(system, machine, python)
    pins = [pin for pin in pins if pin.marker is None or pin.marker.evaluate(there)]
    gaps = {
        name: without_wheel(pins, python, tags) for name, tags in releases(system, machine).items()
    }
    *_, missing = gaps.values()
    line = f"no wheel for {', '.join(missing)}" if missing else "every pin has a wheel"
    older = [name for name in gaps if gaps[name] != missing]
    if older:
        limiting = ", ".join(name for name in gaps[older[-1]] if name not in missing)
        line += f"; needs {list(gaps)[len(older)]} for {limiting}"
    return line


def main() -> None:
    pins = read_pins()
    # pip builds these everywhere, which takes a compiler only if they are not pure Python.
    if source_only := [pin.name for pin in pins if not pin.tags]:
        print("Published as source only:", ", ".join(source_only))
    pins = [pin for pin in pins if pin.tags]
    for name, (system, machine) in PLATFORMS.items():
        print(name)
        for python in PYTHONS:
            print("  Python {}.{}:".format(*python), report(pins, system, machine, python))


if __name__ == "__main__":
    main()
