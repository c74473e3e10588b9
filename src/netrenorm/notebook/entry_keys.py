"""The keys of `analyze`, which the workflow's own planner checks and completes."""

import difflib
import logging
import textwrap
from collections.abc import Iterable, Mapping
from inspect import Parameter
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.cli.options import entry_schema, key_meanings
from netrenorm.errors import InputError
from netrenorm.inputs.objects.spelling import plain, spelt
from netrenorm_config.combinations import check_keys
from netrenorm_config.settings import ConfigError, Settings, load_settings
from netrenorm_config.studies import Study, find_studies

log = logging.getLogger(__name__)

_TOP_LEVEL = ("seed", "figures")
_OWN = {
    "seed": "Random numbers derive from this and from `name`. Default: 0.",
    "name": "The entry's name, as in the config. Default: from the file's name, or else network.",
    "figures": "The formats and the style, as under the config's `figures`.",
    "progress": "Show a bar during long work. Default: true.",
}
_ENTRY = [key for key in entry_schema() if key != "nodes"]


def parameters() -> list[Parameter]:
    leading = [
        Parameter("graph", Parameter.POSITIONAL_OR_KEYWORD, default=None),
        Parameter("nodes", Parameter.POSITIONAL_OR_KEYWORD, default=None),
    ]
    return leading + [Parameter(k, Parameter.KEYWORD_ONLY, default=None) for k in (*_ENTRY, *_OWN)]


def described_keys() -> str:
    """A section of a docstring, from the config's manual."""
    meanings = key_meanings() | _OWN
    lines = (f"{key}: {meanings.get(key, '')}" for key in (*_ENTRY, *_OWN))
    wrap = textwrap.TextWrapper(96, initial_indent=" " * 8, subsequent_indent=" " * 12)
    return "\n    Keyword Args:\n" + "".join(f"{wrap.fill(line)}\n" for line in lines)


def refuse_unknown(keys: Iterable[str]) -> None:
    known = [*_ENTRY, *_OWN]
    for key in keys:
        if key not in known:
            close = ["seed"] if key == "rng" else difflib.get_close_matches(key, known, n=1)
            remedy = f"Did you mean `{close[0]}`?" if close else "help(analyze) lists them."
            raise InputError(f"`{key}` is not a known key. {remedy}")


def planned(name: str, keys: Mapping[str, Any], warn: bool = True) -> tuple[Study, Settings]:
    """The entry of this name with these keys, and the whole of the settings."""
    entry = {key: _as_in_yaml(value) for key, value in keys.items()}
    if "exclude" in keys:
        several = np.iterable(keys["exclude"]) and not isinstance(keys["exclude"], str)
        entry["exclude"] = list(map(spelt, keys["exclude"] if several else [keys["exclude"]]))
    config = {key: entry.pop(key) for key in _TOP_LEVEL if key in entry}
    config["networks"] = {name: entry}
    try:
        settings = load_settings(config)
        study = find_studies(settings)[name]
        idle = check_keys(config, {name: study})
    except ConfigError as error:
        raise InputError(_without_path(str(error), name)) from None
    for warning in idle if warn else ():
        log.warning("%s", _without_path(warning, name))
    return study, settings


def _without_path(message: str, name: str) -> str:
    """A call has no config, in which a key would stand under its entry."""
    own = "`name`: " if "that name" in message else ""
    message = message.replace(f"`networks.{name}`: ", own).replace(f"`networks.{name}.", "`")
    return message.replace("`networks.", "`")


def _as_in_yaml(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {spelt(key): _as_in_yaml(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range | np.ndarray | pd.Index | pd.Series):
        return list(map(_as_in_yaml, value))
    return plain(value)
