"""Start a local run's small steps as forks of one process, so that no package loads for each.

Snakemake still runs the step's own command. That hands its job and its standard streams over and
waits, or does the work itself if nobody takes it. `multiprocessing`'s fork server cannot serve, as
it forks only for its own parent.

The launcher uses this in each step's environment, so only the standard library may be used.
"""

import atexit
import fcntl
import gc
import json
import os
import select
import signal
import socket
import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

Job = dict[str, Any]

_ADDRESS = "NETRENORM_FORKS"
_STREAMS = (0, 1, 2)
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def offer(command: list[str]) -> None:
    """Run `command`, which must `serve` the number added to it, for as long as this process."""
    import subprocess
    import tempfile

    # Only its owner can enter this folder, and so reach the socket.
    address = Path(tempfile.mkdtemp(prefix="netrenorm-"), "socket")
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(str(address))
        except OSError:  # The path is too long, or the file system has no sockets.
            address.parent.rmdir()
            return
        listener.listen()
        number = listener.fileno()
        server = subprocess.Popen([*command, str(number)], stdin=subprocess.PIPE, pass_fds=[number])
    os.environ[_ADDRESS] = str(address)
    atexit.register(server.communicate)


def hand_over(job: Job) -> int | None:
    """The exit status of the fork that did the job, or None if none took it."""
    request = {"job": job, "folder": str(Path.cwd()), "environment": dict(os.environ)}
    with socket.socket(socket.AF_UNIX) as link:
        try:
            link.connect(os.environ[_ADDRESS])
            socket.send_fds(link, [b"?"], _STREAMS)
            link.sendall(json.dumps(request).encode() + b"\n")
            if not link.recv(1):
                return None
        except (KeyError, OSError):
            return None
        if status := link.recv(1):
            return status[0]
    with Path(job["log"]).open("a", encoding="utf-8") as log:
        print(f"Error ({job['label']}): {job['script']} was killed. Is memory short?", file=log)
    return 128 + signal.SIGKILL


def serve(number: int, prepare: Callable[[Job], object]) -> tuple[Job, Callable[[int], None]]:
    """Like `os.fork`, return in each fork: its job, and the function that takes its exit status.

    The server itself will `prepare` each job first, and exits when its standard input closes.
    """
    # Ctrl-C and a scheduler signal the whole group, and the server must live to clear its folder.
    handlers = {stop: signal.signal(stop, signal.SIG_IGN) for stop in _STOPS}
    listener = socket.socket(fileno=number)
    late = _LateImports()
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        link, streams, is_fork = listener.accept()[0], list[int](), False
        # After any failure here the step finds its link closed, and runs by itself.
        with suppress(Exception):
            streams = socket.recv_fds(link, 1, len(_STREAMS))[1]
            with link.makefile("rb") as stream:
                request = json.loads(stream.readline())
            prepare(request["job"])
            late.load()
            gc.freeze()
            # Python warns of Arrow's idle allocator thread, which is made to survive a fork.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                is_fork = os.fork() == 0
        if is_fork:
            listener.close()
            for stop, handler in handlers.items():
                signal.signal(stop, handler)
            return request["job"], _stand_in(link, streams, request, late)
        link.close()
        for descriptor in streams:
            os.close(descriptor)
        _clear_ended_forks()
    _clear_ended_forks()
    address = Path(listener.getsockname())
    with suppress(OSError):
        address.unlink()
        address.parent.rmdir()
    sys.exit()


def _clear_ended_forks() -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


class _LateImports:
    """The modules that forks import as they work. Once two have needed one, the server loads it."""

    def __init__(self) -> None:
        self._file = os.memfd_create("imports")
        fcntl.fcntl(self._file, fcntl.F_SETFL, os.O_APPEND)
        self._read, self._counts = 0, Counter[str]()

    def add(self, names: list[str]) -> None:
        os.write(self._file, "".join(f"{name}\n" for name in names).encode())

    def load(self) -> None:
        news = os.pread(self._file, os.fstat(self._file).st_size - self._read, self._read)
        self._read += len(news)
        for name in news.decode().split():
            self._counts[name] += 1
            if self._counts[name] == 2:
                # Some entries of sys.modules were never importable by name.
                with suppress(Exception), warnings.catch_warnings(action="ignore"):
                    import_module(name)


def _stand_in(
    link: socket.socket, streams: list[int], request: Job, late: _LateImports
) -> Callable[[int], None]:
    """Take the place of the process at the other end, and end when it does."""
    for descriptor, standard in zip(streams, _STREAMS, strict=True):
        os.dup2(descriptor, standard)
        os.close(descriptor)
    os.chdir(request["folder"])
    os.environ.update(request["environment"])
    # Nothing more is sent on the link, so its only event is its closing. SIGIO is fatal.
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(link, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(link, fcntl.F_SETFL, os.O_ASYNC)
    link.sendall(b"!")
    inherited = set(sys.modules)

    def finish(status: int) -> None:
        late.add([name for name in sys.modules if name not in inherited])
        with suppress(OSError):
            link.sendall(bytes([status]))

    return finish
