"""The demo project, and the synthetic records that it and the benchmarks are made of."""

from pilebook.demo.builder import NAME, build_demo
from pilebook.demo.common import as_csv

__all__ = ["NAME", "as_csv", "build_demo"]
