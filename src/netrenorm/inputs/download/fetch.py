"""Download a whole file."""

import hashlib
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

from netrenorm.inputs.download.content import HEAD, check_archive, check_head
from netrenorm.inputs.download.failures import Damaged, Failure, Interrupted, explained
from netrenorm.inputs.download.remote import Remote, Reply, Version
from netrenorm.inputs.download.store import RawFile, Receipt, fetched_today, sha256_of


def fetch_file(
    url: str,
    destination: str | Path,
    *,
    timeout: float = 60,
    retries: int = 5,
    sha256: str | None = None,
) -> Receipt:
    """Download `url` unless `destination` exists, and return the receipt saved beside it.

    `timeout` is the longest silence in seconds. A file that the user put there has a receipt
    whose final_url, last_modified and retrieved are None.
    """
    raw = RawFile(Path(destination), url, sha256)
    with explained(url, raw.path), raw.locked():
        return raw.adopt() if raw.path.exists() else download(Remote(url, timeout, retries), raw)


def download(remote: Remote, raw: RawFile) -> Receipt:
    """Fill, verify and keep `raw`, whose lock the caller holds."""
    restarted = False
    while True:
        try:
            reply = _transfer(remote, raw)
            _verify(remote, raw, reply)
            return raw.keep_part(fetched_today(reply.url, reply.version.last_modified))
        except Interrupted as interruption:
            remote.wait(interruption, raw.part_size)
        except Damaged:
            raw.discard_part()
            if restarted:
                raise
            restarted = True


def _transfer(remote: Remote, raw: RawFile) -> Reply:
    reply = _resume(remote, raw) or remote.get()
    assert reply is not None
    while True:
        before, size = raw.part_size, reply.version.size
        with closing(reply):
            chunks = reply.chunks()
            if reply.start == 0:
                chunks, before = _with_checked_head(chunks, raw.path.name), 0
                raw.start_part(list(reply.version))
            try:
                raw.extend_part(chunks, size)
            except Interrupted:
                raise
            except Failure:
                raw.discard_part()
                raise
        if size is None or raw.part_size == size:
            return reply
        # Some servers cap the length of a range.
        rest = _resume(remote, raw) if reply.is_range and raw.part_size > before + 1 else None
        if rest is None or not rest.is_range:
            if rest is not None:
                rest.close()
            raise Interrupted("the file arrived cut short")
        reply = rest


def _resume(remote: Remote, raw: RawFile) -> Reply | None:
    """The rest of the very version that the part began, or the whole file, or None."""
    label = raw.part_label()
    if not isinstance(label, list) or len(label) != len(Version._fields):
        return None
    version, start = Version(*label), raw.part_size
    if not version.is_identified or version.size is None or not 0 < start <= version.size:
        return None
    if start == version.size:
        # An empty range is an error, and only a reply can tell that the version is still current.
        start -= 1
        with raw.part.open("rb+") as part:
            part.truncate(start)
    reply = remote.get(start)
    if reply is not None and reply.is_range and reply.version != version:
        reply.close()
        return None
    return reply


def _with_checked_head(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = b""
    while len(head) < HEAD and (chunk := next(chunks, b"")):
        head += chunk
    check_head(head[:HEAD], name)
    return chain([head], chunks)


def _verify(remote: Remote, raw: RawFile, reply: Reply) -> None:
    try:
        if check_archive(raw.part) or reply.is_range or reply.end_is_marked:
            return
    except Failure:
        raw.discard_part()
        raise
    # With neither a length nor a CRC, only a second, equal copy shows that the first is whole.
    second = remote.get()
    assert second is not None
    digest = hashlib.sha256()
    with closing(second):
        for chunk in second.chunks():
            digest.update(chunk)
    if digest.hexdigest() != sha256_of(raw.part):
        raise Interrupted("the server gives no length, and two copies of the file differ")
