"""Reading old readings again must not undo what has happened to a rotor since."""

from dataclasses import replace

import pytest

from rotorqc.actions.build_motor import build_motor
from rotorqc.actions.motors import add_feeler_gap
from rotorqc.design_file import load_design
from rotorqc.storage.opening import open_database
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import stock_of

LIMITS = "pi_min = 65.70\npi_max = 65.78\n"
GRADES = "roller_grades = [-0.004, 0.004]"
BAD = -0.09
PRG_9_INNER = 65.7400  # the nominal П


class Plant:
    """One design file and one database, used from the command line."""

    def __init__(self, run, write, db):
        self.run, self.write, self.db = run, write, db
        self.change()

    def change(self, inner="", tail="", sizes=PRG_9):
        self.design = self.write("d.toml", sizes.toml(inner=LIMITS + inner, outer=GRADES) + tail)

    def table(self, time="", **rotors):
        rows = [
            f"{serial},{'outer' if serial[0] == 'O' else 'inner'},{n},{value + n % 2 / 1000},{time}"
            for serial, value in rotors.items()
            for n in range(1, 11 if serial[0] == "O" else 10)
        ]
        return self.write("t.csv", "\n".join(["serial,rotor,position,reading,time", *rows]))

    def take(self, time="", **rotors):
        found = self.json("inspect", self.table(time, **rotors))
        return {part["serial"]: part["verdict"] for part in found["parts"]}

    def json(self, command, *more):
        return self.run.json(*command.split(), self.design, *more, "--db", self.db)

    def refusal(self, **rotors):
        return self.run.refusal("inspect", self.design, self.table(**rotors), "--db", self.db)

    def build(self, inner, outer, gap=None, grade=None):
        design = load_design(self.design)
        with open_database(self.db, create=False) as store, stock_of(store, design, "A 1") as stock:
            motor = build_motor(stock, (inner, outer), roller_grade=grade)
            if gap:
                add_feeler_gap(stock.records, motor.number, gap, "")

    def certificate(self, inner, outer):
        return self.json("certificate", "--serial", inner, "--serial", outer)


@pytest.fixture
def plant(run, write, tmp_path):
    return Plant(run, write, str(tmp_path / "records.db"))


def test_rotors_stored_without_a_width_are_moved_and_not_stored_twice(plant):
    plant.take(I1=0, I2=0.002)
    plant.json("records scrap", "I2", "--reason", "cracked")
    plant.change("width = 20")
    assert "I1, I2" in plant.refusal(I1=0, I2=0.002, I3=0)
    plant.run("records", "state-width", plant.design, "--db", plant.db, "--reason", "drawing")
    assert plant.take(I1=0, I2=0.002, I3=0) == {"I1": "accept", "I2": "reject", "I3": "accept"}


def test_a_scrapped_or_built_rotor_does_not_come_back_under_other_sizes(plant):
    rotors = {"I1": 0, "O1": 0, "I2": 0.002, "I3": 0.003}
    plant.take(**rotors)
    plant.build("I1", "O1")
    plant.json("records scrap", "I2", "--reason", "cracked")
    plant.change(sizes=replace(PRG_9, R1=29.771))
    assert plant.take(**rotors) == {"I3": "accept"}
    assert plant.take(I2=0.01) == {"I2": "accept"}  # another rotor, with readings of its own


@pytest.mark.parametrize("tail", ["uncertainty = 0.002", "master_pi = 65.7405"])
@pytest.mark.parametrize("more", [{}, {"I2": 0.004}])
def test_a_doubt_from_a_motor_outlasts_a_second_import(plant, tail, more):
    plant.take(I1=0, O1=0)
    plant.build("I1", "O1", gap=0.15)
    plant.run("records", "take-apart", plant.design, "I1", "--db", plant.db, "--reason", "gap")
    plant.change(tail=f"\n[gauge.inner]\n{tail}")
    assert plant.take(I1=0, O1=0, **more)["I1"] == "uncertain"
    assert plant.take(I1=0.002)["I1"] == "accept"


def test_a_growing_file_does_not_hide_a_later_failure_when_the_master_is_corrected(plant):
    plant.take(I1=0, I2=0)
    plant.take(I1=BAD)
    plant.change(tail="\n[gauge.inner]\nmaster_pi = 65.741")
    assert plant.take(I1=0, I2=0, I3=0) == {"I1": "reject", "I2": "accept", "I3": "accept"}
    parts = {part["serial"]: part for part in plant.json("inspect")["parts"]}
    # The master has no name, so it may be another one. I2 stays on its own, with a wider band.
    assert parts["I2"]["pi_min"] == pytest.approx(PRG_9_INNER, abs=1e-4)
    assert parts["I2"]["uncertainty"] == pytest.approx(65.741 - PRG_9_INNER, abs=1e-4)


@pytest.mark.parametrize("then", ["", "2020-03-10", "2020-03-10 14:00", "2099-03-10 14:00"])
@pytest.mark.parametrize("now", ["", "2020-03-01 08:00", "2020-03-10 14:40"])
def test_no_date_lifts_a_reject_or_keeps_one_back(plant, then, now):
    plant.take(then, I1=BAD, I2=0, I3=-BAD)
    assert plant.take(now, I1=0, I2=BAD, I3=0) == {
        "I1": "uncertain",
        "I2": "reject",
        "I3": "accept",
    }


def test_a_serial_in_the_other_case_is_refused(plant):
    plant.take(I1=0)
    assert "only in case" in plant.refusal(i1=BAD)


def test_a_void_rotor_stays_void_when_its_file_grows(plant):
    plant.take(I1=0)
    plant.json("records void", "I1", "--reason", "wrong serial")
    assert plant.take(I1=0, I2=0) == {"I2": "accept"}
    assert plant.take(I1=0.003) == {"I1": "accept"}


def test_a_pair_certificate_knows_the_motors_and_the_orders(plant):
    plant.take(I1=0, O1=0, I2=0, O2=0)
    plant.build("I1", "O1")
    assert plant.certificate("I1", "O1")["conforms"]
    assert plant.certificate("I2", "O1")["reasons"] == ["O1 is already in a motor"]
    plant.take(I2=-0.028)
    assert plant.json("order new")["pairs"][0]["roller_grade"] == 0.004
    plant.take(I2=0.001)
    assert plant.certificate("I2", "O2")["roller_grade"] == 0.004
