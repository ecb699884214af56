from playwright.sync_api import expect

from components.compute.policy import Allowance, Policy
from metapop_core.base import Cost
from tests.components.waiting import until


def test_work_that_outruns_its_estimate_can_be_cancelled(user, app, monkeypatch):
    monkeypatch.setattr(Policy, "allowance", Allowance(grace_seconds=0.2))
    monkeypatch.setattr("metapop_core.analysis.scans.scan.Plan._cost_of", lambda *_: Cost(1e-6))
    pool, status = app.server.extensions["metapop"].jobs.pool, user.page.locator("#scan .status")
    slow = "sites=2000&transient=100000&view.quantity=error&view.x_count=4&view.y_count=4"
    user.page.goto(f"{user.base}/scan?{slow}")
    expect(status).to_contain_text("so far. How long it will take is not known", timeout=60_000)
    until(pool.process_ids)
    user.press("Cancel")
    expect(status).to_contain_text("Cancelled")
    assert pool.process_ids() == []
