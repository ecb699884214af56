"""The HTML of a site's page. Its URLs are relative, so it works under any path."""

import base64
import html
import json
from collections.abc import Iterable, Mapping
from string import Template

from metapop_core.base import Message

from ..server.assets import STYLE_SHEETS, languages_tag
from ..text.languages import BROWSER, language_codes, language_of
from ..text.translation import translated

# The modules that know of a server or of Dash, and those that take their place.
REPLACED = {"js/transport.js": "site/transport.js", "js/adapters/dash.js": "site/renderer.js"}
_NOT_OF_THE_PAGE = ("site/worker.js", "site/runtime.js")

_TOO_OLD = Message(
    "This browser is too old to run Metapop: update it, or use a recent Chrome, Edge, Firefox or "
    "Safari."
)
_NO_HOST = Message(
    "A browser cannot run Metapop from a file: put its folder on a web host, or run "
    "python -m http.server in it."
)
_NO_SCRIPTS = Message("Metapop needs JavaScript, which is turned off in this browser.")
NOTICES = {"too_old": _TOO_OLD, "no_host": _NO_HOST, "no_scripts": _NO_SCRIPTS}

# The check is in the oldest JavaScript, as it is for browsers that can run nothing else here.
_PAGE = Template("""\
<!DOCTYPE html>
<html lang="en" data-static>
<head>
<meta charset="utf-8">
<script>
// Some hosts take the slash off a folder's address, and the links below are relative to it.
if (!/\\/(index\\.html)?$$/.test(location.pathname)) {
  history.replaceState(null, "", location.pathname + "/" + location.search + location.hash);
}
</script>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="strict-origin">
<title>Metapop</title>
<link rel="icon" href="data:image/svg+xml;base64,$icon">
<script type="importmap">$imports</script>
$links
</head>
<body>
<noscript><p class="unusable">$no_scripts</p></noscript>
<p class="unusable" id="too-old" role="alert" hidden>$too_old</p>
<p class="unusable" id="no-host" role="alert" hidden>$no_host</p>
<div id="frame"></div>
<script type="application/json" id="site">$settings</script>
$languages
<script>
(function () {
  var languages = JSON.parse(document.getElementById("languages").textContent);
  var linked = /[?&;]view[._]lang=(\\w+)/.exec(location.href);
  var own = languages[linked ? linked[1] : String(navigator.language).split("-")[0]];
  ["too-old", "no-host"].forEach(function (id) {
    var notice = document.getElementById(id);
    notice.textContent = (own && own.words && own.words[notice.textContent]) || notice.textContent;
  });
})();
if (location.protocol === "file:") document.getElementById("no-host").hidden = false;
else if (!(window.WebAssembly && window.Worker && window.DecompressionStream &&
    HTMLScriptElement.supports && HTMLScriptElement.supports("importmap"))) {
  document.getElementById("too-old").hidden = false;
}
</script>
<script type="module" src="$assets/site/start.js"></script>
<script type="module" src="$assets/js/main.js"></script>
</body>
</html>
""")


def page_html(
    assets: str, scripts: Iterable[str], settings: Mapping[str, object], icon: bytes
) -> bytes:
    """`assets` leads from the page to the folder of its `scripts`."""
    sheets = [*(f"css/{name}.css" for name in STYLE_SHEETS), "site/site.css"]
    links = [f'<link rel="stylesheet" href="{assets}/{name}">' for name in sheets]
    links += [
        f'<link rel="modulepreload" href="{assets}/{name}">'
        for name in scripts
        if name.endswith(".js") and name not in _NOT_OF_THE_PAGE
    ]
    imports = {f"{assets}/{old}": f"{assets}/{new}" for old, new in REPLACED.items()}
    # Without a script, no language can be chosen.
    without_scripts = (
        translated(_NO_SCRIPTS, language_of(code, BROWSER)) for code in language_codes()
    )
    return _PAGE.substitute(
        assets=assets,
        icon=base64.b64encode(icon).decode(),
        imports=json.dumps({"imports": imports}),
        links="\n".join(links),
        settings=json.dumps(settings).replace("<", "\\u003c"),
        too_old=html.escape(_TOO_OLD),
        no_host=html.escape(_NO_HOST),
        no_scripts="<br>".join(map(html.escape, dict.fromkeys(without_scripts))),
        languages=languages_tag(),
    ).encode()
