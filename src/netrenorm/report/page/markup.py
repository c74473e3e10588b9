"""What both kinds of page are written with: the templates, and figures to embed."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape
from PIL import Image

TEMPLATES = Path(__file__).with_name("templates")

_WIDEST, _MOST_BYTES = 1400, 130_000
_TITLES = {
    "network_levels": "The network, from fine to coarse",
    "carried": "Skill by level",
    "renormalized": "Renormalized fitness and distances",
    "delta_by_level": "δ by level",
}


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["keys_as_code"] = keys_as_code
    return environment.get_template(template).render(values)


def keys_as_code(sentence: str) -> Markup:
    """
    >>> str(keys_as_code("Try `fit: degrees` on <b>."))
    'Try <code>fit: degrees</code> on &lt;b&gt;.'
    """
    parts = sentence.split("`")
    if len(parts) % 2 == 0:
        return escape(sentence)
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if k % 2 else part for k, part in enumerate(parts))


def shown_figure(
    folder: Path, stem: str, formats: Sequence[str], captions: Mapping[str, str], embed: bool = True
) -> dict[str, Any]:
    """`stem` is the figure's path from the page's `folder`, without a suffix."""
    name = Path(stem).name
    return {
        "title": _TITLES.get(name, name.replace("_", " ").capitalize()),
        "caption": captions[name],
        "files": {suffix: f"{stem}.{suffix}" for suffix in formats},
        # A browser shows these two inside a page. A PDF can only be linked.
        "image": next((f"{stem}.{s}" for s in ("png", "svg") if s in formats), None),
        "embedded": _embedded(folder / f"{stem}.png") if embed and "png" in formats else None,
    }


def _embedded(file: Path) -> str:
    """The picture as a data address of bounded size, whatever its resolution."""
    with Image.open(file) as whole:
        picture = Image.new("RGB", whole.size, "white")
        picture.paste(whole, mask=whole.convert("RGBA"))
    width = min(picture.width, _WIDEST)
    while True:
        picture.thumbnail((width, 2 * width))
        content = io.BytesIO()
        picture.save(content, "webp", quality=75, method=1)
        if content.tell() <= _MOST_BYTES:
            return f"data:image/webp;base64,{base64.b64encode(content.getvalue()).decode()}"
        width = int(0.95 * picture.width * (_MOST_BYTES / content.tell()) ** 0.7)
