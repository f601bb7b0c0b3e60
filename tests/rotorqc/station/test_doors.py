"""Every door gives one answer. The nominal П are 65.7395 (inner) and 65.7852 (outer)."""

import random
from dataclasses import replace

import pytest

import rotorqc
from metrology.design import Window
from rotorqc.actions.designs import follow_files
from rotorqc.actions.plant import Plant
from rotorqc.design_file import design_text
from tests.synthetic.doors import DESIGN, Commands, readings
from tests.synthetic.station import SETUP, Inspector, lot

GOOD_PAIR = readings(I1=0.01, O1=0.01)  # a gap of 0.045 … 0.047
WIDE = replace(DESIGN, gap=Window(0.02, 0.09))


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "records.db")


def test_a_file_rests_on_the_registered_master_at_both_doors(commands, pages):
    pages.register(65.770)
    assert commands.take(readings(I1=0.02)) == {"I1": "rework"}  # 65.79 is over 65.78
    pages.take(readings(I2=0.02))
    assert [pages.verdict("I1"), pages.verdict("I2")] == ["rework", "rework"]
    assert commands.json("inspect")["parts"][0]["pi"] == commands.json("inspect")["parts"][1]["pi"]


def test_several_masters_need_a_choice_at_both_doors(commands, pages, write):
    pages.register(65.770)
    pages.register(65.730, "G2")
    file = write("t.csv", readings(I1=0.02))
    assert "G1, G2" in commands.refusal("inspect", file)
    assert "G1, G2" in pages.take(readings(I1=0.02), 422)["error"]
    assert "G3 is not a gauge" in commands.refusal("inspect", file, "--gauge", "G3")
    assert "G3 is not a gauge" in pages.take(readings(I1=0.02), 422, gauge="G3")["error"]
    assert commands.take(readings(I1=0.02), "--gauge", "G2") == {"I1": "accept"}
    assert commands.take(readings(O1=0.0)) == {"O1": "accept"}  # no outer gauge is registered
    assert "--gauge goes with" in commands.refusal("inspect", "--gauge", "G2")


@pytest.mark.parametrize(("days", "status"), [(0, 200), (-1, 422)])
def test_a_master_serves_until_its_last_day_at_every_door(commands, pages, write, days, status):
    pages.register(65.740)
    commands.take(readings(I0=0.0))
    inspector = Inspector(pages.client)
    inspector.start(gauge="G1")
    pages.register(65.740, days=days)
    answers = [
        pages.take(readings(I1=0.0), status),
        pages.take(readings(I2=0.0), status, path="/desk/desk/file"),
        inspector.type("I3", status=status),
    ]
    if status == 422:
        assert all("ran out" in answer["error"] for answer in answers)
        assert "ran out" in commands.refusal("inspect", write("t.csv", readings(I4=0.0)))
    else:
        assert commands.take(readings(I4=0.0)) == {"I4": "accept"}
    assert commands.take(readings(I0=0.0, O1=0.0)) == {"I0": "accept", "O1": "accept"}


def test_a_gauge_that_is_registered_later_stops_a_screen_without_one(pages):
    inspector = Inspector(pages.client)
    inspector.start()
    pages.register(65.770)
    assert "Press F9" in inspector.type("I1", status=422)["error"]


def test_a_file_at_the_gauge_is_judged_by_the_revision_in_force(pages):
    Inspector(pages.client).start()
    pages.revise(inner_pi_max=65.745)
    shown = pages.take(readings(I1=0.01), path="/desk/desk/file", preview="")["preview"]
    assert "too much metal" in shown


def test_tightened_limits_reach_the_commands(commands, pages):
    commands.take(GOOD_PAIR)
    number = commands.new_order(1)
    assert commands.certificate("I1", "O1")["conforms"]
    pages.revise(inner_pi_max=65.745)
    assert not commands.certificate("I1", "O1")["conforms"]
    assert commands.lines(number) == pages.lines(number) == [("I1", "O1", "stopped")]
    commands.cancel(number)
    assert "No pair" in commands.refusal("order new", "--by", "P")


def test_a_design_file_never_overrules_the_revision_in_silence(commands, pages, run, write, db):
    pages.revise(inner_pi_max=65.745)
    by_file = Commands(run, write, db, write("d.toml", design_text(DESIGN)))
    for result in (
        by_file.json("inspect", write("t.csv", GOOD_PAIR)),
        by_file.json("inspect"),
        by_file.json("match"),
        by_file.certificate("I1"),
        by_file.certificate("I1", "O1"),
    ):
        assert str(result).count("inner.pi_max 65.78 → 65.745") == 1
    assert by_file.verdicts()["I1"] == "rework"
    assert "not used" not in str(commands.json("inspect"))


@pytest.mark.parametrize("name", [DESIGN.name, "A copy"])
def test_a_file_that_is_used_says_how_it_differs_from_the_station(pages, run, write, db, name):
    if name != DESIGN.name:
        pages.revise(gap_min=0.021)
    by_file = Commands(run, write, db, write("d.toml", design_text(replace(WIDE, name=name))))
    by_file.take(readings(I1=0.0, O1=0.03))  # a gap of 0.076
    certificate = by_file.certificate("I1", "O1")
    assert (certificate["conforms"], "gap.max 0.09 → 0.07" in str(certificate)) == (True, True)
    number = by_file.new_order(1)
    assert by_file.lines(number) == pages.lines(number) == [("I1", "O1", "open")]
    assert pages.scan("I1", "O1")["answer"] == "go"


def test_the_file_that_a_station_starts_with_is_in_force_for_the_commands(commands, store):
    with Plant(store).records(writing=True) as records:
        follow_files(records, [replace(DESIGN, gap=Window(0.02, 0.04))])
    commands.take(GOOD_PAIR)
    assert commands.pairs() == set()


def test_another_design_of_the_same_sizes_does_not_free_a_stopped_line(
    commands, pages, run, write, db
):
    commands.take(GOOD_PAIR)
    number = pages.new_order(1)
    pages.revise(gap_max=0.04)
    pages.revise("Wide", gap_max=0.09)
    assert pages.lines(number) == [("I1", "O1", "stopped")]
    assert [pages.scan("I1", "O1", design=name)["answer"] for name in ("", "Wide")] == ["stop"] * 2
    assert "not inside" in pages.build("I1", "O1", 422, design="Wide", reason="hurry")["error"]
    wide = Commands(run, write, db, write("w.toml", design_text(replace(WIDE, name="Wide"))))
    assert not wide.certificate("I1", "O1")["conforms"]
    pages.cancel(number)
    assert pages.scan("I1", "O1")["answer"] == "stop"  # by the design that they were measured under
    assert pages.scan("I1", "O1", design="Wide")["answer"] == "go"
    pages.take(readings(O2=0.01), design="Wide")
    assert "Choose the design" in pages.client.get("/assembly/pair?serial=I1&serial=O2").text


def test_a_wider_window_does_not_take_a_motor_out_of_doubt(commands, pages):
    commands.take(GOOD_PAIR)
    motor = pages.build("I1", "O1", serial="M1")["motor"]
    pages.post(f"/motors/{motor}/gap", gap="0.075")
    pages.revise(gap_max=0.2)
    assert pages.in_doubt() == commands.in_doubt() == {"M1"}
    certificate = commands.certificate("I1", "O1")
    assert (pages.conforms(motor), certificate["conforms"]) == (False, False)
    assert "gap.max 0.07 → 0.2" in str(certificate["notes"])


@pytest.mark.parametrize(("stored", "new"), [("Ab-1", "AB-1"), ("Ротор-абвгд1", "рОТОР-абвгд1")])
def test_a_serial_in_another_case_is_refused_at_every_door(commands, pages, write, stored, new):
    commands.take(readings(**{stored: 0.0}))
    inspector, table = Inspector(pages.client), readings(**{new: 0.0})
    inspector.start()
    refusals = {
        commands.refusal("inspect", write("t.csv", table)).removeprefix("Error: ").strip(),
        pages.take(table, 422)["error"],
        inspector.type(new, status=422)["error"],
    }
    assert ["only in case" in refusal for refusal in refusals] == [True]


class Job:
    """A random job, each step through any door that offers it, beside a model of its verdicts.

    Sizes lie on a grid of 10 µm and limits half way between, so that no guard band matters.
    """

    def __init__(self, seed, commands, pages, write):
        self.chance, self.commands, self.pages = random.Random(seed), commands, pages
        self.write, self.sizes, self.blocked = write, {}, {}
        self.orders, self.motors = [], {}
        self.pi_max, self.master = 65.775, 65.740
        pages.revise(inner_pi_max=self.pi_max)
        pages.register(self.master)
        Inspector(pages.client).start(gauge="G1")

    @property
    def door(self):
        return self.chance.choice([self.commands, self.pages])

    def take(self):
        n, size = len(self.sizes), lambda: self.chance.randint(-2, 3) / 100
        new = {f"{kind}{n + k}": size() for k in range(2) for kind in "IO"}
        self.sizes |= new
        if self.chance.random() < 0.3:
            self.pages.take(readings(**new), path="/desk/desk/file")
        else:
            self.door.take(readings(**new))

    def correct(self):
        serial = self.chance.choice(sorted(self.sizes))
        is_built = any(serial in rotors for rotors in self.motors.values())
        if self.blocked.pop(serial, None):
            return self.door.correct(serial, "release")
        self.blocked[serial] = "hold" if is_built else self.chance.choice(["hold", "scrap"])
        return self.door.correct(serial, self.blocked[serial])

    def revise(self):
        self.pi_max = self.chance.choice(sorted({65.755, 65.765, 65.775} - {self.pi_max}))
        self.pages.revise(inner_pi_max=self.pi_max, gap_max=self.chance.choice([0.05, 0.07]))

    def certify_master(self):
        self.master = self.chance.choice([65.730, 65.740, 65.750])
        self.pages.register(self.master)

    def order(self):
        if self.commands.pairs():
            self.orders.append(self.door.new_order(2))

    def mend_order(self):
        if self.orders and "replacement': {" in str(
            self.commands.run.json("order", "show", self.orders[-1], "--db", self.commands.db)
        ):
            self.door.replace(self.orders[-1])
        elif self.orders:
            self.door.cancel(self.orders.pop())

    def build(self):
        lines = [line for number in self.orders for line in self.pages.lines(number)]
        for inner, outer, _ in [line for line in lines if line[2] == "open"][:1]:
            motor = self.pages.build(inner, outer)["motor"]
            self.motors[motor] = inner, outer
            self.pages.post(f"/motors/{motor}/gap", gap="0.06" if motor % 2 else "0.04")

    def take_apart(self):
        """Only a motor whose gap by feelers is in every window, so that its rotors stay good."""
        for motor in [number for number in self.motors if number % 2 == 0][:1]:
            self.door.take_apart(self.motors.pop(motor)[0])

    def expected(self, serial):
        if self.blocked.get(serial) == "scrap":
            return "reject"
        is_over = serial[0] == "I" and self.master + self.sizes[serial] > self.pi_max
        return "uncertain" if serial in self.blocked else "rework" if is_over else "accept"

    def check(self):
        commands, pages = self.commands, self.pages
        expected = {serial: self.expected(serial) for serial in self.sizes}
        assert commands.verdicts() == {s: pages.verdict(s) for s in self.sizes} == expected
        assert commands.pairs() == pages.pairs()
        for number in self.orders:
            lines = commands.lines(number)
            assert lines == pages.lines(number)
            for inner, outer, state in lines:
                if state in ("open", "stopped"):
                    is_go = pages.scan(inner, outer)["answer"] == "go"
                    conforms = commands.certificate(inner, outer)["conforms"]
                    assert is_go == conforms == (state == "open")
        in_doubt = pages.in_doubt()
        assert in_doubt == commands.in_doubt()
        for motor, rotors in self.motors.items():
            conforms = commands.certificate(*rotors)["conforms"]
            assert conforms == pages.conforms(motor) == (f"№{motor}" not in in_doubt)

    def check_python(self):
        """The Python interface has no records, so it is given the design with today's master."""
        text = self.pages.get("/set-up/design.toml", name=DESIGN.name).text
        text = text.replace("[gauge.inner]", f"[gauge.inner]\nmaster_pi = {self.master}")
        design = rotorqc.load_design(self.write("today.toml", text))
        stored = lot(self.pages.store, DESIGN).parts
        free = {m.serial: self.sizes[m.serial] for m in (part.measurement for part in stored)}
        free = {serial: size for serial, size in free.items() if serial not in self.blocked}
        parts = rotorqc.inspect(design, self.write("free.csv", readings(**free)))
        assert {part.serial: part.verdict for part in parts} == {s: self.expected(s) for s in free}
        assert len(rotorqc.match(design, parts).pairs) == len(self.commands.pairs())


@pytest.mark.parametrize("seed", range(2))
def test_a_job_through_mixed_doors_has_one_answer(commands, pages, write, seed):
    job = Job(seed, commands, pages, write)
    steps = [job.take, job.correct, job.revise, job.certify_master, job.order, job.build]
    steps += [job.mend_order, job.take_apart]
    for step in (job.take, job.take, job.order, job.build, job.build):
        step()
    for _ in range(2):
        for step in job.chance.sample(steps, len(steps)):
            step()
            job.check()
    job.take()
    job.check_python()


def test_stating_a_width_keeps_the_masters_and_another_size_asks_for_them(commands, pages, write):
    pages.register(65.770)
    pages.revise(inner_width=20)
    assert commands.take(readings(I1=0.02)) == {"I1": "rework"}
    assert Inspector(pages.client).start(gauge="G1")["step"] == "serial"
    pages.revise(inner_pitch_radius=29.771)
    assert "have changed since" in commands.refusal("inspect", write("t.csv", readings(I2=0.02)))
    refusal = Inspector(pages.client, "other").act("setup", 422, **SETUP)
    assert "have changed since" in refusal["error"]


def test_a_gauge_serves_every_design_of_its_sizes(pages):
    pages.register(65.770)
    pages.revise("Wide", gap_max=0.09)
    inspector = Inspector(pages.client)
    inspector.start(design="Wide", gauge="G1")
    assert 'class="rework"' in inspector.measure("I1", 0.02)["html"]


def test_a_master_that_two_gauges_share_has_its_last_date(pages):
    pages.register(65.740, "G1", master="M")
    pages.register(65.740, "G2", master="M", days=-1)
    assert "ran out" in pages.take(readings(I1=0.0), 422)["error"]
    pages.post("/set-up/studies", gauge="G1", trials="10")
    assert "ran out" in pages.post("/set-up/studies/1", 422, action="start")["error"]


@pytest.mark.parametrize(("pi_max", "answer"), [(65.745, "stop"), (65.8, "go")])
def test_the_bench_judges_by_a_commands_design_file(pages, run, write, db, pi_max, answer):
    text = design_text(replace(DESIGN, name="Mine")).replace("65.78\n", f"{pi_max}\n")
    Commands(run, write, db, write("d.toml", text)).take(GOOD_PAIR)
    scanned = pages.scan("I1", "O1")
    assert (scanned["answer"], pages.verdict("I1") == "accept") == (answer, answer == "go")
    pages.post("/motors", 200 if answer == "go" else 422, **scanned["build"])


def test_a_motor_of_a_commands_design_file_has_one_answer(commands, pages, run, write, db):
    by_file = Commands(run, write, db, write("d.toml", design_text(DESIGN).split("[gauge")[0]))
    by_file.take(readings(I1=0.0, O1=0.021))  # it fits only without a guard band
    by_file.new_order(1)
    motor = pages.build("I1", "O1")["motor"]
    answers = [door.certificate("I1", "O1")["conforms"] for door in (commands, by_file)]
    assert [*answers, pages.conforms(motor)] == [True] * 3


def test_an_old_download_does_not_replace_the_revision_in_force(pages, store):
    pages.revise("Mine")
    pages.revise("Mine", gap_max=0.06)
    for gap_max, words in ((0.07, "was not used"), (0.08, "is now revision 3")):
        with Plant(store).records(writing=True) as records:
            [notice] = follow_files(
                records, [replace(DESIGN, name="Mine", gap=Window(0.02, gap_max))]
            )
        assert words in notice


def test_two_new_serials_may_not_differ_only_in_case(pages):
    assert "only in case" in pages.take(readings(Ia=0.0, IA=0.01), 422)["error"]
