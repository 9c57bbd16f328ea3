"""Write gridsurr/__init__.pyi: each public function's whole signature, for editors and type checkers.

A function's named arguments keep the annotations of its source, and its options get theirs from their rows. Run this
after changing an option or a public function.
"""

import ast
import inspect
import subprocess
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path

import gridsurr

STUB = Path(gridsurr.__file__).with_suffix(".pyi")
HEAD = '''# Written by docs/make_signatures.py. Change the code, and run that.
"""Put county oil and gas emissions where the wells are."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from xarray import Dataset

from gridsurr.arguments import Definitions, File, Source, Sources
'''


def imports_of(module: ast.Module, module_name: str) -> dict[str, str]:
    """The statement that would import each name that a module has."""
    found = {}
    for node in ast.walk(module):
        if isinstance(node, ast.ImportFrom):
            found |= {name.asname or name.name: f"from {node.module} import {ast.unparse(name)}" for name in node.names}
        elif isinstance(node, ast.Import):
            found |= {name.asname or name.name: f"import {ast.unparse(name)}" for name in node.names}
        elif isinstance(node, ast.ClassDef):
            found[node.name] = f"from {module_name} import {node.name}"
    return found


class Unquoted(ast.NodeTransformer):
    """An annotation without its quotes, which a stub does not need."""

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.parse(node.value, mode="eval").body if isinstance(node.value, str) else node


def stub_of(function: Callable[..., object]) -> tuple[str, set[str]]:
    """A function's definition without its body, and the imports that its annotations need."""
    module = ast.parse(inspect.getsource(sys.modules[function.__module__]))
    (node,) = (node for node in module.body if isinstance(node, ast.FunctionDef) and node.name == function.__name__)
    arguments = node.args
    arguments.kwarg = None
    named = [*arguments.args, *filter(None, [arguments.vararg]), *arguments.kwonlyargs]
    for argument in named:
        argument.annotation = Unquoted().visit(argument.annotation)
    node.returns = Unquoted().visit(node.returns)
    annotations = [node.returns, *(argument.annotation for argument in named)]
    used = {part.id for annotation in annotations for part in ast.walk(annotation) if isinstance(part, ast.Name)}
    for defaults in (arguments.defaults, arguments.kw_defaults):
        defaults[:] = [ast.Constant(...) if isinstance(default, ast.Name) else default for default in defaults]
    for name, option in inspect.signature(function).parameters.items():
        if name not in (argument.arg for argument in named):
            arguments.kwonlyargs.append(ast.arg(name, ast.parse(option.annotation, mode="eval").body))
            arguments.kw_defaults.append(ast.Constant(option.default))
    about = (function.__doc__ or "").partition("\n")[0]
    node.decorator_list, node.body = [], [ast.Expr(ast.Constant(textwrap.dedent(about)))]
    imports = imports_of(module, function.__module__)
    return ast.unparse(node), {imports[name] for name in used if name in imports}


def stub_text() -> str:
    """The whole stub, as ruff lays it out."""
    imports, definitions = set(), []
    for name in sorted(gridsurr.__all__):
        public = getattr(gridsurr, name)
        if inspect.isclass(public):
            imports.add(f"from {public.__module__} import {name} as {name}")
        else:
            definition, needed = stub_of(public)
            definitions.append(definition)
            imports |= needed
    text = "\n".join(
        [HEAD, *sorted(imports), f"__all__ = {sorted(gridsurr.__all__)}", "__version__: str", *definitions]
    )
    for command in (["check", "--fix-only", "--quiet"], ["format"]):
        words = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(STUB)]
        text = subprocess.run(words, input=text, capture_output=True, text=True, check=True, cwd=STUB.parent).stdout
    return text


if __name__ == "__main__":
    STUB.write_text(stub_text(), encoding="utf-8", newline="\n")
