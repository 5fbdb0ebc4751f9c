"""MkDocs hooks. The site is laid out as the repository is, so that the same links work in both."""

from __future__ import annotations

import ast
import json
import re
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
_BESIDE_DOCS = ("README.md", "solvers.md", "LICENSE", "CITATION.cff", "examples/*.py")


def on_config(config: MkDocsConfig) -> None:
    config.mdx_configs["toc"]["slugify"] = _anchor


def on_files(files: Files, config: MkDocsConfig) -> Files:
    own = [file for file in files if file.src_dir == config.docs_dir]
    paths = [Path(config.docs_dir, file.src_path) for file in own if not file.inclusion.is_excluded()]
    paths += [path for pattern in _BESIDE_DOCS for path in ROOT.glob(pattern)]
    for file in own:
        files.remove(file)
    for path in paths:
        place = path.relative_to(ROOT)
        if path.suffix == ".ipynb":
            files.append(File.generated(config, place.with_suffix(".md").as_posix(), content=_notebook_page(path)))
        else:
            files.append(File.generated(config, place.as_posix(), abs_src_path=str(path)))
    files.append(File.generated(config, "docs/reference/names.md", content=_names_page()))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return re.sub(r"(\]\([^)]*)\.ipynb", r"\1.md", markdown)


def _anchor(heading: str, separator: str) -> str:
    """As GitHub makes one."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", separator)


def _notebook_page(path: Path) -> str:
    parts = []
    for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        source = "".join(cell["source"])
        parts.append(source if cell["cell_type"] == "markdown" else f"```python\n{source}\n```")
        parts += map(_output, cell.get("outputs", ()))
    return "\n\n".join(parts)


def _output(output: dict[str, Any]) -> str:
    return "".join(output["data"]["text/html"]) if "data" in output else f"```text\n{''.join(output['text'])}```"


def _names_page() -> str:
    """The docstring of each name that __init__.pyi makes public."""
    stub = ast.parse((ROOT / "arap_verify" / "__init__.pyi").read_text(encoding="utf-8"))
    imports = (node for node in stub.body if isinstance(node, ast.ImportFrom))
    places = {alias.name: f"arap_verify.{node.module}.{alias.name}" for node in imports for alias in node.names}
    entries = (f"::: {places[name]}" for name in sorted(places, key=str.casefold) if not name.startswith("_"))
    return "\n\n".join(["# Every public name", "Each is imported from `arap_verify`.", *entries])
