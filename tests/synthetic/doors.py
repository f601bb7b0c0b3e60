"""One plant of the 9/10 design, worked through the command line and through the station."""

import re
from datetime import date, timedelta
from urllib.parse import urlencode

from rotorqc.design_file import bundled_designs, design_values, load_design
from tests.synthetic.parts import long_table
from tests.synthetic.station import HEADERS, pdf_text, post, standing, station_app

BUNDLED = "prg22-9-10"
DESIGN = load_design(BUNDLED)
FORM = {"inner.profile": "arcs"} | design_values(DESIGN)


def readings(**sizes):
    """A table of rotors with a form error of 1 µm. A serial that starts with O is an outer one."""
    kinds = {serial: "outer" if serial[0] == "O" else "inner" for serial in sizes}
    return long_table(
        {
            (serial, kind): [
                f"{sizes[serial] + n % 2 / 1000:.4f}" for n in range(9 if kind == "inner" else 10)
            ]
            for serial, kind in kinds.items()
        }
    )


class Commands:
    """The command line."""

    def __init__(self, run, write, db, design=BUNDLED):
        self.run, self.write, self.db, self.design = run, write, db, design

    def json(self, command, *more):
        return self.run.json(*command.split(), self.design, *more, "--db", self.db)

    def refusal(self, command, *more):
        return self.run.refusal(*command.split(), self.design, *more, "--db", self.db)

    def take(self, table, *more):
        parts = self.json("inspect", self.write("t.csv", table), *more)["parts"]
        return {part["serial"]: part["verdict"] for part in parts}

    def correct(self, serial, action):
        self.json(f"records {action}", serial, "--reason", "a test", "--by", "QM 1")

    def new_order(self, motors):
        return self.json("order new", "--motors", motors, "--by", "QM 1")["order"]

    def cancel(self, number):
        self.run("order", "cancel", number, "--db", self.db, "--by", "QM 1")

    def replace(self, number):
        self.run("order", "replace", number, "--db", self.db, "--by", "QM 1")

    def take_apart(self, serial):
        self.run(
            "records", "take-apart", self.design, serial, "--db", self.db, "--reason=x", "--by=QM 1"
        )

    def verdicts(self):
        return {part["serial"]: part["verdict"] for part in self.json("inspect")["parts"]}

    def pairs(self):
        return {(pair["inner"], pair["outer"]) for pair in self.json("match")["pairs"]}

    def lines(self, number):
        pairs = self.run.json("order", "show", number, "--db", self.db)["pairs"]
        return [(pair["inner"], pair["outer"], pair["state"]) for pair in pairs]

    def certificate(self, *serials):
        return self.json("certificate", *(f"--serial={serial}" for serial in serials))

    def in_doubt(self):
        notes = [note for note in self.json("inspect")["notes"] if "Motors in doubt" in note]
        return set(re.findall(r"(\S+) \(\S+ \+ \S+\)", " ".join(notes)))


class Pages:
    """The station's routes."""

    def __init__(self, store, **options):
        self.store = store
        self.client = station_app(store, *map(load_design, bundled_designs()), **options)
        self.client.testing = True
        self.client = self.client.test_client()

    def get(self, path, **query):
        response = self.client.get(f"{path}?{urlencode({'design': DESIGN.name} | query, True)}")
        assert response.status_code == 200, response.text
        return response

    def post(self, path, status=200, **fields):
        return post(self.client, path, status, **{"design": DESIGN.name} | fields)

    def take(self, table, status=200, path="/planner/file", **query):
        query = {"name": "t.csv", "design": DESIGN.name, "operator": "QM 1"} | query
        response = self.client.post(path, query_string=query, data=table, headers=HEADERS)
        assert response.status_code == status, response.text
        return response.json

    def revise(self, name=DESIGN.name, **changes):
        """Keys are written with `_` for their first dot: gap_max, inner_pi_max."""
        fields = {key.replace("_", ".", 1): str(value) for key, value in changes.items()}
        revision = ""
        if name in self.client.get("/set-up").text:
            form = self.client.get("/set-up/design", query_string={"name": name}).text
            revision = re.search(r'name="revision" value="(\d+)"', form)[1]
        self.post("/set-up/design", **FORM | fields | {"name": name}, revision=revision, reason="x")

    def register(self, master_pi, name="G1", days=100, **more):
        due = (date.today() + timedelta(days=days)).isoformat()
        fields = {"kind": "inner", "master": f"M of {name}", "certificate": "C1", "unit": "mm"}
        fields |= {"name": name, "master_pi": str(master_pi), "due": due, "editing": "1"}
        self.post("/set-up/gauges", **fields | more)

    def correct(self, serial, action):
        number = standing(self.store, DESIGN, serial).history.number
        self.post(f"/rotors/{number}", action=action, reason="a test")

    def new_order(self, motors):
        query = urlencode({"design": DESIGN.name, "motors": motors})
        return self.post("/orders", query=query)["order"]

    def cancel(self, number):
        self.post(f"/orders/{number}/cancel", reason="—")

    def replace(self, number):
        forms = r'data-post="(/orders/\d+/lines/\d+)".*?value="(.*?)".*?value="(.*?)"'
        for path, inner, outer in re.findall(forms, self.get(f"/orders/{number}").text, re.S):
            self.post(path, inner=inner, outer=outer)

    def scan(self, *serials, design=""):
        return self.get("/assembly/pair", serial=serials, design=design).json

    def build(self, inner, outer, status=200, **fields):
        return self.post("/motors", status, inner=inner, outer=outer, **fields)

    def take_apart(self, serial):
        motor = standing(self.store, DESIGN, serial).build.motor
        self.post(f"/motors/{motor}/take-apart", reason="x")

    def verdict(self, serial):
        return re.search(r'<h1>.*?class="badge (\w+)"', self.get("/history", serial=serial).text)[1]

    def pairs(self):
        table = self.get("/planner").text.partition('id="pairs"')[2].partition("</table>")[0]
        return set(
            re.findall(r'name="inner" value="(.*?)".*?name="outer" value="(.*?)"', table, re.S)
        )

    def lines(self, number):
        table = self.get(f"/orders/{number}").text.partition('id="lines"')[2]
        states = {"to build": "open", "do not build": "stopped", "taken apart": "taken-apart"}
        rows = re.findall(r'serial=(\w+).*?serial=(\w+).*?class="badge \w+">(.*?)<', table, re.S)
        return [(inner, outer, states.get(state, state)) for inner, outer, state in rows]

    def conforms(self, motor):
        return "Does not conform" not in pdf_text(self.get(f"/motors/{motor}/certificate.pdf").data)

    def in_doubt(self):
        table = self.get("/motors").text.partition('id="in-doubt"')[2].partition("</section>")[0]
        return set(re.findall(r'href="/motors/\d+">(.*?)<', table))
