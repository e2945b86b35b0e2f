"""Renders templates/ as self-contained HTML pages. A page extends page.html and has no script or link."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from exogait_analysis.text import counted, duration, listed, number, printable


def render_page(template: str, **context: Any) -> str:
    """Every value is escaped, except the `Markup` that `plotting.svg_plot` makes."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_finalize,
    )
    environment.filters |= {"number": number, "counted": counted, "duration": duration, "listed": listed}
    return environment


def _finalize(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
