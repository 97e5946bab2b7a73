"""The manual's code is code that runs. Python sessions are doctests, in tests/python."""

import re

import pytest
from harness import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SUFFIXES = {"c": ".c", "cpp": ".cpp", "rust": ".rs", "python": ".py"}


def bare(code):
    """Without its includes and its layout."""
    return " ".join(re.sub(r"^#include.*$", "", code, flags=re.MULTILINE).split())


def snippets():
    for page in PAGES:
        blocks = re.findall(
            r"^```(c|cpp|rust|python)\n(.*?)^```", page.read_text(), flags=re.DOTALL | re.MULTILINE
        )
        for number, (language, code) in enumerate(blocks):
            yield pytest.param(language, code, id=f"{page.stem}-{number}")


@pytest.mark.parametrize(("language", "code"), list(snippets()))
def test_a_snippet_stands_in_a_file_that_is_run(language, code):
    files = [
        path for folder in ["tests", "examples_c"] for path in (ROOT / folder).rglob(f"*{SUFFIXES[language]}")
    ]
    assert any(bare(code) in bare(path.read_text()) for path in files)
