from playwright.sync_api import expect


def test_hosts_and_parasitoids_of_tema(user):
    user.open("/?sites=2")
    user.pick("do.example", "favoured_site")
    assert "K = 0.348" in user.verdict
    user.open(f"/?{user.scenario.replace(transient=100, lyapunov_steps=100, orbits=2)}")
    user.pick("of", "P")
    assert user.plot("heatmap", "plot.data[0].colorbar.title.text") == "Parasitoids"
    assert "Parasitoids" in user.plot("bifurcation", "plot.layout.yaxis.title.text")
    user.page.click("[role=switch][value=mu]")
    user.wait()
    expect(user.page.locator("[data-field=mu_2]")).to_contain_text("Parasitoids")
    user.type("mu_2", "0.2")
    assert (user.scenario.mu_1, user.scenario.mu_2) == (0.7, 0.2)
    user.page.click("[role=switch][value=mu]")
    user.wait()
    assert user.scenario.mu_2 == 0.7
    user.see("portrait")
    assert list(user.table("portrait")[0]) == ["time", "Hosts", "Parasitoids"]


def test_unequal_rates_are_not_described_as_a_product(user):
    user.open("/?model=host_parasitoid&r=2&c=3&sites=6&m_1=0.1&m_2=0.9")
    assert "Transverse number 0.89" in user.verdict
    assert "Λ" not in user.verdict


def test_age_classes_of_castro_and_silva(user):
    user.open("/scan")
    user.pick("do.example", "age_rates")
    assert "Unstable only through migration" in user.legend("scan")
    user.click_at("scan", 0.9, 0.1)
    assert user.path == "/patterns"
    assert "Destabilized by migration" in user.verdict
    user.type("classes", "3")
    user.drag("share_2", 1)
    assert (user.scenario.share_1, user.scenario.share_2) == (0.6, 0.4)
    user.type("share_1", "0.9")
    expect(user.page.locator("[data-field=share_1] .problem")).to_contain_text("above 1")
    user.see("pyramid")
    assert user.plot("pyramid", "plot.data[0].y") == ["Age 1", "Age 2", "Age 3"]


def test_nicholson_bailey_dies_out_alone_and_persists_on_a_lattice(user):
    user.open("/?sites=2")
    user.pick("do.example", "lone_site")
    assert "Parasitoids died out at generation 45" in user.verdict
    user.pick("do.example", "host_crystal")
    assert "died out" not in user.verdict
    user.pick("of", "P")
    assert min(float(row["density"]) for row in user.table("film")) > 0
