"""The ways in which a download fails, and how they are put to the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netrenorm.errors import InputError
from netrenorm.inputs.download.credentials import public


class Failure(Exception):
    """The message is a cause, such as "the server answered 403". It never holds an address."""


class NotThere(Failure):
    """The server has no such file, though another address may."""


class Damaged(Failure):
    """The bytes that arrived are not one sound file. Only a fresh start can help."""


class Interrupted(Failure):
    """Worth another try, after at least `pause` seconds."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


@contextmanager
def explained(url: str, by_hand: Path) -> Iterator[None]:
    """Turn a failure into advice. `by_hand` is where a file fetched another way would be used."""
    try:
        yield
    except Failure as failure:
        raise InputError(
            f"Could not download {public(url)}: {failure}. Check the address and run again, or "
            f"fetch that file yourself and save it as {by_hand}."
        ) from None
    except OSError as error:
        raise InputError(
            f"Could not save {public(url)} in {by_hand.parent}: {error.strerror or error}. "
            "Check the folder's permissions and free space, then run again."
        ) from None
