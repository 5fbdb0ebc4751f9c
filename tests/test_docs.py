"""Runs the examples of each page, in order, in an empty folder.

``console`` blocks hold commands after "$ "; one that is meant to fail ends in "# exit N". ``python`` blocks of a page
share one namespace. A block with title="NAME" is saved as that file. Other blocks are not run.
The notebook's code cells are run in order, and must print what is saved with them.
"""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "solvers.md", *sorted((ROOT / "docs").rglob("*.md"))]
NOTEBOOK = ROOT / "docs" / "guides" / "engineer.ipynb"
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def cells_of(notebook, kind):
    return [cell for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == kind]


def text_of(page):
    if page.suffix == ".ipynb":
        return "\n".join("".join(cell["source"]) for cell in cells_of(page, "markdown"))
    return page.read_text(encoding="utf-8")


def place_of(page):
    return page.relative_to(ROOT).as_posix()


def has_examples(page):
    return any(language in ("console", "python") for language, _, _ in BLOCK.findall(text_of(page)))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)], ids=place_of)
def test_the_examples_run(page, cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    namespace = {"__name__": "example"}
    for language, title, body in BLOCK.findall(text_of(page)):
        if title:
            (tmp_path / title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), namespace)
        elif language == "console":
            for command, status in re.findall(r"^\$ (.*?)(?: +# exit (\d))?$", body.replace("\\\n", ""), re.MULTILINE):
                program, *words = shlex.split(command, comments=True)
                assert program in ("arap-verify", "python"), command
                if program == "python":
                    subprocess.run([sys.executable, *words], check=True)
                else:
                    outcome = cli(*words)
                    assert outcome.status == int(status or 0), f"{command}\n{outcome.err}"


def test_the_notebook_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for cell in cells_of(NOTEBOOK, "code"):
        source = "".join(cell["source"])
        exec(compile(source, NOTEBOOK.name, "exec"), namespace)
        assert capsys.readouterr().out == "".join(line for saved in cell["outputs"] for line in saved.get("text", ()))
        if source.isidentifier():  # a result that shows itself; its timing differs from run to run
            for html in (namespace[source]._repr_html_(), "".join(cell["outputs"][0]["data"]["text/html"])):
                assert "<table" in html


@pytest.mark.parametrize("page", [*PAGES, NOTEBOOK], ids=place_of)
def test_no_merge_has_left_its_markers(page):
    assert not re.search(r"^(<{7}|={7}|>{7})( |$)", page.read_text(encoding="utf-8"), re.MULTILINE)


@pytest.mark.parametrize("page", [*PAGES, NOTEBOOK], ids=place_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text_of(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(linked), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
