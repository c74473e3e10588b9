"""The data sets and networks that the config names, and the networks that each one yields."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from netrenorm_config import ROOT
from netrenorm_config.addresses import RAW_ROLES
from netrenorm_config.rawfiles import RawInput, locate
from netrenorm_config.settings import ConfigError, Settings

EXAMPLE_FILES = {
    "trade": "results/example/raw/BACI_simulated.zip",
    "gdp": "results/example/raw/gdp_simulated.csv",
    "distances": "results/example/raw/dist_cepii_simulated.csv",
}
_READING_KEYS = (
    *("directed", "weighted", "fitness", "columns", "coordinates", "groups", "communities"),
    *("edges_between", "hierarchy", "prefixes", "missing_labels", "unlinked", "encoding"),
    *("where", "exclude", "minimum_weight", "sheet", "two_sided"),
)
_RESERVED = {"example", "annealed", "schematics", "claims", "claims.csv", "index.html", "all"}
# The values of `distances` that name no file.
FROM_POINTS = ("coordinates", "euclidean")


@dataclass(frozen=True)
class Study:
    """An entry of `datasets` or of `networks`."""

    name: str
    section: str
    settings: Settings
    raw: dict[tuple[str, int | None], RawInput]

    @property
    def is_trade(self) -> bool:
        return self.section == "datasets"

    @property
    def is_example(self) -> bool:
        return self.name == "example"

    @property
    def years(self) -> list[int]:
        return sorted(self.settings["years"]) if self.is_trade else []

    @property
    def networks(self) -> list[str]:
        """Its folders under results/."""
        return [f"{self.name}/{year}" for year in self.years] if self.is_trade else [self.name]

    @property
    def headline(self) -> str:
        """The network that stands for it on the page and in the claims: 2011, or its last year."""
        return f"{self.name}/2011" if 2011 in self.years else self.networks[-1]

    @property
    def tests_claims(self) -> bool:
        """Only real trade can confirm what the paper says of trade."""
        return self.is_trade and not self.settings["simulated"]

    @property
    def chunks(self) -> int:
        """The number of jobs that sample each of its ensembles."""
        samples = 1000 if self.settings["samples"] == "auto" else self.settings["samples"]
        return math.ceil(samples / self.settings["chunk_size"])

    @property
    def has_dendrogram(self) -> bool:
        return self.is_trade or self.settings["hierarchy"] == "distances"

    @property
    def has_map(self) -> bool:
        planar = self.settings.get("distances") == "euclidean"
        return self.is_trade or ("coordinates" in self.settings and not planar)

    @property
    def from_totals(self) -> bool:
        return not self.is_trade and "edges" not in self.settings

    @property
    def only_reconstructs(self) -> bool:
        """Only its groups' links or its totals are known, so there is no fine graph to test."""
        return "edges_between" in self.settings or self.from_totals

    @property
    def is_observed(self) -> bool:
        """It is a user's own network, whose links are known."""
        return not self.is_trade and not self.only_reconstructs

    @property
    def credit(self) -> str:
        """The line at the foot of each of its figures."""
        names = [Path(file.public_address.split("?")[0]).name for file in self.raw.values()]
        credit = self.settings.get("credit", f"Data: {', '.join(dict.fromkeys(names))}.")
        unmarked = self.settings["simulated"] and "simulated" not in credit.lower()
        return f"Simulated data. {credit}" if unmarked else credit

    @property
    def addresses(self) -> str:
        """The files behind it, for messages."""
        return ", ".join(dict.fromkeys(file.public_address for file in self.raw.values()))

    @property
    def reading_choices(self) -> Settings:
        """The fields of the library's ReadOptions."""
        choices = {key: self.settings[key] for key in _READING_KEYS if key in self.settings}
        kind = self.settings.get("distances")
        choices["distances_from_coordinates"] = kind in FROM_POINTS
        return choices | {"euclidean": kind == "euclidean"}

    @property
    def vocabulary(self) -> str:
        """Which of the library's vocabularies fits it."""
        if self.is_trade:
            return "trade"
        return "geographic" if self.settings.get("distances") == "coordinates" else "general"

    @property
    def length_unit(self) -> str:
        return "" if self.vocabulary == "general" else "km"

    def missing(self) -> list[RawInput]:
        if self.is_example:
            return []
        return list({f.path: f for f in self.raw.values() if not f.path.exists()}.values())


def find_studies(settings: Settings) -> dict[str, Study]:
    """Every entry by its name, the built-in example first."""
    example = settings["example"] | EXAMPLE_FILES
    example |= {"simulated": True, "credit": "Simulated GDP and trade. Geography: GeoNames."}
    studies = {"example": _study("example", "datasets", example)}
    taken = set(_RESERVED)
    text = " ".join(file.read_text("utf-8") for file in ROOT.glob("workflow/rules/**/*.smk"))
    rules = {"default", *re.findall(r"rule (\w+):", text)}
    for section in ("datasets", "networks"):
        for name, entry in settings[section].items():
            # Some file systems do not tell upper from lower case.
            if name.casefold() in taken:
                raise ConfigError(f"`{section}.{name}`: that name is taken. Choose another.")
            if name in rules:
                raise ConfigError(f"`{section}.{name}`: a rule has that name. Choose another.")
            taken.add(name.casefold())
            if section == "networks":
                entry["hierarchy"] = _hierarchy(name, entry)
                if "edges" not in entry:
                    entry |= {"weighted": True, "directed": entry.get("directed", True)}
            studies[name] = _study(name, section, entry)
    return studies


def _study(name: str, section: str, entry: Settings) -> Study:
    raw: dict[tuple[str, int | None], RawInput] = {}
    files = dict(entry)
    if isinstance(entry.get("nodes"), list):
        files["nodes"], files["target_nodes"] = entry["nodes"]
    for role in (*RAW_ROLES, "target_nodes"):
        if role in files and not (role == "distances" and entry[role] in FROM_POINTS):
            for year in entry["years"] if role == "trade" else [None]:
                checksum = entry["checksums"].get(role)
                key = f"{section}.{name}.{role.removeprefix('target_')}"
                raw[role, year] = locate(key, files[role], checksum, year)
    return Study(name, section, entry, raw)


def _hierarchy(name: str, entry: Settings) -> str:
    """Settle `auto` as far as the config can. What is left depends on the node table."""
    kind: str = entry["hierarchy"]
    if kind == "auto" and ("groups" in entry or entry["prefixes"]):
        kind = "groups"
    elif kind == "auto" and "distances" in entry:
        kind = "distances"
    if kind == "distances" and "distances" not in entry:
        raise ConfigError(f"`networks.{name}.hierarchy` needs `distances`. Add that file.")
    if kind not in ("groups", "learned") and "groups" in entry:
        raise ConfigError(
            f"`networks.{name}.groups` has no use with `hierarchy: {kind}`. Drop one."
        )
    return kind
