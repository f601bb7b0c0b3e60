"""What the actions refuse: each to the roles that lack its right, and each wrong request."""

import re
from dataclasses import replace
from datetime import date

import pytest

from gauges.comparator.registered import RegisteredGauge
from metrology.errors import InputError
from metrology.matching.pairing import MatchOptions
from rotorqc.actions import (
    company,
    copies,
    corrections,
    designs,
    gauges,
    guided_studies,
    motors,
    orders,
    users,
)
from rotorqc.actions.build_motor import build_motor
from rotorqc.actions.import_files import ImportOptions, plan_import
from rotorqc.actions.measure_rotor.loop import act
from rotorqc.actions.measure_rotor.session import GaugeSession
from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.actions.plant import Plant
from rotorqc.actions.roles import ROLE_WORDS, User
from rotorqc.actions.stock import StockChoice, chosen_stock
from rotorqc.design_file import design_text
from rotorqc.refusals import NotAllowed
from tests.synthetic.doors import DESIGN, FORM, Commands, Pages, readings
from tests.synthetic.station import HEADERS, SETUP, Inspector, post, standing

INSPECTOR, PLANNER, MANAGER = ROLE_WORDS
CHOICE, HERE = StockChoice(DESIGN), Workplace()
GAUGE = RegisteredGauge(
    name="", design="", kind="inner", master="", master_pi=0, certificate="", due=date.min
)


def refuse(*_):
    raise InputError("the role was allowed")


def correction(action):
    return lambda s: corrections.correct_rotor(s, s.require("I1"), action, "")


# Each action, with who may do it besides the quality manager, as docs/station.md says.
# Those that take a stock run within a transaction, and the others open their own.
ON_STOCK = {
    "measure": (lambda s: act(GaugeSession(s.records, "d", HERE), "t", {}), {INSPECTOR}),
    "hold": (correction("hold"), {INSPECTOR, PLANNER}),
    "void": (correction("void"), {INSPECTOR}),
    "release": (correction("release"), set()),
    "scrap": (correction("scrap"), set()),
    "take a check back": (lambda s: corrections.take_back_check(s.records, 1, ""), set()),
    "state a width": (lambda s: corrections.state_width(s, ""), set()),
    "replace a line": (lambda s: orders.replace_line(s.records, 1, 1, ("", "")), {PLANNER}),
    "cancel": (lambda s: orders.cancel_order(s.records, 1, ""), {PLANNER}),
    "build": (lambda s: build_motor(s, ("", "")), {INSPECTOR, PLANNER}),
    "feelers": (lambda s: motors.add_feeler_gap(s.records, 1, 0, ""), {INSPECTOR, PLANNER}),
    "take apart": (lambda s: motors.take_apart(s.records, 1, ""), set()),
    "save a design": (lambda s: designs.save_design(s.records, DESIGN, "", ""), set()),
    "revise": (lambda s: designs.revise(s.records, DESIGN, ""), set()),
    "follow files": (lambda s: designs.follow_files(s.records, []), set()),
    "save a gauge": (lambda s: gauges.save_gauge(s.records, GAUGE, DESIGN, is_new=True), set()),
    "begin a study": (
        lambda s: guided_studies.begin_study(s.records, GAUGE, DESIGN, 0, None),
        {INSPECTOR},
    ),
    "take a gauge": (lambda s: guided_studies.take_gauge(s.records, HERE, 1), {INSPECTOR}),
    "study reading": (
        lambda s: guided_studies.add_study_reading(s.records, HERE, 1, "", None),
        {INSPECTOR},
    ),
    "budget": (lambda s: guided_studies.write_into_budget(s.records, 1), set()),
    "company": (lambda s: company.set_company(s.records, ""), set()),
    "logo": (lambda s: company.set_logo(s.records, b""), set()),
}
ON_PLANT = {
    "import": (lambda p: plan_import(p, CHOICE, refuse), {PLANNER}),
    "import at gauge": (
        lambda p: plan_import(p, CHOICE, refuse, ImportOptions(at_gauge=True)),
        {INSPECTOR, PLANNER},
    ),
    "order": (lambda p: orders.create_order(p, CHOICE, MatchOptions()), {PLANNER}),
    "take replacements": (lambda p: orders.take_replacements(p, 1), {PLANNER}),
    "set a user": (lambda p: users.set_user(p, "", None), set()),
    "remove a user": (lambda p: users.remove_user(p, ""), set()),
    "back up": (lambda p: copies.back_up(p, p.database.path.with_name("copy.db")), set()),
    "export": (lambda p: copies.export(p, p.database.path.with_name("all.zip")), set()),
}
ROUTES = {
    "/desk/<name>": {INSPECTOR},
    "/desk/<name>/file": {INSPECTOR, PLANNER},
    "/indicator": {INSPECTOR},
    "/planner/file": {PLANNER},
    "/orders": {PLANNER},
    "/orders/<number:number>/lines/<number:line>": {PLANNER},
    "/orders/<number:number>/cancel": {PLANNER},
    "/motors": {INSPECTOR, PLANNER},
    "/motors/<number:motor_id>/gap": {INSPECTOR, PLANNER},
    "/rotors/<number:rotor_id>": {INSPECTOR},  # to make void
    "/set-up/studies": {INSPECTOR},
    "/set-up/studies/<number:number>": {INSPECTOR},
    "/set-up/design/preview": {INSPECTOR, PLANNER},
    "/sign-in": {INSPECTOR, PLANNER},
}


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "records.db")


def is_allowed(action, *arguments):
    try:
        action(*arguments)
    except InputError as error:
        return not isinstance(error, NotAllowed)
    return True


@pytest.mark.parametrize("role", ROLE_WORDS)
def test_every_action_against_every_role(pages, store, role):
    pages.take(readings(I1=0.0))
    plant = Plant(store, user=User("u", role))
    allowed = {name for name, (action, _) in ON_PLANT.items() if is_allowed(action, plant)}
    for name, (action, _) in ON_STOCK.items():
        with plant.records(writing=True) as records:
            allowed |= {name} if is_allowed(action, chosen_stock(records, CHOICE)) else set()
    every = ON_STOCK | ON_PLANT
    assert allowed == {name for name, (_, roles) in every.items() if role in {MANAGER, *roles}}


def signed_in(store, role):
    users.set_user(Plant(store), role, "long enough", role)
    pages = Pages(store, host="0.0.0.0")
    post(pages.client, "/sign-in", name=role, password="long enough")
    return pages


@pytest.mark.parametrize("role", ROLE_WORDS)
def test_every_route_that_writes_against_every_role(store, role):
    """A route that the table does not list must be the quality manager's alone."""
    client, fields = signed_in(store, role).client, {"token": "t", "action": "void"}
    rules = [
        rule.rule for rule in client.application.url_map.iter_rules() if "POST" in rule.methods
    ]
    rules.remove("/sign-out")
    allowed = {
        rule
        for rule in rules
        if client.post(re.sub("<.*?>", "1", rule), json=fields, headers=HEADERS).status_code != 403
    }
    assert allowed == {rule for rule in rules if role in {MANAGER, *ROUTES.get(rule, ())}}
    for path in ("/set-up/backup", "/set-up/export"):
        assert client.get(path).status_code == (200 if role == MANAGER else 403)


@pytest.mark.parametrize(("role", "status"), [(INSPECTOR, 403), (MANAGER, 200)])
def test_only_a_manager_undoes_a_confirmed_drift(store, role, status):
    inspector = Inspector(signed_in(store, role).client)
    inspector.start()
    inspector.measure("A", 0.004)
    inspector.check("0.009")
    inspector.act("undo")  # one stray reading is a slip
    inspector.type("0.009", "0.009", "0.000")
    inspector.act("undo")  # and so is the new zero
    inspector.act("undo", status)
    assert bool(standing(store, DESIGN, "A").measure_again) == (role == INSPECTOR)


def test_only_signing_in_and_out_touch_the_cookie(store):
    """So an answer to another tab, which was asked for earlier, cannot undo either."""
    client = signed_in(store, INSPECTOR).client
    for path in ("/indicator", "/desk/d", "/planner"):
        response = client.get(path)
        assert (response.status_code, response.headers.get("Set-Cookie")) == (200, None)
    post(client, "/sign-out")
    assert client.get("/").status_code == 401


def test_a_manager_keeps_their_own_rights(store):
    pages = signed_in(store, MANAGER)
    for fields, cause in (
        ({"name": MANAGER, "remove": "1"}, "your own rights"),
        ({"name": MANAGER, "role": PLANNER}, "your own rights"),
        ({"name": "nobody", "remove": "1"}, "no user"),
        ({"name": "new", "password": "1234567"}, "too short"),
        ({"name": "new"}, "too short"),
        ({"name": "", "password": "12345678"}, "is empty"),
        ({"name": "new", "password": "12345678", "role": "owner"}, "one of the roles"),
    ):
        assert cause in pages.post("/set-up/users", 422, **fields)["error"]
    assert list(users.all_users(Plant(store))) == [MANAGER]


@pytest.fixture
def ordered(pages):
    """Order 1 has I1 + O1 and I2 + O2, in either order. I3 + O3 are free, and I4 is too large."""
    pages.take(readings(I1=0.0, O1=0.0, I2=0.02, O2=0.02))
    pages.new_order(2)
    pages.take(readings(I3=0.0, O3=0.0, I4=0.06))
    return pages


def line_of(pages, inner):
    return f"/orders/1/lines/{[line[0] for line in pages.lines(1)].index(inner) + 1}"


def test_a_reason_answers_a_question_but_never_a_stop(ordered):
    assert "verdict “rework”" in ordered.build("I4", "O3", 422, reason="we are late")["error"]
    ordered.correct("O1", "hold")
    assert "put on hold" in ordered.build("I1", "O1", 422, reason="we are late")["error"]
    assert "reserved for another" in ordered.build("I1", "O3", 422)["error"]
    ordered.build("I1", "O3", reason="O1 is on hold")
    assert "already in a motor" in ordered.build("I3", "O3", 422, reason="again")["error"]


def test_what_building_refuses(ordered):
    ordered.build("I1", "O1", serial="M-1")
    for fields, cause in (
        ({"serial": "M-1"}, "has the serial M-1 already"),
        ({"serial": "I2"}, "is a rotor"),
        ({"serial": "Ь-2"}, "keyboard layout"),
        ({"serial": "M" * 65}, "over 64"),
        ({"roller_grade": "0.002"}, "need rollers of grade"),
        ({"operator": ""}, "Type your name"),
    ):
        assert cause in ordered.build("I3", "O3", 422, **fields)["error"]
    assert "not in this design's stock" in ordered.build("I3", "O9", 422)["error"]
    assert "cannot be built" in ordered.build("I3", "I4", 422)["error"]
    assert "No rotor has" in ordered.client.get("/assembly/pair?serial=I9").text
    assert "keyboard layout" in ordered.client.get("/assembly/pair?serial=Ш3").text


def test_what_an_order_refuses(ordered, commands, run, db):
    first, second = line_of(ordered, "I1"), line_of(ordered, "I2")
    assert "no stopped line" in run.refusal("order", "replace", 1, "--db", db, "--by", "P")
    assert "no longer free" in ordered.post(first, 422, inner="I1", outer="O2")["error"]
    assert "cannot be paired" in ordered.post(first, 422, inner="I4", outer="O1")["error"]
    ordered.build("I1", "O1")
    for path in (first, "/orders/1/lines/3"):
        assert "built or cancelled" in ordered.post(path, 422, inner="I3", outer="O3")["error"]
    assert ("I1", "O1", "built") in commands.lines(1)
    assert "Give a reason" in ordered.post("/orders/1/cancel", 422)["error"]
    ordered.cancel(1)
    assert "built or cancelled" in ordered.post(second, 422, inner="I3", outer="O3")["error"]
    assert "already cancelled" in ordered.post("/orders/1/cancel", 422, reason="x")["error"]
    assert "no order 2" in ordered.post("/orders/2/cancel", 422, reason="x")["error"]


@pytest.mark.parametrize("serial", ["I1", "O1"])
def test_a_held_rotor_of_either_kind_lists_its_motor(ordered, commands, serial):
    ordered.build("I1", "O1", serial="M-1")
    ordered.build("I2", "O2", serial="M-2")
    assert ordered.in_doubt() == set()
    notes = commands.json("records hold", serial, "--reason", "x", "--by", "Q")["notes"]
    assert (ordered.in_doubt(), notes) == ({"M-1"}, ["Motors in doubt: M-1 (I1 + O1)"])


def test_what_a_motor_refuses(ordered, commands):
    path = f"/motors/{ordered.build('I1', 'O1')['motor']}"
    for gap in ("-0.001", "1", "forty"):
        assert "in mm" in ordered.post(f"{path}/gap", 422, gap=gap)["error"]
    ordered.post(f"{path}/gap", gap="0.04")
    assert "has a gap already" in ordered.post(f"{path}/gap", 422, gap="0.05")["error"]
    assert "Give a reason" in ordered.post(f"{path}/take-apart", 422)["error"]
    assert "neither a motor" in commands.refusal("records take-apart", "I2", "--reason=x", "--by=Q")
    ordered.take_apart("I1")
    assert "already taken apart" in ordered.post(f"{path}/take-apart", 422, reason="x")["error"]
    assert "no such motor" in ordered.post("/motors/9/take-apart", 422, reason="x")["error"]


def test_what_a_guided_study_refuses(pages):
    def refusal(**fields):
        return pages.post("/set-up/studies/1", 422, **{"taken": "0"} | fields)["error"]

    pages.register(65.740)
    pages.post("/set-up/studies", gauge="G1", trials="10")
    pages.post("/set-up/studies/1", action="start")
    assert "moved on" in refusal(text="0.001", taken="1")
    assert "not wanted" in refusal(action="undo")
    assert "not a reading" in refusal(text="I1")
    assert "over 1 mm" in refusal(text="1.001")
    assert "not complete" in pages.post("/set-up/studies/1/budget", 422)["error"]
    for taken in range(10):
        pages.post("/set-up/studies/1", text=f"0.00{taken % 3}", taken=str(taken))
    pages.revise(inner_pitch_radius=29.771)
    assert "other sizes" in pages.post("/set-up/studies/1/budget", 422)["error"]
    pages.register(65.740)
    Inspector(pages.client).start(gauge="G1")
    assert "another screen" in refusal(action="undo", taken="10")


def test_what_the_gauge_refuses(pages):
    inspector, other = Inspector(pages.client), Inspector(pages.client, "other")
    assert "Choose the design" in inspector.act("setup", 422, **SETUP | {"kind": "both"})["error"]
    inspector.start(gauge="G9")
    assert "no alarm" in inspector.act("alarm", 422)["error"]
    assert "no rotor to measure" in inspector.act("remeasure", 422)["error"]
    inspector.type("A")
    assert "no reading" in inspector.act("undo", 422)["error"]
    inspector.type(*["0.001"] * 9)
    refusal = other.act("setup", 422, **SETUP | {"gauge": "G9", "design": "PRG-22 15/16"})
    assert "still wait for a check" in refusal["error"]
    inspector.check("0.000")
    inspector.type("A")
    assert "before the last master check" in inspector.act("undo", 422)["error"]
    inspector.act("cancel")
    assert "no reading" in inspector.act("undo", 422)["error"]
    pages.register(65.740, retired="1")
    assert "is retired" in other.act("setup", 422, **SETUP | {"gauge": "G1"})["error"]


def test_what_designs_and_their_stocks_refuse(pages, commands, run, write, db):
    assert (
        "Give the design a name"
        in pages.post("/set-up/design", 422, **FORM | {"name": ""})["error"]
    )
    assert "Nothing has changed" in pages.post("/set-up/design", 422, **FORM, revision="0")["error"]
    assert "No rotor has" in pages.client.get("/history?serial=I1").text
    pages.revise("Wider", inner_width=20)
    pages.take(readings(I1=0.0, O1=0.0), design="Wider")
    commands.take(readings(I1=0.01, I2=0.0))
    assert "different designs" in pages.client.get("/assembly/pair?serial=I2&serial=O1").text
    wider = Commands(run, write, db, write("w.toml", design_text(replace(DESIGN, width=20.0))))
    assert "with and without" in wider.refusal("records state-width", "--reason=x", "--by=Q")
    study = "study", "type1", "--design=prg22-9-10", "--db", db, "--reference=65.74"
    assert "several rotors" in run.refusal(*study)
    pages.revise(gap_min=0, gap_max=0.001)  # the set binds below 0.0019
    assert "No pair can fit" in commands.refusal("order new", "--by=P")
