import pytest

from binenc.formats.openpsa import read_fault_tree
from tests.formats.openpsa.mef import basic, document, gate


@pytest.fixture
def read(tmp_path):
    def read(*contents, **options):
        paths = [tmp_path / f"{i}.xml" for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_fault_tree(paths, **options)

    return read


@pytest.fixture
def value(read):
    def value(expression, *definitions, **options):
        model = read(document(gate("top", "a"), basic("a", expression), *definitions), **options)
        return model.components[0].probabilities[1]

    return value
