"""The code in the manual and in the docstrings runs, and the reference is up to date."""

import doctest
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._cli import main
from support.pages import BLOCK, run_page

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

reference = runpy.run_path(str(ROOT / "docs" / "build_reference.py"))
EXAMPLES = {name: thing.__doc__ for name, thing in reference["all_entries"]() if ">>>" in thing.__doc__}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))], ids=lambda p: p.name
)
def test_every_code_block_runs(page, tmp_path):
    run = run_page(page, tmp_path)
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("block", ["```python\nassert x == 2\n```", "```console\n$ false\n$ true\n```"])
def test_a_failing_block_is_reported_at_its_line(block, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"# Title\n\n```python\nx = 1\n```\n\n{block}\n")
    run = run_page(page, tmp_path)
    assert run.returncode == 1
    assert 'page.md", line 8' in run.stderr


@pytest.mark.parametrize("name", EXAMPLES)
def test_docstring_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    example = doctest.DocTestParser().get_doctest(EXAMPLES[name], {"fs": fs, "np": np}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert outcome.attempted and not outcome.failed, "".join(report)


def test_reference_lists_every_public_name():
    listed = {name for name, _ in reference["all_entries"]()}
    assert listed >= {*fs.__all__, *(f"dimod.{name}" for name in fs.dimod.__all__)}


def test_reference_is_up_to_date():
    if reference["PAGE"].read_text(encoding="utf-8") != reference["page"]():
        pytest.fail("docs/reference.md is out of date. Refresh it with: python docs/build_reference.py")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in [*PAGES, ROOT / "CHANGELOG.md"]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / (path or page.name)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken


def test_the_readme_lists_every_page_and_shows_what_its_first_command_prints(capsys):
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    main(re.search(r"&& ferrospin (.*)", readme)[1].split())
    assert f"```text\n{capsys.readouterr().out.strip()}\n```" in readme
