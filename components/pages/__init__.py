"""The pages, by path, and all their panels, by name."""

from .lessons import LESSONS
from .one_site import ONE_SITE
from .oscillators import OSCILLATORS
from .patterns import PATTERNS
from .scan import SCAN
from .synchrony import SYNCHRONY

PAGES = {page.path: page for page in (SYNCHRONY, PATTERNS, ONE_SITE, OSCILLATORS, SCAN, LESSONS)}
PANELS = {panel.name: panel for page in PAGES.values() for panel in page.cards}
