"""Where in parameter space?"""

from ..examples import EXAMPLES
from ..panels import scan
from .page import Page

SCAN = Page(
    "/scan",
    "Scan",
    EXAMPLES["synchrony_region"].query,
    (scan.MAP,),
    promoted=("migration",),
    displays=("view.lyapunov",),
)
