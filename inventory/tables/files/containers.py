"""Paths, zips, workbooks and text files to sheets. A file's content decides what it is, never its extension."""

import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from inventory.tables.cells.text import Sheet, read_text
from inventory.tables.files import decoding
from inventory.tables.files.delimited import read_delimited
from inventory.tables.files.workbooks import read_workbook
from inventory.tables.model import limits
from inventory.tables.model.faults import InputError, Report, listing, refusal
from inventory.tables.recognising.vocabulary import Naming, table_named

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FORMS = "Use a workbook (.xlsx, .xls, .ods), CSV files or a zip of them."
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "a text document",
}
_TABLE_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".csv", ".tsv")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, NotImplementedError, EOFError, OSError, ValueError)
_DEEPEST_ZIP = 2


@dataclass(frozen=True, slots=True)
class File:
    name: str
    data: bytes
    chosen: bool = True  # named by the user, rather than found in a folder or a zip


def load_paths(paths: Iterable[str | os.PathLike[str]]) -> list[File]:
    files, size = [], 0
    for path in map(Path, paths):
        try:
            members = _folder(path) if path.is_dir() else [path]
            limits.Allowance().spend(read_text(str(path)), files=len(members))
            for member in members:
                name = read_text(str(member.relative_to(path)) if member != path else path.name)
                size += member.stat().st_size
                limits.check_upload_size(name, size)
                with member.open("rb") as stream:
                    files.append(File(name, stream.read(limits.UPLOAD_BYTES + 1), chosen=member == path))
        except OSError as error:
            raise refusal(read_text(str(error.filename or path)), f"{error.strerror}.") from None
    return files


def _folder(path: Path) -> list[Path]:
    """The files in a folder; those of its subfolders only when it has none of its own."""

    def files(pattern: str) -> list[Path]:
        return sorted(f for f in path.glob(pattern) if f.is_file() and not _is_clutter(f.relative_to(path).as_posix()))

    return files("*") or files("*/*")


def _is_clutter(name: str) -> bool:
    parts = [part for part in PurePosixPath(name).parts if part != ".."]
    return any(p.startswith((".", "~$")) or p.lower() in ("__macosx", "thumbs.db", "desktop.ini") for p in parts)


def open_files(files: Iterable[File], encoding: str, report: Report) -> list[Sheet]:
    """Every sheet in the files. A file that cannot be read is a fault, unless it only lay beside the tables."""
    files, allowance = list(files), limits.Allowance()
    limits.check_upload_size("", sum(len(file.data) for file in files))
    leaves = [leaf for file in files for leaf in _unzip(file, allowance, 0)]
    for file in leaves:  # counted before anything is decoded, so that too many are refused at once
        if not _is_workbook(file.data) and not _foreign(file.data):
            allowance.spend(file.name, rows=max(file.data.count(b"\n"), file.data.count(b"\r")))
    legacy = [file for file in leaves if _needs_code_page(file.data)]
    if legacy and not encoding:
        encoding = decoding.guess_code_page(file.data for file in legacy)
        name = (decoding.CODE_PAGES | decoding.OTHER_CODE_PAGES).get(encoding, "a code page")
        message = f"Not saved as UTF-8, so read as {name} ({encoding}). If letters look wrong, set encoding."
        report.notice(listing(file.name for file in legacy), message, warning=encoding not in decoding.CODE_PAGES)
    sheets = []
    for file in leaves:
        try:
            sheets += _open(file, encoding, allowance, report)
        except InputError as error:
            if error.faults[0].kind == "Past a limit":
                raise
            if file.chosen or file.name.lower().endswith(_TABLE_ENDINGS) or table_named(file.name)[1] >= Naming.ALIAS:
                report.faults += error.faults
            else:
                report.notice(file.name, "Skipped: it is not a table.")
    return sheets


def _unzip(file: File, allowance: limits.Allowance, depth: int) -> Iterator[File]:
    """The members of a zip, in memory and never under their own paths; any other file as it is."""
    allowance.spend(file.name, files=1)
    if not _is_zip(file.data):
        yield file
        return
    if file.data.count(b"PK\x01\x02") > 20 * limits.FILES:  # even the list of so many members takes long to read
        allowance.spend(file.name, files=limits.FILES)
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.data))
        allowance.spend(file.name, unpacked=sum(member.file_size for member in archive.infolist()))
        if {"[Content_Types].xml", "content.xml", "xl/workbook.xml"} & set(archive.namelist()):
            yield file
            return
        if depth > _DEEPEST_ZIP:
            raise refusal(file.name, "Zips are packed too deep inside one another. Unpack them first.")
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            name = member.filename.replace("\\", "/")
            if name.endswith("/") or _is_clutter(name):
                continue
            if member.flag_bits & 1:
                raise refusal(file.name, "The zip is protected by a password. Pack it again without one.")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal(file.name, "The zip uses an unusual compression. Pack it again as an ordinary zip.")
            with archive.open(member) as stream:  # never more than the size that was declared and counted
                data = stream.read(member.file_size)
            yield from _unzip(File(f"{file.name}/{read_text(name)}", data, chosen=False), allowance, depth + 1)
    except _ZIP_ERRORS:
        raise refusal(file.name, "The zip or workbook is damaged or incomplete. Save or copy it again.") from None


def _is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_workbook(data: bytes) -> bool:
    return _is_zip(data) or data.startswith(_OLD_OFFICE)


def _foreign(data: bytes) -> str:
    if known := next((name for start, name in _FOREIGN.items() if data.startswith(start)), ""):
        return known
    start = data[:2000]
    if start.lstrip(b"\xef\xbb\xbf \r\n").lower().startswith((b"<?xml", b"<html", b"<!doctype", b"<table", b"mime-")):
        return "a web page or XML (a spreadsheet can open it and save it as .xlsx)"
    return ""


def _is_binary(text: str) -> bool:
    return sum("\0" < letter < "\t" or "\x0e" <= letter < "\x1a" for letter in text[:2000]) > len(text[:2000]) / 50


def _needs_code_page(data: bytes) -> bool:
    if data.isascii() or _is_workbook(data) or _foreign(data):
        return False
    try:
        unmarked = decoding.decode_marked(data) is None and decoding.decode_mixed(data) is None
    except UnicodeError:
        return False
    return unmarked and not _is_binary(data[:2000].decode("latin-1"))


def _open(file: File, encoding: str, allowance: limits.Allowance, report: Report) -> list[Sheet]:
    if _is_workbook(file.data):
        return read_workbook(file.name, file.data, allowance, report)
    if foreign := _foreign(file.data):
        raise refusal(file.name, f"This is {foreign}, not a table. {_FORMS}")
    try:
        text = decoding.decode_marked(file.data)
        if text is None and (text := decoding.decode_mixed(file.data)) is not None:
            report.notice(file.name, "A few bytes are not UTF-8, and were read as Western European (cp1252).")
        if text is None:
            text = file.data.decode(encoding or "latin-1")
    except UnicodeError:
        if not _needs_code_page(file.data):
            raise refusal(file.name, f"The file is damaged, or is not a table. {_FORMS}") from None
        message = f"The text cannot be read as {encoding}. Set encoding, or save the file as UTF-8."
        raise refusal(file.name, message) from None
    if _is_binary(text):
        raise refusal(file.name, f"This is not a table. {_FORMS}")
    return [read_delimited(file.name, text.lstrip("\ufeff"), allowance)]
