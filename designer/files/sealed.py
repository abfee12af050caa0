"""Files that we write into a user's folder. A network is sealed, so that edits are noticed and never lost."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from designer.files.formats import network_text, read_network
from designer.files.output import Output
from designer.files.transaction import as_bytes
from designer.model.errors import InputError
from designer.model.network import Network


def add_network(output: Output, path: Path, network: Network, comments: Sequence[str] = ()) -> None:
    """Add a network to an output. A file that holds it already stays, with the user's comments and layout."""
    if _holds(path, network):
        output.leave(path)
    else:
        is_edited = path.is_file() and not _is_sealed(path.read_bytes())
        output.add(path, _sealed(network_text(network, comments)), is_edited=is_edited)


def _holds(path: Path, network: Network) -> bool:
    try:
        return read_network(path) == network
    except InputError:
        return False


def _seal(text: bytes) -> bytes:
    return f"# checksum {hashlib.sha256(text).hexdigest()[:12]}, to notice edits\n".encode()


def _sealed(text: str) -> bytes:
    content = as_bytes(text)
    return content + _seal(content)


def _is_sealed(content: bytes) -> bool:
    size = len(_seal(b""))
    return content[-size:] == _seal(content[:-size])
