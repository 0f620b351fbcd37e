import doctest

import pytest

import design
from tests.monitoring.builders import modules_with_examples


@pytest.mark.parametrize("module", modules_with_examples(design), ids=lambda module: module.__name__)
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
