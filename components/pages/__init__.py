"""The pages, by path, and all their panels, by name."""

from .data import DATA
from .landscape import LANDSCAPE
from .lessons import LESSONS
from .one_site import ONE_SITE
from .oscillators import OSCILLATORS
from .patterns import PATTERNS
from .scan import SCAN
from .synchrony import SYNCHRONY

_IN_ORDER = (SYNCHRONY, PATTERNS, LANDSCAPE, ONE_SITE, OSCILLATORS, SCAN, DATA, LESSONS)
PAGES = {page.path: page for page in _IN_ORDER}
PANELS = {panel.name: panel for page in PAGES.values() for panel in page.cards}
