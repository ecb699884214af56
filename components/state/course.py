"""The built-in lessons, in the order and the parts of a course."""

from metapop_core.base import Message

# Links hold these names, so they never change.
COURSE = {
    Message("Persistence"): ("levins", "sources", "reserves", "chance"),
    Message("Chaos and synchrony"): ("chaos", "synchrony", "networks", "two_scales", "extinction"),
    Message("Patterns and species"): ("patterns", "species"),
    Message("Continuous time"): (
        "tipping",
        "delays",
        "predators",
        "epidemics",
        "outbreaks",
        "master_stability",
        "turing_kuramoto",
    ),
    Message("Models and data"): ("fitting", "weather", "surveys"),
}
