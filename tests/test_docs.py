"""The examples in the README and the docs, run as printed."""

import doctest
import re
import shlex
import shutil
import warnings
from pathlib import Path

import pytest

import smallhydro_tables as sht

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, run, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # Whether a search shows its progress depends on the machine.
    monkeypatch.setattr("smallhydro_tables.cli.sites.PATIENCE_S", float("inf"))
    names = {"sht": sht}
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", text):
        if language == "sql":
            assert sht.sql(block).height, block
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            with warnings.catch_warnings(action="ignore", category=sht.SmallHydroWarning):
                doctest.DebugRunner(optionflags=LOOSE).run(test, clear_globs=False)
            names = test.globs
        elif language == "console":
            for line, shown in re.findall(r"(?m)^\$ smallhydro (.*)\n((?:(?!\$ ).*\n)*)", block):
                result = run(*shlex.split(line, comments=True))
                printed = result.out + result.err
                assert (result.status == 0) != shown.startswith("Error"), printed
                assert doctest.OutputChecker().check_output(
                    shown.rstrip() + "...", printed, LOOSE
                ), printed
