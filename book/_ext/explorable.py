"""Put the figures of `tslib.plot.explorable` on the site, with the script that draws them."""

import json
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.core.render import MimeData, MimeRenderPlugin, NbElementRenderer
from sphinx.application import Sphinx

from tslib.plot._explorable import VEGA_LITE_MIME, VEGA_LITE_VERSION

VEGA_SCRIPT = "vega.js"
VEGA_NOTICE = (
    "/* Vega, Vega-Lite and Vega-Embed. Copyright University of Washington Interactive Data Lab."
    " BSD 3-Clause licence: https://github.com/vega/vega/blob/main/LICENSE */"
)


class KeepSpec(MimeRenderPlugin):
    """Carry a chart's spec into the document. myst-nb would skip it, with a warning."""

    @staticmethod
    def handle_mime(
        renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        if data.mime_type != VEGA_LITE_MIME:
            return None
        return [nodes.container(vega_lite=json.dumps(data.content))]


def packed(spec: dict[str, Any]) -> str:
    """The spec as the text of a script element, with each table's column names given once."""
    tables = {}
    for name, rows in spec.pop("datasets", {}).items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        values = [[row.get(column) for column in columns] for row in rows]
        tables[name] = {"columns": columns, "rows": values}
    text = json.dumps({"spec": spec, "tables": tables}, separators=(",", ":"))
    return text.replace("<", "\\u003c")  # Or "</script>" in a label would end the element.


def starting_values(spec: dict[str, Any]) -> str:
    """Where the sliders stand in the still, which cannot show them."""
    settings = []
    for param in spec["params"]:
        if isinstance(param.get("bind"), dict) and "name" in param["bind"] and "value" in param:
            settings.append(f"{param['bind']['name'].strip(' :=')}: {param['value']}")
    return "; ".join(settings)


def place_figures(app: Sphinx, doctree: nodes.document) -> None:
    """Show both the chart and its still, where myst-nb would choose one of a cell's formats."""
    for holder in [node for node in doctree.findall(nodes.container) if "vega_lite" in node]:
        spec = json.loads(holder["vega_lite"])
        formats = holder.parent.parent
        still = formats.next_node(nodes.image)
        still["alt"] = spec["description"]
        still["classes"].append("explorable-still")
        markup = (
            f'<p class="explorable-settings">{escape(starting_values(spec))}</p>'
            f'<script type="application/json">{packed(spec)}</script>'
        )
        figure = nodes.container(classes=["explorable"], is_div=True)
        figure += [still, nodes.raw("", markup, format="html")]
        formats.parent.replace(formats, figure)
        app.env.metadata[app.env.docname]["explorable"] = True


def load_scripts(app: Sphinx, page: str, *_: Any) -> None:
    if app.env.metadata.get(page, {}).get("explorable"):
        app.add_js_file(VEGA_SCRIPT, loading_method="defer")
        app.add_js_file("explorable.js", loading_method="defer")


def write_vega(app: Sphinx, error: Exception | None) -> None:
    needed = any(page.get("explorable") for page in app.env.metadata.values())
    if error or not needed or app.builder.format != "html":
        return
    # Imported here, so that its threads start only after Sphinx has forked its workers.
    import vl_convert

    bundle = vl_convert.javascript_bundle(vl_version=VEGA_LITE_VERSION)
    # The function keeps the bundle's short names from colliding with those of other scripts.
    script = f'{VEGA_NOTICE}\n(() => {{"use strict";\n{bundle}\n}})();\n'
    Path(app.outdir, "_static", VEGA_SCRIPT).write_text(script, encoding="utf-8")


def register(app: Sphinx) -> None:
    app.connect("doctree-read", place_figures)
    app.connect("html-page-context", load_scripts)
    app.connect("build-finished", write_vega)
