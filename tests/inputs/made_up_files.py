"""Small made-up files in the publishers' formats, and the ways in which people save them again."""

import csv
import gzip
import io
import re
import tarfile
import zipfile

import openpyxl

BACI_NAME = "BACI_HS92_Y2011_V202601.csv"
LIST_NAME = "country_codes_V202601.csv"
BACI = """t,i,j,k,v,q
2011,4,8,010121,0.1,1.5
2011,4,8,020110,0.2,NA
2011,4,516,010121,1272.289,3
2011,8,4,010121,683,0.25
2011,516,4,030110,7.5,NA
2011,516,8,030110,12.125,1
"""
COUNTRY_LIST = """country_code,country_name,country_iso2,country_iso3
4,Aland,AA,AAA
8,Bôland,BB,BBB
516,Namibia,NA,NAM
"""
TOTALS = """year,exporter,importer,value
2011,NAM,AAA,1272.289
2011,AAA,NAM,50.5
2010,AAA,NAM,7
"""
WDI = """"Data Source","World Development Indicators",

"Last Updated Date","2024-10-24",

"Country Name","Country Code","Indicator Name","Indicator Code","2010","2011",
"Bôland, Rep.","BBB","GDP (current US$)","NY.GDP.MKTP.CD","2000000000.25","",
"Aland","AAA","GDP (current US$)","NY.GDP.MKTP.CD","1000000000.5","1234567890123.45",
"""
GEODIST = """iso_o,iso_d,dist,distwces
AAA,AAA,5.25,23.04723
AAA,BBB,1300.5,1316.637
BBB,AAA,1300.5,1316.638
BBB,BBB,300,.
"""
NODES = """id,fitness,name,region
b,1.5,Bôland,north
007,1200.25,,north
NA,3,"Namibia, Rep.",south
"""
EDGES = "source,target\nNA,b\nb,007\n"
MATRIX = "id,NA,b,007\nb,4,0.5,2.5\n007,1300.5,2.5,1\nNA,2,4,1300.5\n"
PAIRS = "source,target,distance\nb,NA,4\nb,007,2.5\nNA,007,1300.5\nb,b,0.5\n007,007,1\nNA,NA,2\n"


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)  # with a fixed date
    return buffer.getvalue()


def workbook(text, top=0, left=0):
    """As Excel opens a CSV, except that leading zeros survive."""
    book = openpyxl.Workbook()
    for r, row in enumerate(csv.reader(io.StringIO(text)), 1 + top):
        for c, cell in enumerate(row, 1 + left):
            number = re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", cell)
            book.active.cell(r, c, float(cell) if number else cell or None)
    book.create_sheet("Notes").append(["Made up", "for tests"])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _rewritten(text, cell=lambda c: c, row=lambda r: r, **dialect):
    buffer = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    csv.writer(buffer, **dialect).writerows(row([cell(c) for c in r]) for r in rows)
    return buffer.getvalue()


def _grouped(cell, marks):
    if not re.fullmatch(r"\d+\.\d+", cell):
        return cell
    whole, fraction = cell.split(".")
    return f"{int(whole):,}.{fraction}".translate(str.maketrans(",.", marks))


RESAVED = {
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "misread byte-order mark": lambda t: "ï»¿" + t,
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "windows-1252": lambda t: t.encode("cp1252"),
    "decomposed accents": lambda t: t.replace("ô", "o\u0302"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line break": lambda t: t.rstrip("\n"),
    "empty rows": lambda t: t.replace("\n", "\n\n  \n,,\n"),
    "titles": lambda t: 'sep=,\nA "title, of sorts\n\nMade by;hand\n' + t,
    "tabs": lambda t: _rewritten(t, delimiter="\t"),
    "all quoted": lambda t: _rewritten(t, quoting=csv.QUOTE_ALL),
    "padded": lambda t: _rewritten(t, lambda c: f"  {c}\u00a0"),
    "spaces around quotes": lambda t: _rewritten(t, quoting=csv.QUOTE_ALL).replace('","', '" , "'),
    "trailing delimiters": lambda t: _rewritten(t, row=lambda r: [*r, "", ""]),
    "decimal commas": lambda t: _rewritten(
        t, lambda c: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", c), delimiter=";"
    ),
    "thousands commas": lambda t: _rewritten(t, lambda c: _grouped(c, ",.")),
    "thousands points": lambda t: _rewritten(t, lambda c: _grouped(c, ".,"), delimiter=";"),
    "thousands spaces": lambda t: _rewritten(t, lambda c: _grouped(c, "\u202f,"), delimiter=";"),
    "gzip": lambda t: gzip.compress(t.encode(), mtime=0),
    "zip from macOS": lambda t: zipped({"a/data.csv": t, "__MACOSX/a/._data.csv": t}),
    "xlsx": workbook,
    "xlsx with margins": lambda t: workbook(t, top=2, left=1),
    "xlsx in a zip": lambda t: zipped({"data.xlsx": workbook(t), "Readme.txt": "Hello, 2011"}),
}


def tarred(members, compression=""):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=f"w:{compression}") as archive:
        for name, content in members.items():
            content = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def links_of(network, by="ids"):
    """Each link, as "a-b" or "a>b", with its weight or else 1."""
    ends = getattr(network, by)[network.edges].tolist()
    names = [">".join(pair) if network.directed else "-".join(sorted(pair)) for pair in ends]
    weights = [1] * len(ends) if network.weights is None else network.weights.tolist()
    return dict(zip(names, weights, strict=True))
