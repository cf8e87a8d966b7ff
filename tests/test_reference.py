"""What ``help`` and a type checker show of every public name."""

import dataclasses
import inspect
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any, get_overloads

import pytest

import relpoly as rp

ROOT = Path(__file__).parent.parent


def public(module, prefix="rp"):
    for name in module.__all__:
        found, path = getattr(module, name), f"{prefix}.{name}"
        if inspect.ismodule(found):
            yield from public(found, path)
            continue
        yield path, found
        for member, value in inspect.getmembers(found) if inspect.isclass(found) else ():
            ours = inspect.isroutine(value) and (getattr(value, "__module__", None) or "")
            if ours and ours.startswith("relpoly.") and (member[0] != "_" or member == "__call__"):
                yield f"{path}.{member}", value


PUBLIC = dict(public(rp))
FUNCTIONS = [name for name, found in PUBLIC.items() if inspect.isroutine(found)]
ERRORS = [
    x for x, found in PUBLIC.items() if inspect.isclass(found) and issubclass(found, Exception)
]
CLASSES = [name for name in PUBLIC if name not in FUNCTIONS + ERRORS]


def sections(name):
    summary, *rest = re.split(
        r"^(\S.*)\n-{3,}\n", inspect.cleandoc(PUBLIC[name].__doc__ or ""), flags=re.M
    )
    return {"Summary": summary.strip(), **dict(zip(rest[::2], rest[1::2], strict=True))}


def described(section):
    """The names in a section that have a description."""
    heads = re.findall(r"^(\S.*?)(?: : .*)?\n +\S", section, re.M)
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


def parameters(name):
    found = inspect.signature(PUBLIC[name]).parameters
    return {key: value for key, value in found.items() if key != "self"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_is_documented(name):
    found, given = sections(name), parameters(name)
    assert found["Summary"]
    assert found.keys() & {"Returns", "Yields"}
    assert "Raises" in found or not given
    assert ">>>" in found.get("Examples", "")
    assert described(found.get("Parameters", "")) == given.keys()
    assert all(len(re.findall(rf"^{key} :", found["Parameters"], re.M)) <= 1 for key in given)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_signature_is_informative(name):
    signature, given = inspect.signature(PUBLIC[name]), parameters(name)
    assert "**" not in str(signature)
    assert signature.return_annotation not in (Any, "Any", signature.empty)
    for overload in get_overloads(PUBLIC[name]):
        assert inspect.signature(overload).return_annotation not in (Any, "Any", signature.empty)
    for choice in given.keys() & {"method", "kind", "strategy", "form", "quantity", "elements"}:
        assert "Literal[" in str(given[choice].annotation)


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_is_documented(name):
    found, kind = sections(name), PUBLIC[name]
    assert found["Summary"]
    assert ">>>" in found.get("Examples", "")
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind)}
    else:
        fields = set(parameters(name))
    documented = described(found.get("Parameters", "")) | described(found.get("Attributes", ""))
    assert {field for field in fields if field[0] != "_"} <= documented
    for member, value in inspect.getmembers(kind, lambda x: isinstance(x, property)):
        if member[0] != "_":
            assert value.__doc__ or member in documented, member
            assert inspect.signature(value.fget).return_annotation not in (Any, "Any"), member


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_says_what_it_means(name):
    assert sections(name)["Summary"]


TYPED = """
from fractions import Fraction
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import relpoly as rp

G = [(0, 1)]
R = assert_type(rp.atr(G), rp.Polynomial)
assert_type(rp.atr(G, 0.5, workers=2), float)
assert_type(rp.edp(G, Fraction(1, 2)), Fraction)
assert_type(rp.supply(G, [0], [0.5]), NDArray[Any])
assert_type(R(0.5), float)
assert_type(R(Fraction(1, 2)), Fraction)
assert_type(R([0.5]), NDArray[Any])
assert_type(R.roots(time_limit=1), NDArray[np.complex128])
assert_type(rp.bounds(G).lower, rp.Polynomial)
assert_type(rp.asymptotic_unreliability(G, "q"), float | Fraction)
assert_type(rp.approx.geometric(G, 0.5), float)
assert_type(rp.approx.geometric(G, [0.5]), NDArray[np.float64])
assert_type(rp.ports.two_terminal(rp.ports.arc()), float | Fraction)
# In strict mode, an ignored error that does not occur is an error.
rp.atr(G, method="guess")  # type: ignore[call-overload]
rp.bounds(G, method="guess")  # type: ignore[arg-type]
rp.minimum_cuts(G, timelimit=1)  # type: ignore[call-arg]
"""


def test_a_type_checker_knows_the_kind_of_result(tmp_path):
    (tmp_path / "user.py").write_text(TYPED)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "user.py"]
    environment = {**os.environ, "MYPYPATH": str(ROOT)}
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
