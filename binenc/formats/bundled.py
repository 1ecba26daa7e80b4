"""The examples and JSON Schemas that ship with the package."""

from pathlib import Path

from binenc.errors import check_choice

_PACKAGE = Path(__file__).resolve().parent.parent


def _examples() -> dict[str, Path]:
    # A wheel carries the folder inside the package; in a checkout it lies beside it.
    folder = next(path for path in (_PACKAGE / "examples", _PACKAGE.parent / "examples") if path.is_dir())
    return dict(sorted((path.stem, path) for path in folder.iterdir() if path.suffix in (".toml", ".xml", ".csv")))


def catalogue() -> list[tuple[str, str, str]]:
    """Each example's name, file name and summary, which is the first line of its opening comment."""
    rows = []
    for name, path in _examples().items():
        lines = (line.strip("#<!-> ") for line in path.read_text(encoding="utf-8").splitlines() if line[:2] != "<?")
        rows.append((name, path.name, next(filter(None, lines))))
    return rows


def example(name: str) -> str:
    """The text of a bundled example, such as "commodity"."""
    examples = _examples()
    stem = next((stem for stem, path in examples.items() if path.name == name), name)
    check_choice("example", stem, list(examples))
    return examples[stem].read_text(encoding="utf-8")


def schema(name: str) -> str:
    return (_PACKAGE / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8")
