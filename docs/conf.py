"""Sphinx settings, and what derives the sidebar and the references from the index and the code."""

import re

import typer
from pygments.lexers import TextLexer
from sphinx.util.docutils import SphinxDirective

import assignbench
from assignbench.cli.app import build_app

project, release = "assignbench", assignbench.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
default_role, autodoc_typehints, autodoc_member_order = "literal", "none", "bysource"
napoleon_google_docstring = False
# Names that share a description, as in "time_limit, iterations", stay in one entry.
napoleon_use_param, napoleon_custom_sections = False, [("Attributes", "params_style")]
html_theme, html_title, html_show_copyright = "furo", "assignbench", False


class Commands(SphinxDirective):
    """A section for each command, with its help."""

    def run(self):
        group = typer.main.get_command(build_app())
        sections = []
        for name, command in group.commands.items():
            context = command.make_context(
                f"assignbench {name}", [], resilient_parsing=True, terminal_width=90
            )
            sections.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```")
        return self.parse_text_to_nodes("\n\n".join(sections), allow_section_headings=True)


def add_sidebar(app, page, source):
    """Each list of links in the index is a part of the sidebar, so the index is plain Markdown."""
    if page == "index":
        for part in source[0].split("\n## ")[1:]:
            options = [f":caption: {part.splitlines()[0]}", ":hidden:", ""]
            pages = re.findall(r"\(([\w-]+)\.md\)", part)
            source[0] += "\n".join(["", "```{toctree}", *options, *pages, "```", ""])


def keep_summary(app, what, name, member, options, lines):
    """Napoleon would take what comes before a colon in a property's summary for its type."""
    if what in ("property", "attribute") and lines:
        lines[0] = f": {lines[0]}"


def setup(app):
    app.connect("source-read", add_sidebar)
    app.connect("autodoc-process-docstring", keep_summary, priority=100)
    app.add_lexer("csv", TextLexer)
    app.add_directive("commands", Commands)
