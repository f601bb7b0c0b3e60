import pytest

from metrology.errors import InputError
from tests.synthetic.station import HEADERS, Inspector, post


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "records.db")


def test_other_hosts_and_other_sites_are_refused(app):
    client = app().test_client()
    assert "default-src 'self'" in client.get("/").headers["Content-Security-Policy"]
    assert client.get("/", headers={"Host": "rebound.example"}).status_code == 403
    assert (
        client.get(
            "/planner", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}
        ).status_code
        == 403
    )
    for headers in ({}, HEADERS | {"Origin": "http://other.example"}, HEADERS | {"Origin": "null"}):
        assert client.post("/indicator", json={}, headers=headers).status_code == 403
    assert (
        client.post(
            "/indicator", json={}, headers=HEADERS | {"Origin": "http://localhost"}
        ).status_code
        == 200
    )


def test_malformed_and_oversize_requests_are_refused(app):
    client = app().test_client()
    Inspector(client).start()
    for fields in ([], {"token": 1}, {"token": "a b"}, {"token": "a", "text": "\0"}):
        assert client.post("/desk/desk", json=fields, headers=HEADERS).status_code == 400
    response = client.post(
        "/desk/desk/file?name=a.png",
        headers=HEADERS,
        environ_overrides={"CONTENT_LENGTH": "200000000"},
    )
    assert (response.status_code, "100 MB" in response.json["error"]) == (413, True)


@pytest.mark.parametrize("place", [{"host": "0.0.0.0"}, {"public_name": "localhost"}])
def test_off_loopback_only_those_signed_in_get_in(app, run, db, store, place):
    """The application alone, through Flask's test client: nothing is bound."""
    with pytest.raises(InputError, match="no users"):
        app(**place)
    run("records", "user", "qc", "--db", db, stdin="long enough\nlong enough\n")
    client = app(**place).test_client()

    def sign_in(password):
        return client.post(
            "/sign-in", json={"name": "qc", "password": password}, headers=HEADERS
        ).status_code

    assert [
        client.get(path).status_code
        for path in ("/", "/planner", "/download/gauges.zip", "/desk/a")
    ] == [401] * 4
    assert (sign_in("wrong"), sign_in("long enough")) == (422, 200)
    inspector = Inspector(client)
    inspector.start(operator="someone else")
    inspector.type("A")
    assert "<td>qc</td>" in client.get("/history?serial=A").text
    run("records", "user", "qc", "--remove", "--db", db)
    assert client.get("/").status_code == 401


@pytest.mark.parametrize(("role", "status"), [(["--role", "planner"], 403), ([], 200)])
def test_a_new_password_keeps_the_role_and_no_role_is_a_managers(app, run, db, role, status):
    run("records", "user", "u", "--db", db, *role, stdin="long enough\n" * 2)
    run("records", "user", "u", "--db", db, stdin="a new password\n" * 2)
    client = app(host="0.0.0.0").test_client()
    post(client, "/sign-in", name="u", password="a new password")
    post(client, "/set-up/company", status, company="A plant")
