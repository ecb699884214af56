"""The checked description of a run, and batches of runs."""

from .batch import Batch, distinct_sites, search_seconds, state_width
from .canonical import value_text
from .family import Feature, Group
from .matching import Matched, data_of, matched
from .scenario import (
    Scenario,
    active_keys,
    as_at,
    declared_keys,
    factors_by_site,
    family_of,
    for_scan,
    given_keys,
    is_automatic,
    matters,
    offers,
    read_literally,
    rule_of,
    scan_base,
    shape_of,
    unambiguous,
    usual_factors,
)
