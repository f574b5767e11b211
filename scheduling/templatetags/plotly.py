"""Loads Plotly in a way that the content security policy allows."""

import re
from functools import cache
from pathlib import Path

from django import template
from django.contrib.staticfiles import finders
from django.templatetags.static import static
from django.utils.html import format_html, format_html_join

SCRIPT = "plotly/plotly.min.js"

register = template.Library()


@register.simple_tag
def plotly_script() -> str:
    """`plotting.js` runs it once the page is there.

    Plotly writes inline styles for its maps, which we do not use, unless an element has their id already.
    """
    stand_ins = format_html_join("", '<meta id="{}">', ([name] for name in _style_ids()))
    return format_html('{}<link id="plotly" rel="preload" as="script" href="{}">', stand_ins, static(SCRIPT))


@cache
def _style_ids() -> list[str]:
    source = Path(str(finders.find(SCRIPT))).read_text(encoding="utf-8")
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', source)
