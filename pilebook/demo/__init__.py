"""The demo project, and the synthetic records that it and the benchmarks are made of."""

from pilebook.demo.builder import NAME, as_csv, build_demo

__all__ = ["NAME", "as_csv", "build_demo"]
