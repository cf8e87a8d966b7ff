"""XML as a tree whose elements know their lines. No entity is expanded, and no DTD fetched."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .limits import broken, check_depth

_CUSTOM_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)[\w.:-]++;")


def xml_tree(text: str, site: str, prefix: str = "") -> tuple[Element, dict[Element, int]]:
    """The document, and the line of each element.

    Any namespace that mentions ``site`` is the format's own, and its tags start with ``prefix``.
    """
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8", "}")
    builder = TreeBuilder()
    lines: dict[Element, int] = {}
    open_tags: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        space, _, local = name.rpartition("}")
        # Files in the wild omit the namespace, or give an older one.
        tag = prefix + local if not space or site in space else "{" + name
        open_tags.append(tag)
        check_depth(len(open_tags), parser.CurrentLineNumber + skipped)
        lines[builder.start(tag, attributes)] = parser.CurrentLineNumber + skipped

    def end(_: str) -> None:
        element = builder.end(open_tags.pop())
        if element.text:
            element.text = element.text.strip() or None

    def refuse_entities(name: str, system: str | None, public: str | None, subset: bool) -> None:
        # Under an outside DTD, which is never fetched, Expat would skip an entity in silence.
        if subset or _CUSTOM_ENTITY.search(body):
            raise broken(
                parser.CurrentLineNumber + skipped,
                "the DOCTYPE brings declarations, and XML entities are not expanded",
            )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = refuse_entities
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        cause = f"the XML is broken: {expat.ErrorString(error.code)}"
        raise broken(error.lineno + skipped, cause) from None
    return builder.close(), lines
