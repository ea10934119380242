"""The commands, as one typer application."""

from importlib import import_module
from typing import Annotated

import typer

import assignbench

COMMANDS = [
    "inspect",
    "solve",
    "bound",
    "verify",
    "compare",
    "tune",
    "report",
    "audit",
    "reproduce",
    "methods",
    "generate",
    "convert",
    "fetch",
    "compile",
]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"assignbench {assignbench.__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Measure heuristics for assignment problems against proven optima and bounds.

    Try `assignbench compare demo`. Exit codes: 0 done, 1 a check failed, 2 bad input,
    130 interrupted.
    """


def build_app() -> typer.Typer:
    """The application, with the function of the same name from each command's module."""
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_overview)
    for name in COMMANDS:
        app.command(name)(getattr(import_module(f"assignbench.cli.{name}"), name))
    return app


def run(arguments: list[str]) -> int:
    """Carry out a command; its exit code."""
    try:
        return build_app()(arguments or ["--help"], "assignbench", standalone_mode=False) or 0
    except typer.Abort:
        raise KeyboardInterrupt from None
