"""Writes the files that follow from the declarations. `make generated` runs it.

    terrain_sun/options/names.py   the names of the skies and layers, for type checkers and --help
    terrain_sun/__init__.pyi       the public functions with their keywords, for editors
    docs/reference.md              the same, for people

A test fails when one of them is out of date.
"""

import ast
import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import terrain_sun as ts

ROOT = Path(__file__).resolve().parents[1]
NOTICE = "Written by `make generated` from the declarations. Do not edit it."
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def formatted(code, path):
    """As ruff would have it, without the imports that it does not use."""
    for step in (["check", "--quiet", "--fix", "--select=F401,I,RUF022"], ["format"]):
        command = [sys.executable, "-m", "ruff", *step, "--stdin-filename", path, "-"]
        code = subprocess.check_output(command, input=code, cwd=ROOT, encoding="utf-8")
    return code


def names_module():
    from terrain_sun.engine.layers import PUBLIC_LAYERS
    from terrain_sun.sky.catalogue import SKY_NAMES

    lines = [f'"""The names of the skies and the layers.\n\n{NOTICE}\n"""']
    lines += ["from typing import Literal"]
    lines += [f"SkyName = Literal{list(SKY_NAMES)}", f"LayerName = Literal{list(PUBLIC_LAYERS)}"]
    return formatted("\n".join(lines), "terrain_sun/options/names.py")


def takes_options(thing):
    return inspect.isfunction(thing) and hasattr(thing, "__signature__")


def written(function):
    """A function's definition as its source has it."""
    return ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]


def assignments(module):
    return [n for n in ast.parse(inspect.getsource(module)).body if isinstance(n, ast.Assign)]


def function_stub(function):
    node = written(function)
    node.args.kwarg = None
    keywords = [f"{o.name}: {o.type} = {o.default!r}" for o in ts.options_of(node.name)]
    arguments = ", ".join([ast.unparse(node.args), *["*"] * (not node.args.kwonlyargs), *keywords])
    body = textwrap.indent(f'"""{function.__doc__}\n"""', "    ")
    return f"def {node.name}({arguments},) -> {ast.unparse(node.returns)}:\n{body}"


def stub():
    from terrain_sun.api import types
    from terrain_sun.api.keywords import option_literals

    lines = [f'"""{ts.__doc__.splitlines()[0]}\n\n{NOTICE}\n"""']
    lines += ["from collections.abc import Mapping, Sequence", "from datetime import date, tzinfo"]
    lines += ["from pathlib import Path", "import pandas as pd", "import xarray as xr"]
    lines += ["from terrain_sun import formulas", "from terrain_sun._version import __version__"]
    aliases = [node.targets[0].id for node in assignments(types)]
    lines.append(f"from {types.__name__} import {', '.join(aliases)}")
    for module, name, _ in option_literals():
        if name in [node.targets[0].id for node in assignments(sys.modules[module])]:
            lines.append(f"from {module} import {name}")
    functions = []
    for name, module in ts._HOMES.items():
        if takes_options(getattr(ts, name)):
            functions.append(function_stub(getattr(ts, name)))
        else:
            lines.append(f"from terrain_sun.{module} import {name}")
    lines.append(f"__all__ = {sorted(ts.__all__)}")
    return formatted("\n".join(lines + functions), "terrain_sun/__init__.pyi")


def prose(text):
    """A docstring's words as Markdown."""
    text = re.sub(r":\w+:`", "`", text.replace("``", "`"))
    return re.sub(r"(?<!\n)\n(?!\n)\s*", " ", text.strip())


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', 'or') for cell in row)} |" for row in lines)


def entries(text):
    """The (name, type, meaning) of a numpydoc section."""
    for head, body in re.findall(r"^(\S.*)\n?((?:    .*\n?)*)", text, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        yield name, kind, prose(body)


def docstring_markdown(docstring):
    lead, *sections = SECTION.split(inspect.cleandoc(docstring))
    parts = [prose(lead)]
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        if title in ("Parameters", "Attributes"):
            rows = [[f"`{n}`", kind, about] for n, kind, about in entries(text) if n != "**options"]
            parts.append(table([title.removesuffix("s"), "Type", "Meaning"], rows))
        elif title == "Returns":
            parts += [f"Returns `{kind or n}`. {about}".strip() for n, kind, about in entries(text)]
        elif title == "Examples":
            parts.append(f"```pycon\n{text.strip()}\n```")
        else:
            parts.append(prose(text))
    return parts


def option_row(option):
    kind = option.type.removesuffix(" | None")
    takes = ", ".join(f"`{word}`" for word in option.choices) or f"`{kind}`"
    default = "" if option.default is None else f" Default: `{option.default!r}`."
    return [f"`{option.name}`", f"`{option.flag}`", takes, option.help + default]


def options_markdown(options):
    return table(["Keyword", "Flag", "Takes", "Meaning"], map(option_row, options))


def function_markdown(name, function, shared):
    node = written(function)
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    parts = [f"### {name}", f"`{name}({ast.unparse(node.args)})`"]
    parts += docstring_markdown(ast.get_docstring(node))
    if takes_options(function):
        options = ts.options_of(name)
        own = [option for option in options if option not in shared]
        common = [f"`{option.name}`" for option in options if option in shared]
        lacking = [f"`{one.name}`" for one in shared if one.name not in {o.name for o in options}]
        about = []
        if len(common) > len(lacking):
            but = f" but {', '.join(lacking)}" if lacking else ""
            about.append(f"It takes all the [options of a run](#options-of-a-run){but}.")
        elif common:
            about.append(
                f"It takes these [options of a run](#options-of-a-run): {', '.join(common)}."
            )
        if own:
            about += ["These options are its own, or differ here:", options_markdown(own)]
        parts[-1:-1] = about  # before the example
    return parts


def reference():
    from terrain_sun.api import types

    shared = ts.options_of("run")
    things = {name: getattr(ts, name) for name in ts._HOMES}
    parts = ["# Reference", f"<!-- {NOTICE} -->"]
    parts += ["Every public name of `terrain_sun`. For a gentler start, see [Python](python.md)."]
    parts.append("## Functions")
    for name, thing in things.items():
        if inspect.isfunction(thing):
            parts += function_markdown(name, thing, shared)
    parts += ["## Options of a run", "`None` stands for an option's default."]
    for topic in dict.fromkeys(option.topic for option in shared):
        parts += [f"### {topic} options", options_markdown(o for o in shared if o.topic == topic)]
    listing = "\n".join(ast.unparse(node).replace("'", "") for node in assignments(types))
    parts += ["## Types", "The tables above use these names.", f"```text\n{listing}\n```"]
    parts.append("## Classes")
    for name, thing in things.items():
        if inspect.isclass(thing):
            parts += [f"### {name}", *docstring_markdown(thing.__doc__)]
            for method, function in vars(thing).items():
                if inspect.isfunction(function) and not method.startswith("_"):
                    parts += function_markdown(f"{name}.{method}", function, shared)
    parts += ["## Formulas", "These are in `terrain_sun.formulas`."]
    for name in ts.formulas.__all__:
        thing = getattr(ts.formulas, name)
        if inspect.isfunction(thing):
            parts += function_markdown(name, thing, shared)
        elif inspect.isclass(thing):
            parts += [f"### {name}", *docstring_markdown(thing.__doc__)]
    return "\n\n".join(parts) + "\n"


FILES = {
    "terrain_sun/options/names.py": names_module,
    "terrain_sun/__init__.pyi": stub,
    "docs/reference.md": reference,
}

if __name__ == "__main__":
    for name, make in FILES.items():
        path, text = ROOT / name, make()
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8", newline="\n")
            print("Wrote", name)
            if (
                make is names_module
            ):  # the others quote its names, and this process has the old ones
                sys.exit(subprocess.call([sys.executable, __file__]))
