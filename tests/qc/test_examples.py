"""The examples in the docstrings of qc give what they say."""

import doctest
import importlib
import inspect
import pkgutil

import pytest

import qc

MODULES = [importlib.import_module(found.name) for found in pkgutil.walk_packages(qc.__path__, "qc.")]
WITH_EXAMPLES = [module for module in MODULES if ">>>" in inspect.getsource(module)]


@pytest.mark.parametrize("module", WITH_EXAMPLES, ids=lambda module: module.__name__)
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
