"""Fetch one raw file, or one year of BACI out of its archive."""

from pathlib import Path

from netrenorm_planning.step import run

from netrenorm.inputs.download.baci import fetch_year
from netrenorm.inputs.download.fetch import fetch_file


def main(
    file: Path,
    url: str,
    secret_url: str | None,
    year: int | None,
    archive: str | None,
    sha256: str | None,
    timeout: float,
    retries: int,
) -> None:
    if secret_url:
        with Path(secret_url).open() as pipe:
            url = pipe.readline().rstrip("\n")
    if archive and year:
        fetch_year(url, year, file, Path(archive), timeout=timeout, retries=retries, sha256=sha256)
    else:
        fetch_file(url, file, timeout=timeout, retries=retries, sha256=sha256)


if __name__ == "__main__":
    run(main, snakemake)  # type: ignore[name-defined]
