"""A raw file on disk: the part that grows beside it, its receipt, and the step between them."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from netrenorm.errors import InputError
from netrenorm.inputs.download.credentials import public
from netrenorm.records.progress import announce, progress

Receipt = dict[str, Any]


class RawFile:
    """`path` appears only complete and verified, and is never changed afterwards."""

    def __init__(self, path: Path, url: str, sha256: str | None = None) -> None:
        self.path, self._url = path, url
        self._expected = sha256.strip().lower() if sha256 else None
        self.part = self._beside(".part")
        self._label = self._beside(".part.json")
        self._receipt = self._beside(".receipt.json")

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self._beside(".lock"))
        try:
            lock.acquire(timeout=1)
        except Timeout:
            announce(f"Waiting for another job that is fetching {self.path}.")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    @property
    def part_size(self) -> int:
        return self.part.stat().st_size if self.part.exists() else 0

    def part_label(self) -> Any:
        """What `start_part` was told, if the part is from this address."""
        label = _load(self._label)
        return label.get("content") if label.get("address") == self._address() else None

    def start_part(self, content: Any) -> None:
        """Begin afresh. `content` must identify the bytes to come, in JSON's types."""
        # Emptied first, so that a crash between the two steps cannot mislabel old bytes.
        self.part.write_bytes(b"")
        _save(self._label, {"address": self._address(), "content": content})

    def extend_part(self, chunks: Iterable[bytes], total: int | None) -> None:
        with self.part.open("ab") as part:
            shown = progress(chunks, self.path.name, total, size=len, done=self.part_size)
            part.writelines(shown)

    def discard_part(self) -> None:
        self.part.unlink(missing_ok=True)
        self._label.unlink(missing_ok=True)

    def keep_part(self, origin: Receipt) -> Receipt:
        """Make the verified part the file. `origin` has final_url, last_modified and retrieved."""
        checksum = sha256_of(self.part)
        if self._expected not in (None, checksum):
            self.discard_part()
            raise InputError(
                f"{self.path.name} from {public(self._url)} has the SHA-256 {checksum}, not the "
                f"config's {self._expected}, so it was not kept. If the publisher has updated it "
                "and you want the new data, change or remove its entry under `checksums`."
            )
        with self.part.open("rb+") as part:
            os.fsync(part.fileno())
        # The receipt goes first: without its file it does no harm.
        receipt = self._write_receipt(origin, checksum, self.part_size)
        if self.path.exists():  # Someone put a file there meanwhile.
            self.discard_part()
            return self.adopt()
        announce(f"{self.path.name}: 100% of {self.part_size:,} bytes")
        self.part.rename(self.path)
        self._label.unlink(missing_ok=True)
        return receipt

    def adopt(self) -> Receipt:
        """Accept the file that is already there, and give it a receipt if it has no true one."""
        checksum = sha256_of(self.path)
        if self._expected not in (None, checksum):
            raise InputError(
                f"{self.path} has the SHA-256 {checksum}, not the config's {self._expected}. "
                "Delete the file to download it again, or correct its entry under `checksums`."
            )
        receipt = _load(self._receipt)
        if receipt.get("sha256") == checksum:
            return receipt
        return self._write_receipt({}, checksum, self.path.stat().st_size)

    def origin(self) -> Receipt:
        """The receipt, if it fits the file's size. For archives too large to hash on each use."""
        receipt = _load(self._receipt)
        return receipt if receipt.get("bytes") == self.path.stat().st_size else {}

    def _write_receipt(self, origin: Receipt, checksum: str, size: int) -> Receipt:
        receipt = {
            "url": public(self._url),
            **{key: origin.get(key) for key in ("final_url", "last_modified", "retrieved")},
            "sha256": checksum,
            "bytes": size,
        }
        _save(self._receipt, receipt)
        return receipt

    def _address(self) -> str:
        return hashlib.sha256(self._url.encode()).hexdigest()

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix)


def fetched_today(final_url: str, last_modified: str | None) -> Receipt:
    today = datetime.now(UTC).date().isoformat()
    return {"final_url": public(final_url), "last_modified": last_modified, "retrieved": today}


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _load(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return record if isinstance(record, dict) else {}


def _save(path: Path, record: dict[str, Any]) -> None:
    draft = path.with_name(path.name + ".tmp")
    draft.write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")
    draft.replace(path)
