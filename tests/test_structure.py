"""The house, as CONTRIBUTING.md draws it."""

import ast
import subprocess
import sys
from pathlib import Path

from qapnet import solver

ROOT = Path(__file__).parents[1]
# Each may import only those after it.
LAYERS = [
    *("__init__", "warmup", "api", "blocks", "dynamics", "methods", "search", "exact", "options"),
    *("problem", "model", "kernels", "running", "jit", "result", "errors", "wording", "arrays"),
]


def imports(package):
    """Each file, with the dotted name of each thing that it imports."""
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    yield (
                        path.relative_to(ROOT / package),
                        (prefix + alias.name).removeprefix("qapnet.").split("."),
                    )


def test_imports_in_the_solver_run_one_way():
    steps = {
        (path.parts[0].removesuffix(".py"), name[1])
        for path, name in imports("solver")
        if name[0] == "solver"
    }
    assert ("dynamics", "search") in steps
    assert [step for step in steps if LAYERS.index(step[0]) > LAYERS.index(step[1])] == []


def test_numba_is_imported_in_one_folder():
    users = {path.parts[0] for path, name in imports("solver") if name[0] in ("numba", "llvmlite")}
    assert users == {"jit"}


def test_the_service_uses_only_what_the_solver_exports():
    used = {name[1] for _, name in imports("service") if name[0] == "solver" and name[1:]}
    assert "Problem" in used
    assert used <= set(solver.__all__)


def test_the_solver_does_not_import_the_service():
    code = "import sys, qapnet.solver\n"
    code += "print({'qapnet.service', 'flask', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
