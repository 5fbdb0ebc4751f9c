"""An instance in the sheets of a workbook or in a text table, of whichever format it is."""

from __future__ import annotations

from pathlib import Path

from arap_verify.files.instances.from_dictionary import format_in, instance_of
from arap_verify.files.instances.tabular import headers
from arap_verify.files.instances.tabular.dialects import PAPER, PARTS, is_of_the_paper, is_paper_heading
from arap_verify.files.instances.tabular.document import document_of, is_formula_key
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.paper import paper_content
from arap_verify.files.instances.tabular.parts import parts_content, parts_instance
from arap_verify.files.instances.tabular.summary import reading_of
from arap_verify.files.sources import read_source
from arap_verify.files.tables.directions import Directions
from arap_verify.files.tables.table import Table
from arap_verify.problem.instance import Instance
from arap_verify.problem.schema import stated_dict


def instance_in_tables(
    tables: list[Table], path: Path, overrides: dict[str, object], directions: Directions
) -> Instance:
    """``tables`` were parted into cells by the paper's headings, since everyday words would sway its spaces."""
    source = path.name.encode(errors="replace").decode()  # a file's name needn't be Unicode
    name, wanted = Path(source).stem.strip() or "table", format_in(overrides)
    told = [*directions.columns.values(), *(str(key).rpartition(".")[2] for key in overrides if "." in str(key))]
    has_formula = wanted != "2" and any(map(is_formula_key, overrides))
    is_paper = wanted == "1" or (not has_formula and is_of_the_paper(tables, told))
    if not is_paper and tables and tables[0].separator and path.is_file():  # a pipe can't be read again
        again = read_source(
            path, lambda cell: is_paper_heading(cell) or headers.is_heading(directions.meaning(cell) or cell)
        )
        tables = again if isinstance(again, list) else tables
    is_lifted = is_paper and wanted == "2"  # then the overrides are in format 2's keys, and are set last
    log = Log(directions)
    with log.together():
        document = document_of(tables, PAPER if is_paper else PARTS, {} if is_lifted else overrides, log)
        content = (paper_content if is_paper else parts_content)(document, name, log)
    if is_paper:
        block = document.block
        instance = instance_of(content, {}, 1, [block.table.place(row.line) for row in block.rows])
    else:
        instance = parts_instance(document, content)
    if is_lifted:
        instance = instance_of(stated_dict(instance), overrides, 1)
        content = stated_dict(instance)  # or the reading would give the values that the overrides replaced
    return instance.with_reading(reading_of(document, content, instance, source, log))
