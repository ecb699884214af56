"""Where a run ends: at rest, on a cycle, in chaos, extinct or beyond all bounds."""
