import gzip
import os
from fractions import Fraction

import pytest

import binenc
from binenc.errors import InputError
from tests.formats.openpsa.mef import (
    ABC,
    SMALL,
    basic,
    document,
    gate,
    model_of,
    names,
    number,
    probability,
    xml,
)


def test_several_files(read):
    tree, data = document(gate("top", xml("and", *"ab"))), xml("opsa-mef", xml("model-data", *ABC))
    assert probability(read(data, tree)) == Fraction("0.02")
    with pytest.raises(InputError, match=r"2\.xml: line 1: 'a' is defined twice, first in .*0\.xml at line 1"):
        read(data, tree, data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("<html/>", "root element is <html>"),
        ("<label/>", "root element is <label>"),
        ("\n\n" + SMALL.replace("</or>", ""), "line 4: malformed XML .*<or> of line 4"),
        (SMALL[:-5], "malformed XML"),
        ('<?xml version="1.0" encoding="klingon"?>' + SMALL, "unknown encoding 'klingon'"),
        ('<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + SMALL, "line 1: declares the entity 'p'"),
        ('<!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + SMALL.replace("0.1", "0.&z;1"), "line 3: the entity 'z'"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(InputError, match=rf"0\.xml: .*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        ("مضخة", "UTF-8", "utf-8-sig"),
        ("насос", "UTF-16", "utf-16"),
        ("насос", "UTF-16", "utf-16-be"),
        ("насос", "UTF-16", "utf-8"),
        ("насос", "windows-1251", "cp1251"),
        ("насос", "windows-1251", "utf-8-sig"),
        ("ポンプ", "Shift_JIS", "shift_jis"),
        ("débit", "ISO-8859-1", "latin-1"),
    ],
)
def test_encodings(read, name, declared, encoding):
    head = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef SYSTEM "mef.dtd">\n'
    model = read((head + document(gate("top", name), basic(name, 0.1))).replace("\n", "\r\n").encode(encoding))
    assert (names(model), probability(model)) == ([name], Fraction("0.1"))


TREE = document(gate("top", xml("and", *"ab")))
DATA = xml("model-data", *ABC)
A_AND_B = Fraction("0.02")


def including(*includes):
    return TREE.replace("</opsa-mef>", "\n" + "".join(includes) + "</opsa-mef>")


def include(name):
    return xml("include", file=name)


@pytest.fixture
def folder(tmp_path):
    """Writes files, by their paths from the model's folder, and reads the first."""

    def read(files):
        for name, content in files.items():
            file = tmp_path / "model" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return binenc.load(tmp_path / "model" / next(iter(files)))

    return read


@pytest.mark.parametrize(
    "text",
    [
        SMALL.replace("opsa-mef", "open-psa"),
        model_of(gate("top", xml("or", *"ab")), *ABC),
        "<!DOCTYPE open-psa>"
        + model_of(gate("top", xml("or", *"ab", "<false/>")), *ABC).replace("opsa-mef", "open-psa"),
        SMALL.replace(number(0.1), xml("div", "<mission-time/>", 87600)),
    ],
)
def test_xfta_spellings(read, text):
    assert probability(read(text)) == Fraction("0.28")


@pytest.mark.parametrize(
    "files",
    [
        {"m.xml": including(include("d.xml")), "d.xml": xml("opsa-mef", DATA)},
        {"m.xml": including(include("d.xml")), "d.xml": '<?xml version="1.0"?>\n' + DATA},
        {"m.xml": including(include("d.xml"), include("./d.xml")), "d.xml": xml("opsa-mef", DATA)},
        {"m.xml": including(include("data\\d.xml")), "data/d.xml": DATA.encode("utf-16")},
        {"m.xml": including(include("x/i.xml")), "x/i.xml": xml("opsa-mef", include("../d.xml")), "d.xml": DATA},
        {"m.xml": including(include("d.xml.gz")), "d.xml.gz": gzip.compress(DATA.encode())},
        {"m.xml.gz": gzip.compress(including(include("d.xml")).encode()), "d.xml": DATA},
        {"m.xml": including('<xi:include href="my%20data.xml"/>'), "my data.xml": DATA},
        {
            "m.xml": including('<xi:include href="d.xml" xpointer="xpointer(/opsa-mef/*)"/>'),
            "d.xml": xml("opsa-mef", DATA),
        },
        {
            "m.xml": '<!DOCTYPE opsa-mef [<!ENTITY more SYSTEM "d.xml">]>' + including("&more;"),
            "d.xml": '<?xml version="1.0"?>' + "".join(ABC),
        },
        {"m.xml": document(gate("top", xml("and", "a", include("b.xml"))), *ABC), "b.xml": xml("event", name="b")},
    ],
)
def test_includes(folder, files):
    model = folder(files)
    assert probability(model) == A_AND_B
    assert len(model._origin.files) == len(files)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"m.xml": including(include("../d.xml")), "../d.xml": DATA}, "line 4: .*outside the model's folder"),
        ({"m.xml": including(include("x/../../d.xml")), "../d.xml": DATA}, "outside the model's folder"),
        ({"m.xml": including(include("../model-2/d.xml")), "../model-2/d.xml": DATA}, "outside the model's folder"),
        ({"m.xml": '<!DOCTYPE m [<!ENTITY d SYSTEM "../d.xml">]>' + including("&d;"), "../d.xml": DATA}, "outside"),
        ({"m.xml": including(include("C:\\models\\d.xml"))}, "absolute path or a URL"),
        ({"m.xml": including(include("file:d.xml")), "d.xml": DATA}, "absolute path or a URL"),
        ({"m.xml": including(include("dat.xml")), "data.xml": DATA}, "no such file. Did you mean 'data.xml'"),
        ({"m.xml": including(include(""))}, "names no file"),
        ({"m.xml": including(include("x")), "x/d.xml": DATA}, "not a plain file"),
        ({"m.xml": including(include("d.xml")), "d.xml": xml("opsa-mef", include("m.xml"))}, "includes itself"),
        ({"m.xml": including(include("d.xml")), "d.xml": "\n" + DATA[:-3]}, r"d\.xml: line 2: malformed"),
        ({"m.xml": including('<xi:include href="d.xml" parse="text"/>'), "d.xml": DATA}, "only a whole XML file"),
        ({"m.xml.gz": gzip.compress(SMALL.encode())[:-9]}, "damaged or incomplete gzip"),
    ],
)
def test_bad_includes_and_archives(folder, files, message):
    with pytest.raises(InputError, match=message):
        folder(files)


def test_an_absolute_path_is_refused_even_inside_the_folder(folder, tmp_path):
    with pytest.raises(InputError, match="absolute path"):
        folder({"m.xml": including(include(tmp_path / "model" / "d.xml")), "d.xml": DATA})


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege")
def test_a_link_does_not_lead_out_of_the_folder(folder, tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "link.xml").symlink_to(tmp_path / "d.xml")
    with pytest.raises(InputError, match="outside the model's folder"):
        folder({"m.xml": including(include("link.xml")), "../d.xml": DATA})


def test_includes_are_limited_in_depth_and_number(folder, monkeypatch):
    chain = {f"{i}.xml": xml("opsa-mef", include(f"{i + 1}.xml")) for i in range(30)}
    with pytest.raises(InputError, match="nested 20 deep"):
        folder(chain)
    monkeypatch.setattr("binenc.formats.openpsa.sources.MAX_INCLUDES", 100)
    doubling = {f"{i}.xml": xml("or", *[include(f"{i + 1}.xml")] * 2) for i in range(15)}
    with pytest.raises(InputError, match="limit of 100 in all"):
        folder({"m.xml": document(gate("top", include("0.xml")), *ABC), **doubling, "15.xml": xml("event", name="a")})


def test_the_size_limit_counts_unpacked_and_included_text(folder, monkeypatch):
    monkeypatch.setattr("binenc.formats.openpsa.sources.MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MiB once unpacked"):
        folder({"m.xml.gz": gzip.compress((SMALL + " " * 2**20).encode())})
    with pytest.raises(InputError, match="its includes are larger than the limit of 1 MiB"):
        folder({"m.xml": including(include("d.xml")) + " " * 2**19, "d.xml": DATA + " " * 2**19})
