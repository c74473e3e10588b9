"""Refusals that offer only options which have been tried on the file."""

import logging
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from netrenorm.errors import InputError
from netrenorm.inputs.networks.read_options import ReadOptions

# Keys to add to the config: "sheet", and the roles of `columns`.
Reading = Mapping[str, Any]

_MOST_SHOWN = 4
_MOST_TRIED = 8


class UnclearFileError(InputError):
    """A file that has no single reading. `readings` are the candidates, likeliest first.

    `otherwise` is a remedy that needs no option.
    """

    def __init__(self, cause: str, readings: Iterable[Reading], otherwise: str = "") -> None:
        super().__init__(cause)
        self.readings, self.otherwise = list(readings), otherwise


@contextmanager
def quietly() -> Iterator[None]:
    """What is said of a trial would be taken for a statement on the result."""
    logger = logging.getLogger("netrenorm")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def with_hints(
    error: UnclearFileError, choices: ReadOptions, outcome: Callable[[ReadOptions], str]
) -> InputError:
    """`outcome` reads the files with other choices, and says in a few words what that gives."""
    hints, failures = list[str](), list[str]()
    with quietly():
        for reading, result in islice(_trials(error, {}, choices, outcome), _MOST_TRIED):
            if isinstance(result, InputError):
                failures.append(f"With {as_options(reading)}, the next fault is this: {result}")
            else:
                hints.append(f"{as_options(reading)} ({result})")
            if len(hints) == _MOST_SHOWN:
                break
    if not hints:
        return InputError(" ".join(filter(None, [str(error), error.otherwise, *failures[:1]])))
    offer = "Choose one of these" if hints[1:] else "This reads it"
    lead = f"{error} {offer}, as an option or as the config's key of that name:\n  "
    return InputError(lead + ";\n  ".join(hints) + f".\n{error.otherwise}".rstrip())


def as_options(reading: Reading) -> str:
    """
    >>> as_options({"sheet": "All flows", "source": ["state", 2], "target": [3, 4]})
    "--sheet 'All flows' --columns source=state,2 target=3,4"
    """
    roles = [
        f"{role}={','.join(map(str, names)) if isinstance(names, list) else names}"
        for role, names in reading.items()
        if role != "sheet"
    ]
    sheet = ["--sheet", reading["sheet"]] if "sheet" in reading else []
    if sheet and sheet[1].startswith("-"):
        sheet = ["=".join(sheet)]
    return shlex.join(sheet + ["--columns"] * bool(roles) + roles)


def several_tables(file: object, what: str, names: Sequence[str]) -> UnclearFileError:
    shown = ", ".join(map(repr, names[:30])) + " and more" * bool(names[30:])
    return UnclearFileError(
        f"{file} holds more than one {what} that could be the network: {shown}.",
        ({"sheet": name} for name in names),
    )


def _trials(
    error: UnclearFileError,
    so_far: Reading,
    choices: ReadOptions,
    outcome: Callable[[ReadOptions], str],
) -> Iterator[tuple[Reading, str | InputError]]:
    """One choice may lead to the next, as from the sheet to its ends, and then to its weight."""
    for addition in error.readings:
        reading = {**so_far, **addition}
        roles = {role: name for role, name in reading.items() if role != "sheet"}
        sheet = reading.get("sheet", choices.sheet)
        try:
            result = outcome(replace(choices, sheet=sheet, columns={**choices.columns, **roles}))
        except UnclearFileError as further:
            if further.readings and not further.readings[0].keys() & reading.keys():
                yield from islice(_trials(further, reading, choices, outcome), 2)
            else:
                yield reading, further
        except InputError as fault:
            yield reading, fault
        else:
            yield reading, result
