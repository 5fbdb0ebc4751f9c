"""The zip of XML parts that an XLSX file is, opened within the limits."""

from __future__ import annotations

import io
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

from arap_verify import caps
from arap_verify.errors import InputError

Attributes = dict[str, str]
# Called as each element closes, with its name, its parent's name, its attributes and its own text.
Visitor = Callable[[str, str, Attributes, str], None]


class Package:
    def __init__(self, data: bytes) -> None:
        caps.require_within(data.count(b"PK\x01\x02"), caps.WORKBOOK_PARTS, "parts in the workbook")
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        # zipfile stops at the size that is declared, so a false one gains nothing.
        caps.require_within(sum(part.file_size for part in self._zip.infolist()), caps.UNPACKED_BYTES, "unpacked bytes")

    def __contains__(self, part: str) -> bool:
        return part in self._zip.namelist()

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that ``part`` refers to, by its identifier."""
        folder, name = posixpath.split(part)
        found = {}

        def visit(tag: str, _: str, attributes: Attributes, __: str) -> None:
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
                found[attributes["Id"]] = posixpath.basename(attributes["Type"]), target

        if (listing := posixpath.join(folder, "_rels", f"{name}.rels")) in self:
            self.walk(listing, visit)
        return found

    def count(self, part: str, pattern: bytes) -> int:
        """About how often ``pattern`` occurs, found far faster than by parsing."""
        return sum(chunk.count(pattern) for chunk in self._chunks(part))

    def walk(self, part: str, visit: Visitor) -> None:
        stack: list[tuple[str, Attributes, list[str]]] = [("", {}, [])]

        def start(tag: str, attributes: Attributes) -> None:
            stack.append((tag.rpartition(":")[2] if ":" in tag else tag, attributes, []))
            if len(stack) > caps.NESTING:
                raise InputError(f"the workbook's XML is nested too deeply: the limit is {caps.NESTING} levels")

        def end(_: str) -> None:
            tag, attributes, text = stack.pop()
            visit(tag, stack[-1][0], attributes, "".join(text))

        def refuse(*_: object) -> None:
            raise InputError("the workbook declares a DTD, which no spreadsheet writes; save it again as .xlsx")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: stack[-1][2].append(text)
        parser.StartDoctypeDeclHandler = refuse
        for chunk in self._chunks(part):
            parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def _chunks(self, part: str) -> Iterator[bytes]:
        if self._zip.getinfo(part).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("the workbook is packed in a way that no spreadsheet uses; save it again as .xlsx")
        with self._zip.open(part) as file:
            while chunk := file.read(caps.CELL_CHARACTERS):
                if len(chunk) == caps.CELL_CHARACTERS and b"<" not in chunk:
                    raise InputError(f"a cell is too long: the limit is {caps.CELL_CHARACTERS:,} characters")
                yield chunk
