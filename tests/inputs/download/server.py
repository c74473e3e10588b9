"""A file server on loopback that misbehaves on request."""

import hashlib
import re
import threading
from collections import defaultdict, deque
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

PAGE = b"<!DOCTYPE html>\n<html><body>We have a new web site.</body></html>"
LAST_MODIFIED = "Thu, 22 Jan 2026 10:00:00 GMT"


@dataclass
class Request:
    path: str
    range: str | None
    query: str = ""
    authorization: str | None = None
    status: int = 0
    sent: int = 0


class Server:
    """Serves `files`, a dict of path → bytes, and records each request in `requests`.

        with Server({"/gdp.csv": b"..."}) as server:
            server.fail("/gdp.csv", 500, times=2)
            fetch_file(server.url("/gdp.csv"), ...)

    The attributes may be changed while it runs. Faults queue up for a path and are used in order.
    `ranges` is True, False (the header is ignored) or the status that answers any range.
    """

    def __init__(self, files=None, *, ranges=True, validators=True):
        self.files = dict(files or {})
        self.ranges = ranges
        self.validators = validators
        self.lengths = True
        self.longest_range = None
        self.headers = {}
        self.redirects = {}
        self.requests = []
        self.on_request = lambda request: None
        self._faults = defaultdict(deque)
        self._closing = threading.Event()

    def __enter__(self):
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self._thread = threading.Thread(target=self._http.serve_forever, args=(0.005,), daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._http.shutdown()
        self._http.server_close()
        self._thread.join()

    def url(self, path):
        return f"http://127.0.0.1:{self._http.server_port}{path}"

    @property
    def sent(self):
        """Bytes of all the bodies that it began to send."""
        return sum(request.sent for request in self.requests)

    def fail(self, path, status, *, times=1, retry_after=None):
        headers = {} if retry_after is None else {"Retry-After": str(retry_after)}
        self._faults[path] += [("reply", (status, PAGE, headers))] * times

    def page(self, path, body=PAGE, *, times=1):
        """Answer 200 with a web page in place of the file."""
        self._faults[path] += [("reply", (200, body, {"Content-Type": "text/html"}))] * times

    def drop(self, path, after, *, times=1):
        """Close the connection `after` bytes into the next bodies that are longer than that."""
        self._faults[path] += [("drop", after)] * times

    def stall(self, path, after, *, times=1):
        """Like `drop`, but fall silent and keep the connection open."""
        self._faults[path] += [("stall", after)] * times

    def hang_up(self, path, *, times=1):
        """Close the connection with no answer at all."""
        self._faults[path] += [("hang up", None)] * times

    def redirect(self, path, target):
        self.redirects[path] = self.url(target)

    def _answer(self, request):
        if request.path in self.redirects:
            return 302, b"", {"Location": self.redirects[request.path]}
        if request.path not in self.files:
            return 404, PAGE, {}
        body, headers = self.files[request.path], dict(self.headers)
        if self.validators:
            headers["ETag"] = f'"{hashlib.sha1(body).hexdigest()}"'
            headers["Last-Modified"] = LAST_MODIFIED
        span = re.fullmatch(r"bytes=(\d+)-(\d*)", request.range or "")
        if not span or self.ranges is False:
            return 200, body, headers
        start = int(span[1])
        if self.ranges is not True or start >= len(body):
            return 416 if self.ranges is True else self.ranges, b"", {}
        part = body[start : int(span[2]) + 1 if span[2] else None][: self.longest_range]
        headers["Content-Range"] = f"bytes {start}-{start + len(part) - 1}/{len(body)}"
        return 206, part, headers


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server.owner
        asked, headers = urlsplit(self.path), self.headers
        request = Request(asked.path, headers["Range"], asked.query, headers["Authorization"])
        server.requests.append(request)
        server.on_request(request)
        status, body, headers = server._answer(request)
        faults, fault, detail = server._faults[request.path], None, None
        if faults and (faults[0][0] not in ("drop", "stall") or faults[0][1] < len(body)):
            fault, detail = faults.popleft()
        if fault == "hang up":
            return
        if fault == "reply":
            status, body, headers = detail
        sent = body[:detail] if fault in ("drop", "stall") else body
        request.status, request.sent = status, len(sent)
        self.send_response(status)
        if server.lengths:
            self.send_header("Content-Length", str(len(body)))
        for name, value in headers.items():
            self.send_header(name, value)
        try:
            self.end_headers()
            self.wfile.write(sent)
        except ConnectionError:
            return
        if fault == "stall":
            server._closing.wait()

    def log_message(self, *_):
        pass
