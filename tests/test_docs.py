"""Runs every Python example of the README and the manual, one namespace a page."""

import doctest
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import relpoly as rp
from relpoly.cli import main
from tests import served

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for kind, code in BLOCK.findall(page.read_text("utf-8")):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page_and_the_api_page_every_name():
    readme, api = (path.read_text("utf-8") for path in (PAGES[0], ROOT / "docs/api.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in rp.__all__ if not re.search(rf"`(rp\.)?{name}\b", api)] == []


def test_the_script_of_the_tutorials_picture(tmp_path):
    picture = tmp_path / "germany50.png"
    subprocess.run([sys.executable, ROOT / "examples/germany50.py", picture], check=True)
    assert plt.imread(picture).shape == plt.imread(ROOT / "docs/germany50.png").shape


def test_the_table_of_measures_is_the_one_that_they_state():
    assert served.table() in (ROOT / "docs/api.md").read_text("utf-8")


def test_the_readmes_first_command_prints_what_it_shows(capsys):
    readme = PAGES[0].read_text("utf-8")
    command, file, *flags = re.search(r"bin/relpoly (.*)", readme)[1].split()
    packages = Path(find_spec("wntr").origin).parents[1]
    assert main([command, str(packages / file.partition("site-packages/")[2]), *flags]) == 0
    assert capsys.readouterr().out.startswith(re.search(r"```text\n(.*?)```", readme, re.S)[1])
