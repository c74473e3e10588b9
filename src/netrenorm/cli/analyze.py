"""`netrenorm analyze`: write an entry of `networks` into the config, and run that target."""

import argparse
import hashlib
import json
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

import yaml

from netrenorm.cli.config_text import entries_of, with_entry
from netrenorm.cli.entry_name import free_name, is_url
from netrenorm.cli.front_page import renew_front_page
from netrenorm.cli.new_entries import for_flows, would_be_random
from netrenorm.cli.options import add_options, chosen_keys
from netrenorm.cli.running import INTERRUPTED, holding, run_holding
from netrenorm.errors import InputError
from netrenorm_config.addresses import conceal
from netrenorm_config.settings import ConfigError, load_settings

CONFIG = Path("config/config.yaml")

_DESCRIPTION = """\
Test whether a network is scale-invariant, from the file that its publisher serves.

This adds an entry to config/config.yaml and runs it. The results and their page go to
results/NAME/, and `netrenorm run NAME --cores 2` gives them again. Each option but those of the
first group is a key of that entry. Type a list as 100 50, and a mapping as default=1500,DEU=0.

examples:
  netrenorm analyze football.gml --groups value
  netrenorm analyze flights.csv --nodes airports.csv --distances coordinates --unlinked drop
  netrenorm analyze flows.csv --columns source=home target=work weight=trips --directed --weighted
  netrenorm analyze matrix.csv --nodes industries.csv --fitness output --prefixes id=2,4
  netrenorm analyze --nodes banks.csv --fitness lending borrowing --density 0.05"""
_HEADING = "# Run an entry with `netrenorm run NAME --cores 2`. `netrenorm init` adds a manual.\n"


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="netrenorm analyze",
        usage="%(prog)s FILE [--nodes FILE] [--groups COLUMN ...] [--name NAME] [option ...]",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "edges",
        metavar="FILE",
        nargs="?",
        help="A path or an address: an edge list, a matrix (also .npy, .npz or .mat), GraphML, "
        "GML, GEXF, Pajek, Matrix Market, node-link JSON, SIF, LGL, TNTP or UCINET DL. It may be "
        "a workbook or Parquet, compressed, or in a zip or tar. Leave it out to "
        "reconstruct from the totals in --nodes.",
    )
    parser.add_argument("--name", help="Of the entry and its results. Default: from FILE.")
    parser.add_argument(
        "--configfile", type=Path, default=CONFIG, metavar="FILE", help=f"Default: {CONFIG}."
    )
    parser.add_argument(
        "--force", action="store_true", help="Replace an entry, or results, of the same name."
    )
    parser.add_argument("--cores", default="all", metavar="N", help="Default: all.")
    add_options(parser)
    return parser


def analyze(arguments: list[str]) -> int:
    """The exit status. A run that fails before its answer is undone, ready for another try."""
    parser = make_parser()
    options = parser.parse_args(arguments)
    has_links = options.edges_between or not (options.links or options.density)
    if options.edges is None and has_links and len(options.nodes or ()) > 1:
        options.edges = options.nodes.pop()  # FILE came after --nodes
    if options.edges is None and options.nodes is None:
        parser.error("the following arguments are required: FILE, or --nodes with their totals")
    try:
        entry = ({} if options.edges is None else {"edges": options.edges}) | chosen_keys(options)
    except ValueError as error:
        parser.error(str(error))
    with holding(Path()) as lock:
        return _analyze(entry, options, lock)


def _analyze(entry: dict[str, Any], options: argparse.Namespace, lock: int) -> int:
    config: Path = options.configfile
    try:
        before = config.read_bytes() if config.exists() else None
        name, run_options = prepare(entry, options.name, config, options.force)
    except InputError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Run this in a folder of your own.")

    again = [name, "--cores", options.cores, *["--configfile", str(config)] * (config != CONFIG)]
    print(f"The settings go into {config}, for `netrenorm run {shlex.join(again)}`.", flush=True)
    results = Path("results", name)
    is_new = not results.exists()
    status = run_holding(lock, [*again, *run_options])
    if status == 0 and results.is_dir():
        texts = [_read(file) for file in dict.fromkeys([CONFIG, config]) if file.exists()]
        renew_front_page({name: keys for text in texts for name, keys in entries_of(text).items()})
    if status in (0, INTERRUPTED) or (is_new and (results / "scale_invariance.json").exists()):
        return status
    if before is None:
        config.unlink(missing_ok=True)
    else:
        config.write_bytes(before)
    for folder in (results, Path("results/.made", name)) if is_new else ():
        shutil.rmtree(folder, ignore_errors=True)
    return status


def prepare(
    entry: dict[str, Any], name: str | None, config: Path, force: bool
) -> tuple[str, list[str]]:
    """Write the entry. Return its name, and the options that carry what may not be stored."""
    entry = _with_files_found(entry)
    text = _read(config) if config.exists() else _HEADING
    role = "edges" if "edges" in entry else "nodes"
    name = name or free_name(entry[role], text)
    stored = dict(entry)
    try:
        conceal({"networks": {name: stored}})
        load_settings({"networks": {name: stored}})
    except ConfigError as error:
        raise InputError(f"{error} `netrenorm analyze --help` lists the options.") from None

    existing = {known.casefold(): old for known, old in entries_of(text).items()}
    beside = CONFIG.exists() and config.resolve() != CONFIG.resolve()
    if beside and name in entries_of(_read(CONFIG)):
        raise InputError(
            f"{CONFIG} has an entry {name} too, and the two would mix. Choose another --name."
        )
    old = existing.get(name.casefold())
    # An entry that is there already keeps its model.
    if old != stored:
        stored |= for_flows(entry)
    learned = {"hierarchy": "learned"}
    if old != stored and (old == learned | stored or would_be_random(entry)):
        stored |= learned
    if not force and old not in (None, stored):
        raise InputError(
            f"{config} already has an entry {name}, with other settings. Choose another --name, "
            "or replace it and its results with --force."
        )
    if not force and _holds_other_results(Path("results", name), stored[role], old is not None):
        raise InputError(
            f"results/{name} holds the results of another file. Choose another --name, or "
            "replace them with --force."
        )
    if entries_of(text).get(name) != stored:
        try:
            text = with_entry(text, name, stored)
        except ValueError as error:
            raise InputError(f"{config}: {error}. Name a new file with --configfile.") from None
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_bytes(text.encode())

    secret = {key: value for key, value in entry.items() if value != stored[key]}
    if not secret:
        return name, []
    print(f"{config} gets the address without its password or token.")
    return name, ["--config", f"networks={json.dumps({name: secret}, ensure_ascii=False)}"]


def _read(config: Path) -> str:
    try:
        text = config.read_bytes().decode("utf-8-sig")
        entries_of(text), entries_of(text, "datasets")
    except UnicodeDecodeError:
        raise InputError(f"{config} is not UTF-8. Save it with the encoding UTF-8.") from None
    except (yaml.YAMLError, ValueError) as error:
        line = f" at line {mark.line + 1}" if (mark := getattr(error, "problem_mark", None)) else ""
        raise InputError(
            f"{config} is not a valid config{line}. Correct it, or name a new file with "
            "--configfile."
        ) from None
    return text


def _with_files_found(entry: dict[str, Any]) -> dict[str, Any]:
    files: dict[str, Any] = {}
    for key in ("edges", "nodes", "distances"):
        address = entry.get(key)
        if isinstance(address, list):
            files[key] = [_with_files_found({key: one})[key] for one in address]
            continue
        from_points = key == "distances" and address in ("coordinates", "euclidean")
        if address is None or is_url(address) or from_points:
            continue
        if "://" in address:
            raise InputError(f"The address for `{key}` must start with http:// or https://.")
        if re.search("[\ud800-\udfff]", address):
            raise InputError(f"The name {address!r} is not UTF-8. Rename the file.")
        if not Path(address).expanduser().exists() and not Path(address).exists():
            raise InputError(f"{address} does not exist. Check its path.")
        plain = str(Path(address))
        # The config would take a leading ~ for a home folder.
        files[key] = f"./{plain}" if plain[0] == "~" and Path(plain).exists() else plain
    return entry | files


def _holds_other_results(folder: Path, address: str, in_config: bool) -> bool:
    """Results are this file's if they record its address, or the same content."""
    try:
        sources = json.loads((folder / "provenance.json").read_text("utf-8"))["sources"]
        record = sources.get("edges") or sources["nodes"]
        recorded, checksum = record["address"], record["sha256"]
    except (OSError, ValueError, KeyError, TypeError):
        return not in_config and any(file.is_file() for file in folder.rglob("*"))
    file = Path(address).expanduser()
    if recorded in (address, address.partition("#")[0]):
        return False
    if not file.is_file():
        return True
    with file.open("rb") as stream:
        return bool(hashlib.file_digest(stream, "sha256").hexdigest() != checksum)
