"""Formats that are known by their first bytes, but not read."""

import re

from sim.checks import InputError

_START = rb"(?:\xef\xbb\xbf)?\s*"
_SIGNATURES = {
    "an old or password-protected Excel file": rb"\xd0\xcf\x11\xe0",
    "an OpenDocument file": rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
    "an SPSS file": rb"\$FL[23]",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
    "a GRIB file": rb"GRIB.{3}[\x01\x02]",
    "an HDF4 file": rb"\x0e\x03\x13\x01",
    "an Arrow or Feather file": rb"ARROW1|FEA1",
    "an SQLite database": rb"SQLite format 3",
    "a PDF document": rb"%PDF-",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "a FIT file of a wearable": rb".{8}\.FIT",
    "an EDF recording": rb"0 {7}[^\n]{160}\d\d\.\d\d\.\d{4}\.\d\d\.\d\d",
    "a 7-Zip, RAR or Zstandard archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
    "a meter file in the format NEM12 or NEM13": _START + rb"100,NEM1[23],|200,\w{10},[^\n]*\n300,\d{8},",
    "JSON": _START + rb'(?:\{\s*"|\[\s*[\[{]|\[\s*-?\d[^\n]*\]\s*$)',
    "XML or HTML": _START + rb"<(?:\?xml|!doctype|!DOCTYPE|html|HTML|table)",
    "an ARFF or sktime file": rb"(?:[#%][^\n]*\n|\s)*@(?i:problemname|relation(?![^\0]*@(?:frequency|equallength)))",
    "a GHCN station file": rb"[A-Z]{2}\w{9}\d{6}[A-Z]{2}\w\w[ \d-]{5}",
}
_LOOKED_AT = 20_000  # bytes, which allows for comments before a signature
_ZIP_ENDING = 70_000  # bytes; the last record of a zip file may be followed by a comment of 64 KB


def refuse_unsupported(content: bytes) -> None:
    """Refuse by name a format that would otherwise pass as garbled text."""
    start = content[:_LOOKED_AT]
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start, re.S):
            raise InputError(f"It is {name}, which ftslab does not read. Save its table as CSV or plain xlsx.")
    if start.startswith(b"PK\3\4") and b"PK\5\6" in content[-_ZIP_ENDING:] and b"xl/workbook" not in content:
        raise InputError("It is a zip archive. Unpack it, and give the file or the folder.")
