"""One address on an HTTP server: requests for its bytes, and patience with its faults."""

import logging
import re
import time
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import requests

from netrenorm.inputs.download.credentials import public
from netrenorm.inputs.download.failures import Damaged, Failure, Interrupted, NotThere

logger = logging.getLogger(__name__)

MAX_BYTES = 20 * 10**9  # BACI, the largest input, has 2.4 GB.
FIRST_PAUSE, LONGEST_BACK_OFF, LONGEST_RETRY_AFTER = 1.0, 60.0, 600.0  # seconds
_CONNECT_TIMEOUT = 10.0
_CHUNK = 8192  # A dropped connection loses the chunk that it falls in.


class Version(NamedTuple):
    """What tells one state of a remote file from the next."""

    size: int | None
    etag: str | None
    last_modified: str | None

    @property
    def is_identified(self) -> bool:
        # A weak ETag promises the same meaning, not the same bytes.
        strong = self.etag is not None and not self.etag.startswith("W/")
        return self.size is not None and (strong or self.last_modified is not None)


class Reply:
    """An answer with the file's bytes from `start` on. Close it after use."""

    def __init__(self, response: requests.Response) -> None:
        self._response = response
        headers = response.headers
        self.url = response.url
        self.is_range = response.status_code == 206
        self.start, size = 0, None
        encoded = headers.get("Content-Encoding", "identity").lower() != "identity"
        length = headers.get("Content-Length", "")
        if self.is_range:
            span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", headers.get("Content-Range", "").strip())
            if span is None or encoded:
                # No place in the file can be given to these bytes.
                self.start = -1
            else:
                self.start, size = int(span[1]), int(span[2])
        elif length.isdecimal() and not encoded:
            size = int(length)
        self.version = Version(size, headers.get("ETag"), headers.get("Last-Modified"))
        # Otherwise the body ends when the connection does, and a cut cannot be told from the end.
        self.end_is_marked = bool(length) or "chunked" in headers.get("Transfer-Encoding", "")

    def chunks(self) -> Iterator[bytes]:
        position = self.start
        limit = MAX_BYTES if self.version.size is None else self.version.size
        try:
            for chunk in self._response.iter_content(_CHUNK):
                position += len(chunk)
                if position > limit:
                    raise Failure(f"the server sent more than {limit:,} bytes, the limit for it")
                yield chunk
        except requests.RequestException:
            raise Interrupted("the connection broke or stalled") from None

    def close(self) -> None:
        self._response.close()


class Remote:
    """`retries` counts failures in a row: a download that still advances is never given up."""

    def __init__(self, url: str, timeout: float, retries: int) -> None:
        if not timeout > 0 or retries < 0:
            raise ValueError("timeout must be positive, and retries 0 or more")
        self.url, self._timeout, self._retries = url, timeout, retries
        self._reached = False
        self._failures = self._furthest = 0

    def get(self, start: int | None = None, stop: int | None = None) -> Reply | None:
        """Ask once for the file, or for its bytes from `start` to before `stop`.

        The server may send the whole file anyway. None means that it rejected the range.
        """
        headers = {"Accept-Encoding": "identity", "User-Agent": "netrenorm"}
        if start is not None:
            headers["Range"] = f"bytes={start}-{'' if stop is None else stop - 1}"
        response = self._send(headers)
        status = response.status_code
        if status in (200, 206):
            reply = Reply(response)
            if (reply.version.size or 0) > MAX_BYTES:
                reply.close()
                raise Failure(f"it has {reply.version.size:,} bytes; the limit is {MAX_BYTES:,}")
            if not reply.is_range or reply.start == (start or 0):
                return reply
        response.close()
        cause = f"the server answered {status}"
        if start is not None and status in (206, 400, 403, 405, 416, 501):
            return None
        if status in (404, 410):
            raise NotThere(f"{cause}, no such file")
        if status in (408, 425, 429) or status >= 500:
            raise Interrupted(cause, _retry_after(response.headers.get("Retry-After", "")))
        raise Failure(cause)

    def read(self, start: int, stop: int, version: Version) -> Iterator[bytes]:
        """Exactly these bytes of this version, over as many requests as it takes."""
        self._furthest = start
        while start < stop:
            asked = start
            try:
                reply = self.get(start, stop)
                if reply is None:
                    raise Damaged("the server stopped serving ranges")
                with closing(reply):
                    if not reply.is_range or reply.version != version:
                        raise Damaged("the file changed on the server during the download")
                    for chunk in reply.chunks():
                        yield chunk[: stop - start]
                        start += len(chunk)
                        if start >= stop:
                            break
                if start == asked:
                    raise Interrupted("the server sent no data")
                self._failures = 0
            except Interrupted as interruption:
                self.wait(interruption, start)

    def wait(self, interruption: Interrupted, position: int = 0) -> None:
        """Pause before the next try, or give up. `position` is how far the download has come."""
        if position > self._furthest:
            self._furthest, self._failures = position, 0
        self._failures += 1
        if self._failures > self._retries:
            raise Failure(f"{interruption}" + (f" ({self._failures} tries)" * bool(self._retries)))
        if interruption.pause > LONGEST_RETRY_AFTER:
            raise Failure(f"{interruption} and asks to wait {interruption.pause / 60:.0f} minutes")
        back_off = min(FIRST_PAUSE * 2 ** min(self._failures - 1, 16), LONGEST_BACK_OFF)
        pause = max(back_off, interruption.pause)
        logger.warning("%s: %s. Trying again in %.0f s.", public(self.url), interruption, pause)
        time.sleep(pause)

    def _send(self, headers: dict[str, str]) -> requests.Response:
        # The exceptions' own texts are left out, since they quote the address with its secrets.
        timeouts = min(self._timeout, _CONNECT_TIMEOUT), self._timeout
        try:
            response = requests.get(self.url, headers=headers, stream=True, timeout=timeouts)
        except requests.exceptions.SSLError:
            kind = Interrupted if self._reached else Failure
            raise kind("no secure connection could be made (check the certificates)") from None
        except requests.TooManyRedirects:
            raise Failure("the server redirects without end") from None
        except (
            requests.ConnectionError,
            requests.Timeout,
            requests.exceptions.ChunkedEncodingError,
        ) as error:
            # Only a failure to connect at all comes wrapped in an object with a `reason`.
            connected = not (error.args and hasattr(error.args[0], "reason"))
            self._reached |= connected
            if not self._reached:
                raise Failure("there is no network, or the server cannot be reached") from None
            raise Interrupted("the connection broke or stalled") from None
        except (requests.RequestException, ValueError):
            raise Failure("it is not, or does not lead to, a valid http or https address") from None
        self._reached = True
        return response


def _retry_after(header: str) -> float:
    """Seconds to wait. The header holds either that number or a date."""
    if header.strip().isdecimal():
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return 0.0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
