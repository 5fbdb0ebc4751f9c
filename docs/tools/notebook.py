"""Run the engineer's notebook, and save what it shows in it: python docs/tools/notebook.py"""

from __future__ import annotations

import io
import json
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

NOTEBOOK = Path(__file__).parents[1] / "guides" / "engineer.ipynb"


def outputs_of(source: str, namespace: dict[str, Any], number: int) -> list[dict[str, Any]]:
    """A cell either prints, or is the name of a result that shows itself."""
    if source.isidentifier():
        shown = {"text/html": namespace[source]._repr_html_().splitlines(keepends=True)}
        return [{"output_type": "execute_result", "execution_count": number, "metadata": {}, "data": shown}]
    with redirect_stdout(io.StringIO()) as printed:
        exec(compile(source, NOTEBOOK.name, "exec"), namespace)
    lines = printed.getvalue().splitlines(keepends=True)
    return [{"name": "stdout", "output_type": "stream", "text": lines}] if lines else []


def main() -> None:
    notebook = json.loads(NOTEBOOK.read_text(encoding="utf-8"))
    namespace: dict[str, Any] = {"__name__": "example"}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for number, cell in enumerate((cell for cell in notebook["cells"] if cell["cell_type"] == "code"), 1):
            cell["execution_count"], cell["outputs"] = number, outputs_of("".join(cell["source"]), namespace, number)
    NOTEBOOK.write_text(json.dumps(notebook, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
