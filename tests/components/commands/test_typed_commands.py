def test_notes_on_typed_equations_go_to_standard_error(run):
    status, out, err = run("measure", "model=custom&equations=X' = r x", "slope")
    assert status == 0
    assert "x and X differ only in case" in err
    assert "differ" not in out


def test_simulate_warns_of_a_negative_density_on_standard_error(run):
    query = "model=logistic&sites=1&start=uniform&x0_1=0.5&transient=0&steps=5&r="
    status, out, err = run("simulate", query + "4.2")
    assert (status, len(out.splitlines())) == (0, 6)
    assert "negative at generation 2," in err
    assert run("simulate", query + "3.9")[2] == ""
