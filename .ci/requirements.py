"""Prints requirements from pyproject.toml, one a line, so that CI never keeps a list of its own.

Usage: python .ci/requirements.py [--lowest] GROUP ...

A group is an extra, or "build" or "run" for what every build or every user needs. With --lowest,
each requirement is pinned to the lowest version that it allows.
"""

import sys
import tomllib
from pathlib import Path

pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
GROUPS = {
    "build": pyproject["build-system"]["requires"],
    "run": pyproject["project"]["dependencies"],
    **pyproject["project"]["optional-dependencies"],
}


def requirements(groups):
    for requirement in (line for group in groups for line in GROUPS[group]):
        if requirement.startswith("relpoly["):
            yield from requirements(requirement.removeprefix("relpoly[").rstrip("]").split(","))
        else:
            yield requirement


if __name__ == "__main__":
    for requirement in dict.fromkeys(requirements(x for x in sys.argv[1:] if x != "--lowest")):
        if "--lowest" in sys.argv:
            if ">=" not in requirement:
                sys.exit(f"{requirement} declares no lowest version")
            requirement = requirement.replace(">=", "==")
        print(requirement)
