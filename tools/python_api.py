"""Prints the Python reference, from the signatures and docstrings of the package.

PYTHONPATH=build/python build/venv/bin/python tools/python_api.py > docs/reference/python-api.md

The sources are parsed, so that annotations read as they were written and attributes keep their docstrings.
"""

import ast
import importlib
import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

WIDTH = 120
MODULES = ("fenchel", "fenchel.plot", "fenchel.coolprop")
INTRODUCTION = """# Python reference

Every public name of the package is listed here, in SI units per kilogram. [Python](python.md) explains what the
functions share: arrays, units, labels, warnings and the `execution` keywords. `tools/python_api.py` generates this page
from the docstrings, so edit those."""

Definition = ast.FunctionDef | ast.ClassDef


def wrapped(text: str, first: str = "") -> str:
    words, indent = " ".join(text.split()), " " * len(first)
    return textwrap.fill(
        words, WIDTH, initial_indent=first, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def paragraphs(node: Definition) -> Iterator[str]:
    """A docstring in Google's style, as Markdown."""
    for paragraph in filter(None, (ast.get_docstring(node) or "").split("\n\n")):
        title, _, body = paragraph.partition("\n")
        if title in ("Args:", "Attributes:"):
            entries = (entry.partition(":") for entry in re.split(r"\n(?=\S)", textwrap.dedent(body)))
            yield "**Arguments**" if title == "Args:" else "**Attributes**"
            yield "\n".join(wrapped(f"`{name}`:{meaning}", "- ") for name, _, meaning in entries)
        elif title in ("Returns:", "Raises:"):
            # A line that starts with a quoted key and a colon is an entry of a dictionary.
            first, *keys = re.split(r'\n\s*(?="\w+"[^:.\n]*(?:\([^)]*\))?:)', f"\n{body}")
            yield wrapped(f"**{title}** {first}")
            if keys:
                yield "\n".join(wrapped(key, "- ") for key in keys)
        elif paragraph.startswith(" "):
            yield f"```text\n{textwrap.dedent(paragraph)}\n```"
        else:
            yield wrapped(paragraph)


def signature(name: str, node: ast.FunctionDef) -> str:
    arguments = re.sub(r"^(self|cls)\b,? ?", "", ast.unparse(node.args))
    arguments = re.sub(r"(?<=\S)=", " = ", arguments)
    result = f" -> {ast.unparse(node.returns)}" if node.returns and node.name != "__init__" else ""
    # Lines break only before an argument: the other spaces are made unbreakable meanwhile.
    text = re.sub(r"(?<!,) |, (?![*\w]+[:,])", lambda gap: gap[0].replace(" ", "\0"), f"{name}({arguments}){result}")
    lines = textwrap.fill(text, WIDTH, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return "```text\n" + lines.replace("\0", " ") + "\n```"


def is_property(node: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in node.decorator_list)


def attributes(body: list[ast.stmt]) -> Iterator[str]:
    """Fields, members of an enumeration and properties, as the items of a list."""
    for node, following in pairwise([*body, ast.Pass()]):
        match node, following:
            case ast.FunctionDef(name=name, returns=ast.expr() as kind) as function, _ if is_property(function):
                declaration, meaning = f"{name}: {ast.unparse(kind)}", ast.get_docstring(function) or ""
            case ast.AnnAssign() | ast.Assign(), ast.Expr(ast.Constant(str() as meaning)):
                declaration = ast.unparse(node)
            case ast.AnnAssign() | ast.Assign(), _:
                declaration, meaning = ast.unparse(node), ""
            case _:
                continue
        if not declaration.startswith("_"):
            yield wrapped(f"`{declaration}`" + (f". {meaning}" if meaning else ""), "- ")


def describe_class(node: ast.ClassDef, definitions: dict[str, Definition]) -> Iterator[str]:
    """The members of a private base are shown as the class's own."""
    bases = [ast.unparse(base) for base in node.bases]
    owners = [*(definitions[base] for base in bases if base.startswith("_") and base in definitions), node]
    body = [member for owner in owners for member in owner.body[bool(ast.get_docstring(owner)) :]]
    methods = {member.name: member for member in body if isinstance(member, ast.FunctionDef)}
    if "__init__" in methods:
        yield signature(node.name, methods["__init__"])
    if public_bases := [f"`{base}`" for base in bases if not base.startswith("_")]:
        yield f"Derives from {' and '.join(public_bases)}."
    yield from paragraphs(node)
    if items := list(attributes(body)):
        yield "**Members**"
        yield "\n".join(items)
    for name, method in methods.items():
        if not name.startswith("_") and not is_property(method):
            yield f"#### {node.name}.{name}"
            yield signature(name, method)
            yield from paragraphs(method)


def describe_module(name: str) -> Iterator[str]:
    module = importlib.import_module(name)
    definitions: dict[str, Definition] = {}
    source = Path(str(module.__file__))
    folder = source.parent
    for statement in ast.parse(source.read_text()).body:
        if isinstance(statement, Definition):
            definitions[statement.name] = statement
        elif isinstance(statement, ast.ImportFrom) and statement.level == 1 and statement.module:
            imported = {alias.name for alias in statement.names}
            for node in ast.parse((folder / f"{statement.module}.py").read_text()).body:
                if isinstance(node, Definition) and (node.name in imported or node.name.startswith("_")):
                    definitions[node.name] = node
    yield f"## {name}"
    for public in sorted(module.__all__, key=lambda public: (public[0].isupper(), public)):
        definition = definitions[public]
        yield f"### {name}.{public}"
        if isinstance(definition, ast.ClassDef):
            yield from describe_class(definition, definitions)
        else:
            yield signature(public, definition)
            yield from paragraphs(definition)


if __name__ == "__main__":
    print(INTRODUCTION, *(part for name in MODULES for part in describe_module(name)), sep="\n\n")
