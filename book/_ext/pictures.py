"""Put a still figure on the site twice: as drawn, and as `narrow` redraws it for a phone."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb.core.render import MimeData, MimeRenderPlugin, NbElementRenderer
from narrow import METADATA_KEY, narrow_twin
from PIL import Image
from sphinx.application import Sphinx

# In a window wider than this, the smallest type of the wide drawing is at least 10 pixels.
NARROW_WINDOW = "screen and (max-width: 720px)"
IMAGE = re.compile(r'<img [^>]*src="(?P<folder>[./]*_images)/(?P<name>[^"]+)"[^>]*>')


class KeepNarrow(MimeRenderPlugin):
    """Write the narrow drawing, which came in an output's metadata, beside the wide one."""

    @staticmethod
    def handle_mime(
        renderer: NbElementRenderer, data: MimeData, inline: bool
    ) -> list[nodes.Element] | None:
        if data.mime_type != "image/png" or METADATA_KEY not in data.output_metadata:
            return None
        [image] = renderer.render_image(data)
        svg = data.output_metadata[METADATA_KEY]["svg"].encode()
        renderer.write_file([narrow_twin(Path(image["uri"])).name], svg, overwrite=True)
        return [image]


def offer_both(app: Sphinx, page: str, template: str, context: dict[str, Any], *_: Any) -> None:
    """Let the browser choose, and load a figure only when the reader nears it."""
    sources = {name: Path(app.srcdir, source) for source, name in app.builder.images.items()}

    def picture(image: re.Match[str]) -> str:
        source = sources[image["name"]]
        if source.suffix != ".png":
            return image[0]
        # With its size known, a figure that loads late does not push the text about.
        with Image.open(source) as opened:
            size = f'width="{opened.width}" height="{opened.height}"'
        wide = image[0].replace("<img ", f'<img loading="lazy" {size} ')
        if not narrow_twin(source).exists():
            return wide
        target = narrow_twin(Path(app.outdir, "_images", image["name"]))
        target.parent.mkdir(exist_ok=True)
        shutil.copyfile(narrow_twin(source), target)
        width, height = re.search(r'viewBox="0 0 (\S+) (\S+)"', target.read_text("utf-8")).groups()
        return (
            f'<picture><source media="{NARROW_WINDOW}" srcset="{image["folder"]}/{target.name}" '
            f'width="{float(width):.0f}" height="{float(height):.0f}">{wide}</picture>'
        )

    if "body" in context:
        context["body"] = IMAGE.sub(picture, context["body"])


def register(app: Sphinx) -> None:
    app.add_js_file("enlarge.js", loading_method="defer")
    app.connect("html-page-context", offer_both)
