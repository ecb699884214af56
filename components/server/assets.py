"""Serves the page's style sheets and ES modules.

Their URLs hold one digest of them all, and modules import each other by relative paths. So a
browser may keep them for good, and can never run a module of one version beside one of another.
"""

import hashlib
import json
import mimetypes
from pathlib import Path

from flask import Flask, Response, abort

from ..text.languages import browser_words

ASSETS = Path(__file__).parents[2] / "assets"

# A later sheet overrides an earlier one.
STYLE_SHEETS = (
    "math-font",
    "page",
    "dash",
    "controls",
    "files",
    "lessons",
    "landscape",
    "data",
    "viewing",
)
# Windows's registry may call a script text/plain, and a browser then refuses it.
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}


def languages_tag() -> str:
    """What js/language.js reads."""
    words = json.dumps(browser_words(), ensure_ascii=False).replace("<", "\\u003c")
    return f'<script type="application/json" id="languages">{words}</script>'


def serve_assets(server: Flask, folder: Path = ASSETS) -> tuple[str, str]:
    """Add the files' route, and return the page's tags for the style sheets and for the modules.

    The files are read once, so that an upgrade changes nothing that a running server serves.
    """
    for suffix, kind in _TYPES.items():  # for the files that Dash and Flask serve
        mimetypes.add_type(kind, suffix)
    paths = sorted([*folder.glob("css/*.css"), *folder.glob("js/**/*.js")])
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    prefix = f"/assets/{hashlib.sha256(repr(files).encode()).hexdigest()[:12]}"

    @server.get(f"{prefix}/<path:name>")
    def versioned_asset(name: str) -> Response:
        if name not in files:
            abort(404)
        headers = {"Cache-Control": "public, max-age=31536000, immutable"}
        return Response(files[name], mimetype=_TYPES[Path(name).suffix], headers=headers)

    sheets = [f'<link rel="stylesheet" href="{prefix}/css/{name}.css">' for name in STYLE_SHEETS]
    # Without these a browser would learn of each import only from the module that names it.
    scripts = [
        f'<link rel="modulepreload" href="{prefix}/{name}">'
        for name in files
        if name.endswith(".js")
    ]
    scripts.append(languages_tag())
    scripts.append(f'<script type="module" src="{prefix}/js/main.js"></script>')
    return "\n".join(sheets), "\n".join(scripts)
