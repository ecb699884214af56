"""Whether sites or oscillators move together: in a run, and in theory."""
