import pickle
import warnings

import pytest

from metapop_core import MetapopWarning, Scenario, measure, scan, simulate

DIVERGING = Scenario(equations="x' = r x^2", r=2, x0_1=1, sites=1, start="uniform", transient=0)


def the_warning_of(call):
    with pytest.warns(MetapopWarning) as caught:
        found = call()
    assert [each.filename for each in caught] == [__file__]
    return found, str(caught[0].message)


def test_a_failed_run_warns():
    run, text = the_warning_of(lambda: simulate(DIVERGING))
    assert text == run.failure == "The run diverges at generation 11."


def test_each_nan_is_named_in_one_warning():
    result, text = the_warning_of(lambda: measure(DIVERGING, "mean", "coherence", "slope"))
    assert text.splitlines() == [f"{x} is NaN. {result.reasons[x]}" for x in ("mean", "coherence")]


def test_a_scan_counts_its_cells():
    _, text = the_warning_of(lambda: scan(DIVERGING, "mean", over={"r": [0.5, 2, 2]}))
    assert text.startswith("mean is NaN in 2 of 3 cells. The run diverges")


def test_a_doubt_warns():
    s = Scenario(model="logistic", r=4, sites=1, start="uniform", x0_1=1.01, transient=0, steps=3)
    result, text = the_warning_of(lambda: measure(s, "mean"))
    assert text == f"mean is doubtful. {result.warnings['mean']}"


def test_a_sound_result_is_silent():
    s = Scenario(r=1, sites=2, transient=10)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert simulate(s).failure == ""
        assert not measure(s, "mean").reasons and not scan(s, "rho", over={"m": [0, 1]}).reasons


def test_the_functions_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps((simulate, measure, scan))) == (simulate, measure, scan)
