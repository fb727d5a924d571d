"""Renders self-contained HTML pages. Every value is escaped, so users' text stays text."""

import base64
from typing import Any

import jinja2

from emulator._base.resources import ASSETS


def render_page(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(ASSETS / "pages")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template(template).render(values)


def data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
