"""The README, the manual and the notebooks: examples run, links resolve, the API is listed."""

import doctest
import re
import shlex
from pathlib import Path

import nbclient
import nbformat
import pytest

import richness
from richness._cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_give_the_output_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    assert not blocks(text, "python"), "write examples as pycon, so that they run"
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(text, "pycon")), {}, page.name, None, 0
    )
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert runner.run(session, clear_globs=False).failed == 0
    for call in re.findall(r"\| `((?:survey|pooled)\..*?\))`", text):
        assert eval(call, session.globs) is not None
    for flags in re.findall(r"python -m richness(.*)", "".join(blocks(text, "sh"))):
        assert main(shlex.split(flags, comments=True)) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_lead_to_files(page):
    targets = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.name)
def test_notebooks_run_and_have_saved_figures(path, tmp_path):
    notebook = nbformat.read(path, 4)
    assert any(
        "image/png" in output.get("data", {})
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    )
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)


def test_the_api_page_lists_every_public_name():
    listed = set((ROOT / "docs/api.md").read_text(encoding="utf-8").split())
    accessor = richness.datasets.beetles().richness
    names = {f"DataFrame.richness.{name}" for name in dir(accessor) if name != "plot"}
    names |= {f"DataFrame.richness.plot.{name}" for name in dir(accessor.plot)}
    names |= {f"datasets.{name}" for name in richness.datasets.__all__}
    names |= set(richness.__all__) - {"__version__", "datasets"}
    assert {name for name in names if "._" not in name} <= listed
