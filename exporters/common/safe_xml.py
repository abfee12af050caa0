"""XML, read as a stream with entities and network access off."""

import copy
import gzip
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from io import BufferedReader
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from lxml import etree

from designer.files.text import LARGEST_FILE
from designer.model.errors import InputError

Element = etree._Element

LARGEST_STREAM = 10_000_000_000  # bytes; the nets of whole regions have one or two GB
_MOST_HELD = 2_000_000  # elements in memory at once
_MOST_PACKED, _ANY_UNZIPPED = 300, 10_000_000  # real XML shrinks 5 to 30 times; a small file may do what it likes
_CHUNK = 1 << 20
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def isolate_thread() -> None:
    """Call this before a thread's first use of XML, to give it a table of names of its own.

    In lxml, only a thread that starts by parsing gets one. Any other reads the main thread's without a lock, and may
    then find the wrong tag in a sound file.
    """
    etree.fromstring(b"<r/>", etree.XMLParser())


def stream(path: Path, *tags: str) -> Iterator[Element]:
    """The elements with these tags, each valid only until the next; gzipped files are opened too."""
    for element, _ in _streamed(path, tags):
        if element.tag in tags:
            yield element


def one_line_elements(path: Path, having: bytes) -> Iterator[Element]:
    """From an output of SUMO's that has an element on each line: those with this in them, and no others are parsed."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    with path.open("rb") as file:
        while lines := file.readlines(_CHUNK):
            try:
                yield from etree.fromstring(
                    b"".join([b"<r>", *(own for own in lines if having in own), b"</r>"]), parser
                )
            except etree.XMLSyntaxError as error:
                raise InputError(f"{path}: this is not valid XML: {error.msg}") from error


def top_level(path: Path) -> Iterator[Element]:
    """The root's children, each valid only until the next."""
    return (element for element, is_top in _streamed(path, ()) if is_top)


def _streamed(path: Path, tags: tuple[str, ...]) -> Iterator[tuple[Element, bool]]:
    held = 0
    for element in _parse(path, LARGEST_STREAM):
        parent, held = element.getparent(), held + 1
        is_top = parent is not None and parent.getparent() is None
        _check_held(held, path)
        yield element, is_top
        if parent is not None and is_top and parent.tag not in tags:
            held = 0
            element.clear()
            while element.getprevious() is not None:
                del parent[0]


def read_tree(path: Path) -> Element:
    """The whole document's root."""
    for held, element in enumerate(_parse(path, LARGEST_FILE), 1):
        _check_held(held, path)
        root = element
    return root


def root_of(path: Path) -> Element:
    """The root's tag and attributes, without reading the rest."""
    return next(_parse(path, LARGEST_STREAM)).getroottree().getroot()


def to_text(root: Element) -> str:
    """An indented document, with its declaration."""
    etree.indent(root, "    ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode") + "\n"


def text_of(tag: str, elements: Iterable[Element]) -> str:
    """A document with copies of these elements, which may come from a stream."""
    root = etree.Element(tag)
    root.extend(map(copy.deepcopy, elements))
    return to_text(root)


def configuration_text(options: Mapping[str, str]) -> str:
    """Options for any of SUMO's programs."""
    root = etree.Element("configuration")
    root.extend(etree.Element(option, value=value) for option, value in options.items() if value)
    return to_text(root)


def xml_safe(text: str) -> str:
    """The text with a question mark for each character that no XML file can hold."""
    return _NOT_IN_XML.sub("?", text)


def _check_held(count: int, path: Path) -> None:
    if count > _MOST_HELD:
        raise InputError(f"{path}: one element holds more than {_MOST_HELD:,} others")


def _check_size(file: BufferedReader, path: Path, largest: int) -> bool:
    """Returns whether the file is gzipped. Its content is measured first, as that is far quicker than parsing it."""
    size, is_zipped = path.stat().st_size, file.peek(2)[:2] == b"\x1f\x8b"
    if is_zipped:
        plausible, size, content = max(_ANY_UNZIPPED, _MOST_PACKED * size), 0, gzip.GzipFile(fileobj=file)
        while size <= largest and (chunk := content.read(_CHUNK)):
            if (size := size + len(chunk)) > plausible:
                raise InputError(f"{path}: it unzips to over {_MOST_PACKED} times its size, which no real file does")
        file.seek(0)
    if size > largest:
        raise InputError(f"{path}: the file is larger than {largest // 1_000_000:,} MB")
    return is_zipped


def _parse(path: Path, largest: int) -> Iterator[Element]:
    try:
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if _check_size(file, path, largest) else file
            nameless: Any = SimpleNamespace(read=source.read)  # lxml fails on a file's name that is not UTF-8
            events = etree.iterparse(
                nameless, resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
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
