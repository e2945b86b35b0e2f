"""The page in Chromium, on states that are hard to bring about in a live graph."""

import pytest

from exogait_core import AssistRequest, GaitState, load_rig, topics
from exogait_core.assistance import Command, Safety, SafetyState
from exogait_monitor.live_view import LiveView, RecorderStatus
from exogait_sim.simulate import simulate
from exogait_sync.offline import frames_of
from support.web import PHONE, browser_page, expect

pytestmark = pytest.mark.live

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def phone():
    with browser_page(PHONE) as page:
        yield page


def show(site, rig, text="all is well"):
    view = LiveView(load_rig(rig))
    for frame in frames_of(simulate(load_rig(rig), 0.5)):
        view.on_request(AssistRequest(GaitState(frame)), 0.0)
    view.safety = SafetyState(0.0, Safety.ACTIVE, detail=text)
    view.on_command(Command(0.5, 1, 0.1, Safety.ACTIVE), 0.0)
    view.recorder.put(RecorderStatus(True, text, 1.0, text), 0.0)
    view.on_diagnosis("a node", text, 0.0)
    site.state, site.traces = view.state(0.0) | {"actions": ["arm", "zero/left_crutch"]}, view.take_traces()


@pytest.mark.parametrize("rig", ["moses", "textile", "ferroelectret", "exosuit"])
def test_every_rig_fits_a_phone_with_the_stop_button_in_view(phone, serve, rig):
    site = serve(rig)
    show(site, rig, "a very long cause " * 30)
    phone.goto(site.url)
    expect(phone.locator("#sensors [data-status=valid]")).to_have_count(len(load_rig(rig).streams))
    phone.locator("footer").scroll_into_view_if_needed()
    expect(phone.locator("#stop")).to_be_in_viewport(ratio=1)
    expect(phone.get_by_text("does not replace a hardware stop")).to_be_in_viewport()
    assert phone.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_stall_or_a_lost_connection_takes_every_value_away(phone, serve):
    site = serve("moses")
    show(site, "moses")
    phone.goto(site.url)
    for fail in (lambda: setattr(site, "paused", True), site.close):
        site.paused = False
        expect(phone.locator("#safety")).to_have_text("Armed")
        expect(phone.locator("#crutches")).to_contain_text("N, down")
        fail()
        expect(phone.locator("#stale")).to_contain_text("No connection")
        expect(phone.locator("#safety")).to_have_text("Unknown")
        expect(phone.get_by_role("button", name="Arm", exact=True)).to_be_disabled()
        assert not any(
            character.isdigit()
            for character in "".join(phone.locator("td, dd, figcaption, .crutch").all_inner_texts())
        )
    phone.click("#stop")
    expect(phone.locator("#notice")).to_contain_text("NOT confirmed")


def test_a_rigid_exoskeleton_shows_steps_and_support_in_place_of_pulls(phone, site):
    show(site, "simulated")
    site.state["requested"] |= {"step": "left", "support_multiplier": 1.25}
    phone.goto(site.url)
    expect(phone.locator("#stepping")).to_be_visible()
    expect(phone.locator("#stepping td")).to_contain_text(["Left", "None", "1.25", "1.00"])
    expect(phone.locator("#pulling")).to_be_hidden()


def test_names_and_causes_stay_text(phone, site):
    (site.recordings / f"{MARKUP}2").mkdir(parents=True)
    (site.recordings / f"{MARKUP}2" / "walk.mcap").touch()
    show(site, "simulated", MARKUP)
    site.reply = False, MARKUP
    phone.goto(site.url)
    phone.click("[data-action=arm]")
    for place in ("#cause", "#recorder", "#recorder-problem", "#recordings", "#problems", "#notice"):
        expect(phone.locator(place)).to_contain_text(MARKUP)
    assert phone.locator("img").count() == 0


def test_a_token_is_asked_for_once_and_then_the_controls_work(phone, serve):
    site = serve("moses", token="a-token-only-for-tests")
    show(site, "moses")
    site.state["safety"]["safety"] = "disarmed"
    phone.goto(site.url)
    phone.get_by_label("Token").fill("a-token-only-for-tests")
    phone.keyboard.press("Enter")
    phone.get_by_role("button", name="Tare Left crutch").click()
    expect(phone.locator("#notice")).to_have_text("Tare Left crutch: done")
    phone.keyboard.press("Escape")
    expect(phone.locator("#notice")).to_have_text("STOP: done")
    assert [service for service, _ in site.calls] == [topics.zero_service("left_crutch"), topics.STOP]
    assert phone.url == site.url
