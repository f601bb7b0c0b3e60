"""A rotor's standing, against a plain model that keeps flags instead of reading a history."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from metrology.history.events import Build, Correction, History, Measuring, Reservation
from metrology.history.master_log import MasterCheck, next_reading, outcome_of
from metrology.history.permitted import obstacle_to_correcting, obstacle_to_measuring
from metrology.history.standing import is_trusted, standing
from metrology.history.today import Today
from metrology.lot import Fingerprint
from tests.synthetic.parts import design_of, measured
from tests.synthetic.rotors import PRG_9

DESIGN = design_of(PRG_9.toml(outer="pi_min = 65.70\npi_max = 65.78"))
TODAY = Today(DESIGN, budget_of=lambda m: m.budget)
SIZES = {
    "accept": 65.71,
    "rework": 65.6,
    "reject": 65.9,
    "incomplete": 65.71,
}
ROTORS = st.sampled_from("AB")
LIMIT = 0.002


@dataclass
class Result:
    """The model of one pass. `master` is open, suspect, proved or failed."""

    size: str
    master: str = "open"
    spoilt: bool = False
    by_person: bool = True
    readings: tuple = ()
    from_motor: bool = False  # its rollers were changed afterwards

    def verdict(self):
        in_doubt = self.spoilt or self.master in ("suspect", "failed")
        in_doubt |= self.from_motor and self.size != "reject"
        return "uncertain" if in_doubt and self.size != "incomplete" else self.size


@dataclass
class Rotor:
    results: list = field(default_factory=list)
    begun_again: bool = False
    held: bool = False
    scrapped: bool = False
    reserved: bool = False
    grade: float | None = None  # of the motor that it is in

    def verdict(self):
        if self.begun_again or not self.results:
            return "incomplete"
        rejected = False
        for result in self.results:
            is_sound = result.master in ("open", "proved") and not result.spoilt
            rejected &= not (result.by_person and is_sound and result.size != "incomplete")
            rejected |= result.verdict() == "reject"
        verdict = self.results[-1].verdict()
        if rejected and verdict in ("accept", "rework"):
            verdict = "uncertain"
        if self.held and verdict in ("accept", "rework"):
            verdict = "uncertain"
        return "reject" if self.scrapped else verdict

    def place(self):
        if self.scrapped:
            return "scrapped"
        if self.grade is not None:
            return "motor"
        return "reserved" if self.reserved else "stock"


class Shift(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.log = [MasterCheck(0, "zero", 0.0, 0.0)]
        self.histories = {name: History(n, name, "outer") for n, name in enumerate("AB")}
        self.rests_on = {}
        self.model = {name: Rotor() for name in "AB"}
        self.due, self.bad_readings, self.before_check = None, 0, None

    def standing(self, name):
        history = self.histories[name]
        measurings = tuple(
            replace(one, later_checks=(tuple(self.log[self.rests_on[one.number] + 1 :]),))
            if one.measurement and one.file is None
            else one
            for one in history.measurings
        )
        return standing(TODAY, replace(history, measurings=measurings))

    def append(self, name, kind, event):
        history = self.histories[name]
        self.histories[name] = replace(history, **{kind: (*getattr(history, kind), event)})

    def change_last(self, name, kind, **changes):
        *earlier, last = getattr(self.histories[name], kind)
        self.histories[name] = replace(
            self.histories[name], **{kind: (*earlier, replace(last, **changes))}
        )

    def may_measure(self, name):
        allowed = self.model[name].place() in ("stock", "reserved")
        assert (obstacle_to_measuring(self.standing(name)) is None) == allowed
        return allowed

    def new_readings(self, size):
        """Readings that no rotor has had."""
        values = [
            SIZES[size] + 0.0014 * sum(len(rotor.results) for rotor in self.model.values())
        ] * 10
        return (*values[:9], None) if size == "incomplete" else tuple(values)

    def new_pass(self, name, measurement, **more):
        number = len(self.rests_on)
        self.rests_on[number] = len(self.log) - 1
        self.append(
            name,
            "measurings",
            Measuring(number=number, result=number, design=DESIGN, measurement=measurement, **more),
        )

    def results(self):
        return [result for rotor in self.model.values() for result in rotor.results]

    def settle(self, state):
        for result in self.results():
            if result.master in ("open", "suspect"):
                result.master = state

    @precondition(lambda self: self.due is None)
    @rule(name=ROTORS, size=st.sampled_from(["accept", *SIZES]))
    def measure(self, name, size):
        if self.may_measure(name):
            self.new_pass(name, measured(name, "outer", *(readings := self.new_readings(size))))
            self.model[name].results.append(Result(size, readings=readings))
            self.model[name].begun_again, self.before_check = False, None

    def import_sheet(self, name, readings, remeasured=False):
        """Each sheet is another file, and has the date of the day."""
        day = datetime(2026, 1, 1) + timedelta(days=len(self.rests_on))
        measurement = measured(name, "outer", *readings, time=day)
        self.new_pass(name, measurement, file=Fingerprint("t.csv", str(day)), remeasured=remeasured)

    @rule(name=ROTORS, size=st.sampled_from(["accept", *SIZES]), remeasured=st.booleans())
    def import_new_readings(self, name, size, remeasured):
        rotor, readings = self.model[name], self.new_readings(size)
        self.import_sheet(name, readings, remeasured)
        rotor.results.append(Result(size, "proved", by_person=remeasured, readings=readings))
        rotor.begun_again, self.before_check = False, None

    @rule(turn=st.integers(0, 9), corrected_cells=st.integers(0, 2))
    def import_a_running_sheet(self, turn, corrected_cells):
        """It repeats any earlier readings of both rotors. Nothing in the model changes."""
        for name, rotor in self.model.items():
            if rotor.results and not rotor.begun_again:
                readings = list(rotor.results[turn % len(rotor.results)].readings)
                readings[:corrected_cells] = [pi + 0.0007 for pi in readings[:corrected_cells]]
                self.import_sheet(name, readings)

    @rule(name=ROTORS)
    def begin_again_or_call_that_off(self, name):
        rotor = self.model[name]
        if rotor.results and self.may_measure(name):
            if rotor.begun_again:
                self.change_last(name, "measurings", called_off=True)
            else:
                self.new_pass(name, None)
            rotor.begun_again = not rotor.begun_again

    @rule(name=ROTORS)
    def one_reading_too_many(self, name):
        measurings = self.histories[name].measurings
        if measurings and measurings[-1].measurement and measurings[-1].file is None:
            self.change_last(name, "measurings", surplus=0.0)
            self.model[name].results[-1].spoilt = True
            assert not is_trusted(self.standing(name).current)

    @precondition(lambda self: self.due != "zero")
    @rule(shown=st.sampled_from([0.0, LIMIT, -LIMIT, 0.0021, -0.0021]))
    def check(self, shown):
        previous = [check for check in self.log if not check.taken_back][-1]
        self.log.append(MasterCheck(len(self.log), outcome_of(previous, shown, LIMIT), shown, 0.0))
        is_good = abs(shown) <= LIMIT
        self.before_check = (
            is_good,
            self.due,
            self.bad_readings,
            [r.master for r in self.results()],
        )
        self.bad_readings = 0 if is_good else self.bad_readings + 1
        self.settle(["proved", "suspect", "failed"][self.bad_readings])
        self.due = [None, "check", "zero"][self.bad_readings]

    @precondition(lambda self: self.before_check)
    @rule()
    def take_the_check_back(self):
        self.log[-1] = replace(self.log[-1], taken_back=True)
        was_good, self.due, self.bad_readings, states = self.before_check
        for result, state in zip(self.results(), states, strict=True):
            result.master = state
        if not was_good:
            self.settle("suspect")
            self.due = "check"
        self.before_check = None

    @rule()
    def zero(self):
        self.log.append(MasterCheck(len(self.log), "zero", 0.0, 0.0))
        self.settle("failed")
        self.due, self.bad_readings, self.before_check = None, 0, None

    @rule(name=ROTORS, action=st.sampled_from(["hold", "release", "release", "scrap"]))
    def correct(self, name, action):
        rotor = self.model[name]
        allowed = {
            "hold": not (rotor.held or rotor.scrapped),
            "release": rotor.held or rotor.scrapped,
            "scrap": rotor.place() in ("stock", "reserved"),
        }[action]
        assert (obstacle_to_correcting(self.standing(name), action) is None) == allowed
        if allowed:
            self.append(name, "corrections", Correction(action, "why", "who", datetime(2026, 1, 1)))
            rotor.held, rotor.scrapped = action == "hold", action == "scrap"

    @rule(name=ROTORS)
    def reserve_or_cancel(self, name):
        rotor = self.model[name]
        if rotor.reserved:
            self.change_last(name, "reservations", ended=True)
            rotor.reserved = False
        elif self.standing(name).is_free:
            self.append(name, "reservations", Reservation(1, 1))
            rotor.reserved = True

    @rule(name=ROTORS, grade=st.sampled_from([0.0, 0.002]))
    def build_or_take_apart(self, name, grade):
        rotor, now = self.model[name], self.standing(name)
        if rotor.grade is not None:
            self.change_last(name, "builds", taken_apart=True, last_result=len(self.rests_on) - 1)
            for result in rotor.results:
                result.from_motor |= rotor.grade != 0
            rotor.grade = None
        elif now.can_be_built:
            self.append(name, "builds", Build(1, now.current.result, grade))
            rotor.grade = grade

    @invariant()
    def agrees_with_the_model(self):
        assert next_reading(self.log) == self.due
        for name, rotor in self.model.items():
            now = self.standing(name)
            assert (now.verdict, now.place) == (rotor.verdict(), rotor.place())
            assert now.is_free == ((rotor.verdict(), rotor.place()) == ("accept", "stock"))
            may_void = rotor.place() in ("stock", "reserved") and not rotor.held
            assert (obstacle_to_correcting(now, "void") is None) == may_void
            if now.part:
                last = rotor.results[-1]
                assert now.unproved == (last.master == "open")
                from_motor = last.from_motor and last.size != "reject"
                assert bool(now.measure_again) == (
                    last.spoilt or last.master == "failed" or from_motor
                )
                assert bool(now.part.reasons) == (now.verdict != "accept")


TestShift = Shift.TestCase
TestShift.settings = settings(max_examples=120, stateful_step_count=40)


def test_nothing_lifts_a_voiding():
    one = Measuring(number=1, result=1, design=DESIGN, measurement=measured("A", "outer", 65.74))
    made = tuple(
        Correction(action, "why", "who", datetime(2026, 1, 1)) for action in ("void", "release")
    )
    now = standing(TODAY, History(1, "A", "outer", (one,), made))
    assert (now.place, now.verdict, now.is_free) == ("void", "reject", False)
    assert all(
        obstacle_to_correcting(now, action) for action in ("hold", "release", "scrap", "void")
    )
