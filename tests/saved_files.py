"""Files as programs save them, and as accidents leave them."""

import io
import re
import warnings
import zipfile
from contextlib import contextmanager

import pytest

from binenc import BinencWarning, InputError

_PIECES = [
    *',;\t |"\'#%=/.-+:()[]{}<>&\\`\n', "\n\n", "\r", "\0", "\x1b", "\xa0", "\u2028", "\ufeff", "0", "1", "-1", "0.5",
    "1e999", "1e-999", "1/0", "9" * 400, "nan", "inf", "٣", "²", "é", "S", "all", "Total", "24:61", "2025-13-01", "MW",
]  # fmt: skip


@contextmanager
def warning(words):
    """Expect a warning with these words, or with none, no warning."""
    with pytest.warns(BinencWarning, match=re.escape(words)) if words else warnings.catch_warnings(action="error"):
        yield


def refusal(read, *arguments, **options):
    """The message for bad input, which must name a place and a remedy."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    assert caught.value.place and caught.value.remedy
    return str(caught.value)


def damaged(rng, text):
    """The text with a few of its words and marks lost, repeated, exchanged or replaced."""
    tokens = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.randint(1, 4)):
        if not tokens:
            break
        i, j = rng.randrange(len(tokens)), rng.randrange(len(tokens))
        match rng.randrange(6):
            case 0:
                del tokens[i : i + rng.choice([1, 1, 2, 5, len(tokens)])]
            case 1:
                tokens[i:i] = tokens[j : j + rng.randint(1, 12)]
            case 2:
                tokens[i], tokens[j] = tokens[j], tokens[i]
            case 3:
                tokens.insert(i, rng.choice(_PIECES))
            case _:
                tokens[i] = rng.choice(_PIECES)
    return "".join(tokens)


def xlsx(number_format="General", **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            for cell in sheet[sheet.max_row]:
                cell.number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


def archive(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in members.items():
            zipped.writestr(name, content)
    return file.getvalue()


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def edited(data, old, new):
    members = members_of(data)
    assert any(old in content for content in members.values())
    return archive({name: content.replace(old, new) for name, content in members.items()})
