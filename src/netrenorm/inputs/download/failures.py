"""The ways in which a download fails, and how they are put to the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit, urlunsplit

from netrenorm.errors import InputError

# Any other parameter may be a key or a signature.
_PUBLIC_PARAMETERS = {"downloadformat", "format", "date", "per_page", "page", "source", "download"}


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


def public(url: str) -> str:
    """An address without what could be a credential.

    >>> public("https://me:secret@example.org/gdp?format=csv&token=secret")
    'https://example.org/gdp?format=csv&token=HIDDEN'
    """
    try:
        scheme, host, path, query, _ = urlsplit(url)
    except ValueError:
        return "an address that is not valid"
    shown = []
    for parameter in filter(None, query.split("&")):
        name, has_value, _ = parameter.partition("=")
        hidden = f"{name}=HIDDEN" if has_value else "HIDDEN"
        shown.append(parameter if name.lower() in _PUBLIC_PARAMETERS else hidden)
    return urlunsplit((scheme, host.rpartition("@")[2], path, "&".join(shown), ""))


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
