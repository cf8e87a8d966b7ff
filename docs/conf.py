"""Builds the manual as a site: ``sphinx-build -W docs build/html``.

The pages are plain Markdown. The navigation comes from the lists in index.md, and the API pages
from the ``__all__`` of the package and of its namespaces.
"""

import inspect
import re
from pathlib import Path

import numpydoc.xref

import relpoly
from relpoly.model.measures import Measure

project = "relpoly"
author = copyright = "The relpoly developers"
release = relpoly.__version__

extensions = ["myst_parser", "numpydoc", "sphinx.ext.autodoc", "sphinx.ext.autosummary"]
default_role = "py:obj"
myst_heading_anchors = 3
autodoc_typehints = "none"  # each docstring gives the types in words
autosummary_generate = False
numpydoc_show_class_members = False
numpydoc.xref.DEFAULT_LINKS.clear()  # those lead to other sites, and the build needs no network
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"  # but for these names, which become links
numpydoc_xref_aliases = {
    name: f"{module.__name__}.{name}"
    for module in (relpoly, relpoly.ports)
    for name in module.__all__
    if name[0].isupper()
}
smartquotes = False  # quotes in the docstrings are Python's
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"relpoly {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False

GENERATED = Path(__file__).parent / "generated"


def navigation(app, name, source):
    """Make each section of index.md a part of the sidebar, with the pages that it links to."""
    if name != "index":
        return
    for section in source[0].split("\n## ")[1:]:
        caption = section.splitlines()[0]
        pages = re.findall(r"^\| \[.*?\]\((.+?)\.md\)", section, re.MULTILINE)
        if caption == "Reference":
            pages.append("generated/index")
        source[0] += "\n".join(
            ["\n```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"]
        )


def without_blank_ends(app, name, source):
    """An example ends in a blank line for doctest's sake, which a reader does not need."""
    source[0] = re.sub(r"(?ms)^(```pycon\n.*?)\n+```$", r"\1\n```", source[0])


def with_plain_initials(app, what, name, found, options, lines):
    """A reference that starts with an initial, as in "C. J. Colbourn", is not item C of a list."""
    lines[:] = [re.sub(r"^(\s*[A-Z])\. ", r"\1\\. ", line) for line in lines]


def heading(text, mark):
    return f"{text}\n{mark * len(text)}\n\n"


def subject(found):
    if not inspect.isclass(found):
        return "Functions"
    if issubclass(found, Exception):
        return "Errors and warnings"
    return "Measures" if issubclass(found, Measure) else "Classes"


def api_pages(module):
    """The name and the text of a page for the module, and of one for each of its public names."""
    prefix, members = module.__name__, {name: getattr(module, name) for name in module.__all__}
    current = f".. currentmodule:: {prefix}\n\n"
    subjects = {"Functions": [], "Measures": [], "Classes": [], "Errors and warnings": []}
    namespaces, pages = [], []
    for name, found in sorted(members.items(), key=lambda item: item[0].lower()):
        if inspect.ismodule(found):
            namespaces.append(found.__name__)
            yield from api_pages(found)
            continue
        subjects[subject(found)].append(name)
        page, body = f"{prefix}.{name}", f".. autofunction:: {name}\n"
        if inspect.isclass(found):
            page += "-class"  # some file systems take Plan and plan for one name
            body = f".. autoclass:: {name}\n" + class_options(found)
        pages.append(page)
        yield page, heading(name, "=") + current + body

    text = heading("Every public name" if module is relpoly else prefix, "=")
    text += f".. module:: {prefix}\n\n" if module is relpoly else f".. automodule:: {prefix}\n\n"
    if namespaces:
        text += f"The namespaces {', '.join(f':mod:`{x}`' for x in namespaces)} have more.\n\n"
    for title, names in subjects.items():
        if names:
            text += heading(title, "-") + ".. autosummary::\n   :nosignatures:\n\n"
            text += "".join(f"   {name}\n" for name in names) + "\n"
    text += ".. toctree::\n   :hidden:\n\n" + "".join(f"   {x}\n" for x in namespaces + pages)
    yield "index" if module is relpoly else prefix, text


def class_options(kind):
    """Methods and properties get entries. Fields are described in the docstring of the class."""
    names = [
        name
        for name, member in vars(kind).items()
        if (name == "__call__" or not name.startswith("_"))
        and (inspect.isroutine(member) or isinstance(member, property | classmethod))
    ]
    special = "   :special-members: __call__\n" if "__call__" in names else ""
    return f"   :members: {', '.join(names)}\n{special}" if names else ""


def write_api(app):
    pages = {GENERATED / f"{name}.rst": text for name, text in api_pages(relpoly)}
    GENERATED.mkdir(exist_ok=True)
    for stale in set(GENERATED.iterdir()) - pages.keys():
        stale.unlink()
    for path, text in pages.items():
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")


def setup(app):
    app.connect("builder-inited", write_api)
    app.connect("source-read", navigation)
    app.connect("source-read", without_blank_ends)
    app.connect("autodoc-process-docstring", with_plain_initials)
