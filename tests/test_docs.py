"""The manual's commands, Python snippets and sample files all run, and show their real output."""

import importlib.util
import re
import shlex
from pathlib import Path

import pytest

import binenc
from binenc.cli.arguments import COMMANDS

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PLATFORM_LINES = ("Method:",) if importlib.util.find_spec("dd.cudd") is None else ()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, language)], ids=lambda p: p.name)


def write_named_files(page):
    """A sample whose first line is a file's name in a comment is that file, for the rest of the page."""
    named = {match[1]: block for block in blocks(page, "toml") if (match := re.match(r"# (\S+\.toml)\n", block))}
    for name, block in named.items():
        Path(name).write_text(block, encoding="utf-8")
    return named


@pages_with("console")
def test_commands(page, cli):
    write_named_files(page)
    for block in blocks(page, "console"):
        for session in block.split("$ binenc ")[1:]:
            command, *shown = session.splitlines()
            run = cli(*shlex.split(command))
            assert run.status == 0 or (shown and run.status in (1, 2, 3)), run.err
            printed = " ".join((run.out + run.err).split())
            for line in shown:
                assert line == "..." or line.startswith(PLATFORM_LINES) or " ".join(line.split()) in printed, command


@pages_with("python")
def test_snippets(page, workdir):
    scope = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), scope)
    assert "binenc" in scope
    for name, function in scope.items():
        if name.startswith("test_"):
            function()


@pages_with("toml")
def test_sample_files(page, workdir, commodity):
    named = write_named_files(page).values()
    for block in blocks(page, "toml"):
        Path("sample.toml").write_text(block, encoding="utf-8")
        if "[system]" in block:
            assert binenc.verify(binenc.load("sample.toml")).verdict == "confirmed"
        elif block not in named:
            assert binenc.verify(commodity, "sample.toml").verdict == "confirmed"


def test_links_lead_somewhere():
    links = [
        page.parent / link for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    ]
    assert [link for link in links if not link.exists()] == []
    assert set(PAGES[1:]) <= set(links)


def test_every_flag_and_public_name_is_documented():
    command, python = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("command.md", "python.md"))
    flags = {flags[-1] for entry in COMMANDS.values() for flags, _ in entry.options if flags[0].startswith("-")}
    assert [word for word in (*COMMANDS, *flags) if word not in command] == []
    assert [name for name in binenc.__all__ if f"`{name}" not in python] == []
