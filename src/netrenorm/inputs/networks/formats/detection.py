"""Which graph format a file is in, told by how it starts."""

import re
import shlex
from dataclasses import replace

from netrenorm.errors import InputError
from netrenorm.inputs.networks.formats import line_formats
from netrenorm.inputs.networks.formats.graph_file import FormatError, GraphFile
from netrenorm.inputs.networks.formats.node_link import read_node_link
from netrenorm.inputs.networks.formats.ucinet import read_dl
from netrenorm.inputs.tables.files import MB, File
from netrenorm.inputs.tables.headers import quote
from netrenorm.inputs.tables.text import read_text, start_of_text

# These formats are read whole, so their limit is below that of a table.
MAX_BYTES = 256 * MB

_PROLOG = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!doctype[^\[>]*(?:\[.*?\]\s*)?>)*+"
_STARTS = {
    "GraphML": _PROLOG + r"<(\w+:)?graphml\b",
    "GEXF": _PROLOG + r"<(\w+:)?gexf\b",
    "GML": r'(?:\s|#[^\r\n]*|(?!graph\b)[a-z_]\w*[ \t]+(?:"[^"]*"|[\d.]+))*+graph\s*\[',
    "Pajek": r"(?:\s|[%#][^\r\n]*)*+\*(vertices|network)\b",
    "Matrix Market": r"\s*%+\s*matrixmarket\b",
    "node-link JSON": r'\s*(\{\s*("[^"]*"\s*:|\})|\[\s*(\{\s*"|\[|\]\s*$))',
    "TNTP": r"\s*<(number of (zones|nodes|links)|first thru node)>",
    "DOT": r"(?:\s|(?://|#)[^\r\n]*|/\*.*?\*/)*+(strict\s+)?(di)?graph\b"
    r'\s*+("[^"]*"|[\w.]*+)\s*\{(?![\'}])',
    "UCINET DL": r"\s*dl[\s,]+((n[rcm]?|format)\s*=|n\s+\d+\s.*?\bdata\s*:)",
}
_READERS = {
    "node-link JSON": read_node_link,
    "UCINET DL": read_dl,
    "SIF": line_formats.read_sif,
    "LGL": line_formats.read_lgl,
    "TNTP": line_formats.read_tntp,
}


def graph_format(file: File) -> str | None:
    if not file.head().strip() or re.match(rb"PK\x03\x04|PAR1|\xd0\xcf", file.head()):
        return None
    start = start_of_text(file)
    if kind := next((k for k, p in _STARTS.items() if re.match(p, start, re.I | re.S)), None):
        return kind
    # A name settles what a few lines leave open.
    suffixes = file.name.lower().split(".")[1:]
    if line_formats.is_lgl(start, "lgl" in suffixes):
        return "LGL"
    return "SIF" if line_formats.is_sif(start, "sif" in suffixes) else None


def read_graph_file(file: File, kind: str) -> GraphFile:
    if kind == "DOT":
        raise InputError(
            f"{file} is in Graphviz's format DOT, which is not read. Convert it to GML with "
            f"Graphviz: gv2gml -o network.gml {shlex.quote(file.title or str(file))}"
        )
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", file.head(), re.I)
    encoding = file.encoding or (declared[1].decode() if declared else None)
    text = read_text(replace(file, limit=min(file.limit, MAX_BYTES), encoding=encoding))
    try:
        return _parse(text, kind)
    except Exception as error:
        # NetworkX and SciPy raise many kinds of error for a malformed file.
        if isinstance(error, MemoryError | ImportError):
            raise
        cause = error if isinstance(error, FormatError) else quote(error)
        raise InputError(
            f"{file} cannot be read as {kind}: {cause}. "
            "Download it again, or save its links as a CSV with the columns source and target."
        ) from None


def _parse(text: str, kind: str) -> GraphFile:
    """Each parser is imported late, since NetworkX and SciPy take longer than most files."""
    if kind in _READERS:
        return _READERS[kind](text)
    if kind == "GML":
        from netrenorm.inputs.networks.formats.gml import read_gml

        return read_gml(text)
    if kind == "Pajek":
        from netrenorm.inputs.networks.formats.pajek import read_pajek

        return read_pajek(text)
    if kind == "Matrix Market":
        from netrenorm.inputs.networks.formats.matrix_market import read_matrix_market

        return read_matrix_market(text)
    from netrenorm.inputs.networks.formats.xml_graphs import read_gexf, read_graphml

    return read_gexf(text) if kind == "GEXF" else read_graphml(text)
