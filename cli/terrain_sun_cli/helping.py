"""The text of --help: flags by topic, each with a word for its value."""

import textwrap
from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup


def _row(parameter: Any) -> tuple[str, str]:
    words = ", ".join(sorted(parameter.opts, key=len))
    if parameter.param_type_name == "argument":
        words = parameter.metavar
    elif parameter.metavar:
        words += f" {parameter.metavar}"
    meaning = parameter.help or ""  # an old Typer on a new Click loses that of an argument
    return words, meaning + (" Required." if words[0] == "-" and parameter.required else "")


def _write_table(formatter: Any, heading: str, rows: list[tuple[str, str]]) -> None:
    """The formatter's own table would break flags and their words at a hyphen."""
    indent = 4 + max(len(words) for words, _ in rows)
    formatter.write(f"\n{heading}:\n")
    for words, meaning in rows:
        text = textwrap.fill(
            meaning,
            formatter.width,
            initial_indent=f"  {words}".ljust(indent),
            subsequent_indent=" " * indent,
            break_on_hyphens=False,
            break_long_words=False,
        )
        formatter.write(text + "\n")


class Command(TyperCommand):
    """Typer's own help shows Python's types, and loads a library to draw boxes round them."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        needed = [one for one in self.params if one.param_type_name == "argument" or one.required]
        return [*(_row(one)[0].replace(", --output", "") for one in needed), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        topics = defaultdict(list)
        for parameter in self.get_params(ctx):
            topic = "Arguments" if parameter.param_type_name == "argument" else "Options"
            topics[getattr(parameter, "rich_help_panel", None) or topic].append(_row(parameter))
        for topic, rows in topics.items():
            _write_table(formatter, topic, rows)


class Program(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        commands = [(name, one.help or "") for name, one in self.commands.items()]
        _write_table(formatter, "Commands", commands)
        _write_table(formatter, "Options", [_row(one) for one in self.get_params(ctx)])
