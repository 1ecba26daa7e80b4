"""A picture that can be saved or shown, whether matplotlib or Graphviz drew it."""

from __future__ import annotations

import io
import os
import shutil
import subprocess
import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from binenc.display import printable
from binenc.errors import InputError, LimitError, NotInstalled, ignoring, missing_extra
from binenc.formats.files import PathLike, label, write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Format = Literal["svg", "png"]
_GRAPHVIZ_SECONDS = 30
_drawing = threading.Lock()  # matplotlib's settings are the whole process's


@dataclass(frozen=True)
class Picture:
    """`figure` is the matplotlib figure, for further work. The BDD's picture has none."""

    title: str
    figure: Figure | None = field(repr=False)
    _dot: str = field(default="", repr=False)

    def save(self, path: PathLike) -> None:
        """Write an .svg or .png file."""
        write_file(path, self._render(format_of(path)))

    def to_svg(self) -> str:
        svg = self._render("svg").decode()
        return svg[svg.index("<svg") :]

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _render(self, kind: _Format) -> bytes:
        if self.figure is None:
            return _graphviz(self._dot, kind)
        import matplotlib

        # Text stays text, for any script; the salt keeps identifiers apart when pictures share a page.
        settings: Any = {"svg.fonttype": "none", "svg.hashsalt": self.title}
        # The warnings are about glyphs that matplotlib's own font lacks.
        with _drawing, matplotlib.rc_context(settings), ignoring(UserWarning, __name__):
            buffer = io.BytesIO()
            metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if kind == "svg" else None
            self.figure.savefig(buffer, format=kind, dpi=150, metadata=metadata)
        return buffer.getvalue()


def format_of(path: PathLike) -> _Format:
    extension = os.path.splitext(path)[1].lower()
    if extension not in (".svg", ".png"):
        raise InputError("a picture is SVG or PNG", "End the file's name with .svg or .png.", place=label(path))
    return "svg" if extension == ".svg" else "png"


def new_figure(width: float, height: float) -> Figure:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise NotInstalled("pictures need matplotlib", missing_extra("matplotlib", "plot")) from None
    return Figure(figsize=(width, height), layout="constrained")


def literally(text: str) -> str:
    """Users' text, which matplotlib must not take for mathematics."""
    return printable(text).replace("$", r"\$")


def _graphviz(source: str, kind: _Format) -> bytes:
    program = shutil.which("dot")
    if program is None:
        raise NotInstalled("drawing a BDD needs Graphviz", "Install it, or use 'export --to dot'.")
    try:
        done = subprocess.run(
            [program, f"-T{kind}"], input=source.encode(), capture_output=True, timeout=_GRAPHVIZ_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise LimitError("Graphviz took too long to lay out the BDD. Use 'export --to dot'.") from None
    except OSError as error:
        raise LimitError(f"Graphviz could not be started ({error.strerror}). Use 'export --to dot'.") from None
    if done.returncode:
        raise InputError(f"Graphviz failed ({done.stderr.decode(errors='replace').strip()})", "Check its installation.")
    return done.stdout
