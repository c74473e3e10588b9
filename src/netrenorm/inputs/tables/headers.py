"""What a table's header must hold, and what to say when it does not."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from netrenorm.errors import InputError

MAX_TITLE_ROWS = 1000

# Headers that give away which input a misplaced file is.
_SIGNATURES = {
    "a distance table": [{"isoo", "isod"}, {"origin", "destination", "distance"}],
    "a trade table": [{"t", "i", "j", "v"}, {"exporter", "importer", "value"}],
    "a GDP table": [
        {"countrycode", "indicatorcode"},
        {"countrycode", "seriescode"},
        {"year", "gdp"},
    ],
    "BACI's country list": [{"countryiso3"}, {"iso3digitalpha"}, {"iso3", "nameenglish"}],
    "an edge list": [{"source", "target"}],
    "a node table": [{"id", "fitness"}],
}


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation.

    >>> key(" Country_Code ") == key("country.code")
    True

    A program that misread a byte-order mark leaves it in the first name:

    >>> key("ï»¿source"), key("ï..source")
    ('source', 'source')
    """
    name = re.sub(r"^(ï»¿|ï\.\.|X\.U\.FEFF\.)", "", name)
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def quote(text: object) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(names: Iterable[object], most: int = 16) -> str:
    shown = [quote(name) for name in names]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def numbered(width: int) -> list[str]:
    """Names for columns that have none."""
    return [f"column {k + 1}" for k in range(width)]


def kinds_of(row: Sequence[str]) -> list[str]:
    """The inputs of which `row` is plainly the header."""
    keys = set(map(key, row))
    return [kind for kind, sets in _SIGNATURES.items() if any(names <= keys for names in sets)]


@dataclass(frozen=True)
class Form:
    """One layout of a table.

    `required` and `optional` map each column to the names that it goes by, best first and
    separated by spaces. `test` is a further condition on the header. `ragged` lets rows stop early.
    `captions` are headings that may repeat an earlier one in another case, and are not read.
    """

    required: Mapping[str, str]
    optional: Mapping[str, str] = field(default_factory=dict)
    test: Callable[[Sequence[str]], bool] = lambda header: True
    ragged: bool = False
    captions: tuple[str, ...] = ()

    def locate(self, keys: Sequence[str]) -> dict[str, int]:
        """The position of each of this form's columns that the header has."""
        found: dict[str, int] = {}
        for column, names in {**self.required, **self.optional}.items():
            for name in map(key, names.split()):
                if name in keys and keys.index(name) not in found.values():
                    found[column] = keys.index(name)
                    break
        return found


@dataclass(frozen=True)
class Expected:
    """One kind of input: `what` it is, its `forms`, and the `remedy` for a file that fits none.

    An `informal` table may have comment lines, and its header may be one of them.
    """

    what: str
    forms: Sequence[Form]
    remedy: str
    max_rows: int
    informal: bool = False

    def match(self, row: Sequence[str], label: str) -> tuple[Form, dict[str, int]] | None:
        """The first form of which `row` is the header, and where its columns are."""
        if len(row) < 2:
            return None
        keys = [key(name) for name in row]
        for form in self.forms:
            found = form.locate(keys)
            if form.required.keys() <= found.keys() and form.test(row):
                for position in found.values():
                    twins = [name for name in row if key(name) == keys[position]]
                    if any(name not in form.captions or name == twins[0] for name in twins[1:]):
                        raise InputError(
                            f"{label} has two columns called {quote(row[position])}. Keep one."
                        )
                return form, found
        return None

    def refusal(self, label: str, rows: Iterable[Sequence[str]]) -> InputError:
        """Why none of `rows`, the first of a file, is a header."""
        best: tuple[tuple[int, int], Sequence[str], list[str]] = (0, 1), [], []
        for row in rows:
            keys = [key(name) for name in row]
            for form in self.forms:
                found = form.locate(keys).keys() & form.required.keys()
                score = len(found), len(row)
                if score > best[0]:
                    lacking = [n.split()[0] for c, n in form.required.items() if c not in found]
                    best = score, row, lacking if found else []
            kinds = kinds_of(row)
            if kinds and self.what not in kinds:
                return InputError(
                    f"{label} looks like {kinds[0]}, not {self.what}. "
                    f"Check whether two inputs are swapped in the config. {self.remedy}"
                )
        _, row, lacking = best
        names = listing(name for name in row if name)
        if lacking:
            cause = f"lacks the column {listing(lacking)}: its columns are {names}"
        elif names and "\\x00" not in names:
            cause = f"does not have the header of {self.what}: it has {names}"
        else:
            cause = f"holds no table with the header of {self.what}"
        return InputError(f"{label} {cause}. {self.remedy}")
