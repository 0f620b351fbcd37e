"""Mutation testing of the code that decides verdicts: which small faults would the tests of tests/qc and tests/monitoring let through?

    pip install -e ".[test,mutation]"
    python benchmarks/mutants.py [--survivors] [--thorough] [MODULE ...]

Most mutants are Cosmic Ray's. Each is loaded into a forked copy of this process, so no file is ever changed, and is
tried on the tests that reach its line. Every survivor is printed, and must be read: one that can change a
verdict needs a test. It needs fork, so it does not run on Windows.
"""

import argparse
import ast
import copy
import gc
import inspect
import json
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.plugins import get_operator, operator_names
from coverage import Coverage

ROOT = Path(__file__).resolve().parent.parent
WORKERS, SECONDS_FOR_A_TEST = 2, 30

# Each module, and the files of tests that are about it.
MODULES = {
    "qc.acceptance.verdict": "verdict",
    "qc.acceptance.item_status": "item_status parties cushion wrapped",
    "qc.field_tests.validity": "validity",
    "qc.decisions.remedies": "remedies file_doubts validity",
    "qc.acceptance.items": "item_status parties",
    "qc.field_tests.cushion": "cushion",
    "qc.field_tests.cushion_cover": "cushion",
    "qc.field_tests.parties": "parties",
    "qc.rules.log_doubts": "log_doubts",
    "qc.rules.file_doubts": "file_doubts",
    "qc.rules.shared_batches": "batches",
    "qc.field_tests.capacity": "results load_curves",
    "qc.field_tests.load_curves": "results load_curves",
    "qc.field_tests.probes": "probes parties",
    "qc.engine.limits": "measures remedies",
    "qc.engine.rows": "batches equipment remedies",
    "qc.engine.observations": "measures construction",
    "qc.rules.completeness": "construction measures remedies",
    "qc.field_tests.inspections": "item_status parties",
    "qc.field_tests.findings": "pile_statuses verdict remedies",
    "qc.assessment": "verdict pile_statuses trial wrapped",
    "qc.acceptance.pile_statuses": "pile_statuses",
    "schemas.results.breaches": "remedies",
    "schemas.chainage": "alignments",
    "qc.decisions.legacy_remedies": "remedies",
    "qc.rules.construction": "construction measures",
    "qc.rules.construction_limits": "construction measures",
    "qc.rules.materials": "batches",
    "qc.rules.batch_use": "batches",
    "qc.rules.measures": "measures",
    "qc.engine.piles": "piles measures verdict trial",
    "qc.rules.sleeves": "equipment",
    "qc.rules.tubes": "equipment",
    "qc.rules.trial": "trial wrapped",
    "qc.standards.wrapped": "wrapped",
    "qc.rules.process": "cushion",
    "qc.standards.registry": "wrapped trial validity verdict",
    "monitoring.times": "rates fill",
    "monitoring.rates": "rates levels",
    "monitoring.instruments": "instruments levels doubts",
    "monitoring.voids": "doubts levels",
    "monitoring.series": "series rates levels doubts",
    "monitoring.fill": "fill levels series coverage",
    "monitoring.works": "works levels fill coverage",
    "monitoring.layout": "coverage levels",
    "monitoring.gaps": "coverage",
    "monitoring.doubts": "doubts fill",
    "monitoring.layer_readings": "layer_readings fill levels",
    "monitoring.checks": "checks layer_readings releases levels fill holds",
    "monitoring.conditions": "coverage rates levels fill doubts",
    "monitoring.holds": "releases holds",
    "monitoring.assessment": "assessment coverage levels holds fill doubts",
}
OPERATORS = re.compile(
    r"core/(AddNot|NumberReplacer|ZeroIterationForLoop|Replace(True|False|And|Or|Break|Continue)With\w+"
    r"|ReplaceUnaryOperator_Delete_(Not|USub|Invert)"
    r"|ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Div|Div_Mul|Pow_Mul|BitOr_BitAnd|BitAnd_BitOr)"
    r"|ReplaceComparisonOperator_(Eq_NotEq|NotEq_Eq|Is_IsNot|IsNot_Is|Lt_LtE|Lt_GtE|LtE_Lt|LtE_Gt|Gt_GtE|Gt_LtE|GtE_Gt|GtE_Lt))"
)
# What Cosmic Ray has no operator for.
SWAPS = {"min": "max", "max": "min", "any": "all", "all": "any"}
SWAPS |= {'"fail"': '"advisory"', '"missing"': '"advisory"', '"advisory"': '"fail"'}
BY_HAND = (
    ("qc.acceptance.item_status", "Fraction(4, 5)", "Fraction(3, 4)"),
    ("qc.acceptance.verdict", 'if finding.of != "pile"]', 'if finding.of not in ("pile", "rig")]'),
    ("qc.acceptance.verdict", 'if finding.of != "pile"]', 'if finding.of not in ("pile", "batch")]'),
    ("qc.acceptance.verdict", 'if finding.of != "pile"]', 'if finding.of not in ("pile", "site")]'),
    ("qc.acceptance.verdict", 'if finding.of != "pile"]', 'if finding.of not in ("pile", "file")]'),
    ("qc.acceptance.verdict", "*holds,", ""),
)
# Left alone: calls that only word a message or give advice, and definitions that no verdict rests on.
WORDING = re.compile(r"Text|listing|dataclass|.*\.format")
APART = {
    "describe",
    "_advised_between",
    "rule_check",
    "rule_checks",
    "process_band",
    "loose_zones",
    "sample",
    "_draw_plan",
    "table",
    "with_users",
    "_count_without_batch",
    "driving_order",
    "_wrong_moves",
    "surges",
    "fresh",
    "building_order",
    "logged_at",
    "lift_diameters",
    "filled_diameter_mm",
    "reinsertion",
    "_fabric_terms",
    "least_fabric",
    "_CAPACITIES",
    "_FABRIC_LEAST",
    "_FABRIC_MOST",
    "_too_few",
    "_why_alone",
    "format_chainage",
    "thinned",
    "constant_since",
    "fill_over",
    "_matsuo_findings",
    "written",
    "_height_text",
    "_doubt_messages",
    "_question_finding",
}


class Mutant(NamedTuple):
    """`name` shows the changed line, and stays the same when other lines move."""

    module: str
    line: int
    name: str
    source: str


@cache
def source_of(module: str) -> str:
    return inspect.getsource(sys.modules[module])


def left_alone(tree: ast.AST) -> Iterator[Any]:
    for node in ast.walk(tree):
        yield from filter(None, (getattr(node, "annotation", None), getattr(node, "returns", None)))
        if isinstance(node, ast.Call):
            called = ast.unparse(node.func)
            if WORDING.fullmatch(called):
                yield node
            elif ast.unparse(node).startswith("Limit('advisory'"):
                yield from node.args[1:]
            elif called == "zip":
                yield from node.keywords
        elif (isinstance(node, ast.FunctionDef) and node.name in APART) or (
            isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in APART
        ):
            yield node


def changes(source: str) -> Iterator[tuple[tuple[int, int], str]]:
    """The line and column of each change that an operator makes, and the source with it."""
    operators = {name: get_operator(name)() for name in sorted(operator_names()) if OPERATORS.fullmatch(name)}
    offset = 0
    for node in ast_nodes(get_ast(source)):
        code = node.get_code()
        before, after = source[:offset], source[offset + len(code) :]
        for name, operator in operators.items():
            # A comparison that allows for floating-point dust has no value on its boundary.
            if "EPSILON" in code and re.search(r"(Lt|Gt)E?_\1E?$", name):
                continue
            # The star before keyword-only parameters is no multiplication.
            if code.strip() == "*" and node.parent.type == "parameters":
                continue
            for index, (start, _) in enumerate(operator.mutation_positions(node)):
                changed = operator.mutate(copy.deepcopy(node, {id(node.parent): node.parent}), index)
                yield start, before + changed.get_code() + after
        if hasattr(node, "value"):
            offset += len(code)
            if node.value in SWAPS:
                yield node.start_pos, before + node.prefix + SWAPS[node.value] + after


def mutants(module: str) -> Iterator[Mutant]:
    source, seen = source_of(module), Counter[str]()
    lines = source.splitlines()
    spans = [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in left_alone(ast.parse(source))]
    found = [
        (line, changed)
        for (line, column), changed in changes(source)
        if not any(start <= (line, len(lines[line - 1][:column].encode())) < end for start, end in spans)
    ]
    for old, new in (change[1:] for change in BY_HAND if change[0] == module):
        found.append((source[: source.index(old)].count("\n") + 1, source.replace(old, new, 1)))
    for line, changed in found:
        try:
            ast.parse(changed)
        except SyntaxError:
            continue
        at = next(n for n, (old, new) in enumerate(zip(source, changed, strict=False)) if old != new)
        shown = (changed[changed.rfind("\n", 0, at) + 1 : at] + "§" + changed[at:].partition("\n")[0]).strip()
        seen[shown] += 1
        yield Mutant(module, line, shown + "'" * (seen[shown] - 1), changed)


@cache
def compiled(module: str, source: str) -> CodeType:
    return compile(source, inspect.getfile(sys.modules[module]), "exec")


def folder_of(module: str) -> str:
    return "tests/monitoring" if module.startswith("monitoring.") else "tests/qc"


def files_of(module: str) -> list[str]:
    return [
        next((ROOT / folder_of(module)).rglob(f"test_{subject}.py")).relative_to(ROOT).as_posix()
        for subject in MODULES[module].split()
    ]


def with_project(test: Callable[..., object], arguments: dict[str, Any], fixtures: list[str]) -> None:
    """Runs a test whose fixtures are a stored project, `job`, and those of its own file that build on that."""
    with tempfile.TemporaryDirectory() as folder:
        job, space = sys.modules["tests.sites"].Job(folder), inspect.unwrap(test).__globals__
        test(**arguments, **{name: job if name == "job" else inspect.unwrap(space[name])(job) for name in fixtures})


def load(module: str, source: str) -> None:
    """Runs this source as the module, then the rules that were imported after it, and rebinds what others took from them."""
    names = list(sys.modules)
    renewed: dict[int, tuple[object, object]] = {}
    package = folder_of(module).removeprefix("tests/") + "."
    for name in [module, *(name for name in names[names.index(module) + 1 :] if name.startswith(package))]:
        space = vars(sys.modules[name])
        old = dict(space)
        exec(compiled(name, source if name == module else source_of(name)), space)
        renewed |= {id(value): (value, space[key]) for key, value in old.items() if callable(value)}
    for space in (
        vars(sys.modules[name])
        for name in names
        if name.startswith(("schemas.", "pilebook_reports.", "pilebook.", "tests."))
    ):
        space.update({key: renewed[id(value)][1] for key, value in space.items() if id(value) in renewed})


class Suite:
    """The tests that need no fixture but a stored project, and no generated examples, with the lines that each reaches."""

    def __init__(self) -> None:
        self.tests: dict[str, Callable[[], object]] = {}
        self.seconds: dict[str, float] = {}
        self.reaching: dict[str, dict[int, list[str]]] = {}

    def pytest_collection_finish(self, session: Any) -> None:
        for item in session.items:
            arguments = dict(item.callspec.params) if hasattr(item, "callspec") else {}
            if arguments.pop("database", "sqlite") != "sqlite" or hasattr(item.obj, "hypothesis"):
                continue
            fixtures = [name for name in inspect.signature(item.obj).parameters if name not in arguments]
            if not fixtures:
                self.tests[item.nodeid] = partial(item.obj, **arguments)
            elif item.nodeid.startswith("tests/monitoring") and set(fixtures) <= {"job", *vars(item.module)}:
                self.tests[item.nodeid] = partial(with_project, item.obj, arguments, fixtures)

    def prepare(self, modules: list[str], thorough: bool) -> None:
        """Collects the tests and runs each once. It raises if one fails without a mutant."""
        paths = {path for module in modules for path in ([folder_of(module)] if thorough else files_of(module))}
        if pytest.main(
            [*(str(ROOT / path) for path in sorted(paths)), "--collect-only", "-qq", "--assert=plain"], [self]
        ):
            sys.exit("The tests could not be collected.")
        load("schemas.chainage", source_of("schemas.chainage"))
        files = {module: inspect.getfile(sys.modules[module]) for module in modules}
        coverage = Coverage(data_file=None, include=list(files.values()), config_file=False)
        with coverage.collect():
            for name, test in self.tests.items():
                coverage.switch_context(name)
                start = time.process_time()
                test()
                self.seconds[name] = time.process_time() - start
        self.reaching = {module: coverage.get_data().contexts_by_lineno(file) for module, file in files.items()}

    def chosen(self, mutant: Mutant, killers: list[str], thorough: bool) -> list[str]:
        """The latest killers first, then the quickest. A line that no test runs, such as a constant, may matter to any."""
        own = tuple(files_of(mutant.module))
        reaching = self.reaching[mutant.module].get(mutant.line) or self.tests
        latest = {name: -place for place, name in enumerate(killers[-8:], 1)}
        return sorted(
            (name for name in reaching if thorough or name.startswith(own)),
            key=lambda name: (latest.get(name, 0), not name.startswith(own), self.seconds[name]),
        )

    def attempt(self, mutant: Mutant, names: list[str], pipe: Connection) -> None:
        """In a forked process: sends the name of the first test that fails, or nothing if all pass."""
        name = "import"
        warnings.simplefilter("ignore")
        signal.signal(signal.SIGALRM, lambda *_: sys.exit())
        try:
            signal.alarm(SECONDS_FOR_A_TEST)
            load(mutant.module, mutant.source)
            for name in names:
                signal.alarm(SECONDS_FOR_A_TEST)
                self.tests[name]()
            name = ""
        finally:
            pipe.send(name)
            os._exit(0)

    def outcomes(self, waiting: list[Mutant], thorough: bool) -> Iterator[tuple[Mutant, str]]:
        """Each mutant with the test that killed it."""
        running: dict[Any, Mutant] = {}
        killers: list[str] = []
        waiting = waiting[::-1]
        while waiting or running:
            while waiting and len(running) < WORKERS:
                ours, theirs = multiprocessing.Pipe(duplex=False)
                running[ours] = mutant = waiting.pop()
                work = mutant, self.chosen(mutant, killers, thorough), theirs
                multiprocessing.get_context("fork").Process(target=self.attempt, args=work).start()
                theirs.close()
            ready: Any = wait(list(running))[0]
            if killer := ready.recv():
                killers = [*(name for name in killers if name != killer), killer]
            yield running.pop(ready), killer


def main() -> None:
    parser = argparse.ArgumentParser(description="Mutation testing of the code that decides verdicts.")
    parser.add_argument("modules", nargs="*", default=list(MODULES), help="such as qc.acceptance; all by default")
    parser.add_argument("--survivors", action="store_true", help="leave out the mutants that an earlier run killed")
    parser.add_argument(
        "--thorough", action="store_true", help="try the whole folder of tests, not only the module's own"
    )
    parser.add_argument("--record", type=Path, default=Path(tempfile.gettempdir()) / "pilebook-mutants.json")
    options, suite, start = parser.parse_args(), Suite(), time.monotonic()
    os.nice(10)
    suite.prepare(options.modules, options.thorough)
    gc.freeze()
    record = json.loads(options.record.read_text()) if options.record.exists() else {}
    for module in options.modules:
        if next(suite.outcomes([Mutant(module, 0, "", source_of(module))], False))[1]:
            sys.exit(f"{module} fails its tests without a mutant.")
        made, earlier = list(mutants(module)), record.get(module, {}) if options.survivors else {}
        record[module] = killers = {mutant.name: earlier.get(mutant.name, "") for mutant in made}
        for mutant, killer in suite.outcomes([each for each in made if not killers[each.name]], options.thorough):
            killers[mutant.name] = killer
        options.record.write_text(json.dumps(record, indent=1))
        alive = sorted(mutant for mutant in made if not killers[mutant.name])
        print(f"{module}: {len(made)} made, {len(made) - len(alive)} killed, {len(alive)} survive")
        print(*(f"  {mutant.line}: {mutant.name}\n" for mutant in alive), sep="", end="", flush=True)
    print(f"§ marks each change. It took {time.monotonic() - start:.0f} s.")


if __name__ == "__main__":
    main()
