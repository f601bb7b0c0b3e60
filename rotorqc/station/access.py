"""Who may use the station: Host and cross-site checks always, and sign-in off loopback."""

import hashlib
import ipaddress
import socket
import threading
import time
from urllib.parse import urlsplit

import flask
from flask.typing import ResponseReturnValue
from werkzeug.security import check_password_hash

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.actions.users import all_users
from rotorqc.station.context import Station, body, station

access = flask.Blueprint("access", __name__)
_TRIES, _PAUSE_S = 5, 30
_failures: dict[str, list[float]] = {}
_one_at_a_time = threading.Lock()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := _address(host)) and address.is_loopback)


def needs_sign_in(here: Station) -> bool:
    """Whether other computers can reach the station."""
    return here.public_name is not None or not _is_loopback(here.host)


def _is_our_name(host: str, here: Station) -> bool:
    """A name that someone else controls could be pointed at this machine by a web page."""
    if _is_loopback(host) or host == (here.public_name or "").lower() != "":
        return True
    ours = (here.host.lower(), socket.gethostname().lower())
    return not _is_loopback(here.host) and (host in ours or _address(host) is not None)


def _stamp(password_hash: str) -> str:
    """Held in the cookie, so that a new password or a removal ends the old sign-ins."""
    return hashlib.sha256(password_hash.encode()).hexdigest()


@access.before_app_request
def guard() -> ResponseReturnValue | None:
    """Refuse a request from another site, or from someone who has not signed in."""
    request, here = flask.request, station()
    flask.g.user = flask.g.account = None
    try:
        host = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        host = ""
    if not _is_our_name(host, here):
        return "This host name is not the station's. See --public-name.", 403
    followed_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
    if (
        request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        and not followed_link
    ):
        return "Cross-site requests are refused.", 403
    if request.method not in ("GET", "HEAD"):
        ours = (None, f"http://{request.host}", f"https://{request.host}")
        # No other site's form or script can set a header of its own without our permission.
        if request.headers.get("Origin") not in ours or "X-Rotorqc" not in request.headers:
            return "Cross-site requests are refused.", 403
    if not needs_sign_in(here) or request.endpoint in ("static", "access.sign_in"):
        return None
    account = all_users(here.plant).get(flask.session.get("user") or "")
    if account is None or flask.session.get("stamp") != _stamp(account.password_hash):
        return flask.render_template("sign_in.html"), 401
    flask.g.user, flask.g.account = account.name, account
    return None


@access.after_app_request
def confine(response: flask.Response) -> flask.Response:
    """Tell the browser to load nothing from elsewhere, and to keep no copy."""
    response.headers["Content-Security-Policy"] = (
        "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    )
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cache-Control"] = "no-store"
    return response


@access.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    """Check a name and a password. Five wrong tries lock the name for half a minute."""
    fields = body()
    hashes = {name: user.password_hash for name, user in all_users(station().plant).items()}
    name = fields.get("name", "")
    with _one_at_a_time:
        # Unknown names share one count and cost a hash too, so that they look like known ones.
        recent = _failures.setdefault(name if name in hashes else "", [])
        recent[:] = [moment for moment in recent if moment > time.monotonic() - _PAUSE_S]
        if len(recent) >= _TRIES:
            raise InputError(Message("Too many wrong tries. Wait half a minute."))
        stored = hashes.get(name) or next(iter(hashes.values()), "")
        if not (check_password_hash(stored, fields.get("password", "")) and name in hashes):
            recent.append(time.monotonic())
            raise InputError(Message("The name or the password is wrong."))
    flask.session.clear()
    flask.session.update(user=name, stamp=_stamp(stored))
    flask.session.permanent = True
    return {}


@access.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    """End this browser's sign-in."""
    flask.session.clear()
    return {}
