"""XML, read as a stream with entities and network access off."""

import gzip
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

from lxml import etree

from designer.model.errors import InputError

Element = etree._Element


def stream(path: Path, *tags: str) -> Iterator[Element]:
    """The elements with these tags, each valid only until the next; gzipped files are opened too."""
    for element in _parse(path):
        if element.tag in tags:
            yield element
        parent = element.getparent()
        if parent is not None and parent.getparent() is None and parent.tag not in tags:
            element.clear()
            while element.getprevious() is not None:
                del parent[0]


def read_tree(path: Path) -> Element:
    """The whole document's root."""
    *_, root = _parse(path)
    return root


def root_of(path: Path) -> Element:
    """The root's tag and attributes, without reading the rest."""
    return next(_parse(path)).getroottree().getroot()


def to_text(root: Element) -> str:
    """An indented document, with its declaration."""
    etree.indent(root, "    ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode") + "\n"


def configuration_text(options: Mapping[str, str]) -> str:
    """Options for any of SUMO's programs."""
    root = etree.Element("configuration")
    root.extend(etree.Element(option, value=value) for option, value in options.items() if value)
    return to_text(root)


def _parse(path: Path) -> Iterator[Element]:
    try:
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            events = etree.iterparse(
                source, resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True
            )
            for count, (_, element) in enumerate(events):
                if count == 0:
                    _refuse_entities(element, path)
                yield element
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path}: this is not valid XML: {error.msg}") from error
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot read the file: {getattr(error, 'strerror', None) or error}") from error


def _refuse_entities(element: Element, path: Path) -> None:
    """SUMO would expand what we do not, so such a file never reaches it."""
    info = element.getroottree().docinfo
    if info.system_url or (info.internalDTD is not None and any(True for _ in info.internalDTD.iterentities())):
        raise InputError(f"{path}: XML entities and outside DTDs are not read; remove the DOCTYPE")
