"""Ask a weather service once, and turn each way of failing into a message. Nothing else uses the network."""

import json
import re
import time
from contextlib import suppress
from urllib.parse import urlsplit

import requests
import urllib3

from sizing.errors import InputError
from sizing.readers.table.files import MAX_BYTES
from sizing.readers.weather.services import SERVICES, Request, Service

CONNECT_S = 8.0
SILENCE_S = 25.0
MORE_SILENCE_S_PER_YEAR = 5.0
"""A service works out its whole reply before it sends any."""
WHOLE_REPLY_S = 600.0
PAUSES_S = (1.0, 3.0)
"""These pauses come before each further try."""


def _others(service: Service) -> str:
    return " or ".join(f"--source {key}" for key, each in SERVICES.items() if each is not service)


def _reason(body: bytes) -> str:
    """Return a service's own words for a refusal.

    PVGIS sends a "message", Open-Meteo a "reason", and NASA POWER "messages" or a "detail".
    """
    text = body[:20_000].decode("utf-8", "replace")
    with suppress(ValueError, AttributeError, StopIteration, RecursionError):
        reply = json.loads(text)
        said = next(reply[key] for key in ("message", "reason", "messages", "detail") if reply.get(key))
        parts = said if isinstance(said, list) else [said]
        text = " ".join(str(part.get("msg", part) if isinstance(part, dict) else part) for part in parts)
    return "" if text.lstrip().startswith("<") else " ".join(text.split())[:300]


def _refusal(service: Service, status: int, body: bytes) -> InputError:
    reason = _reason(body)
    said = f'It says: "{reason}" (HTTP {status}).' if reason else f"(HTTP {status})"
    if status == 429:
        return InputError(
            f"{service.name} has had too many requests from here. {said} Wait, or try {_others(service)}."
        )
    if status >= 500:
        return InputError(f"{service.name} is overloaded or out of order. {said} Try later, or {_others(service)}.")
    if re.search(r"\bsea\b|coverage", reason, re.IGNORECASE):
        advice = (
            "Check that the latitude comes first, and that south and west are negative. On a coast or a small island, "
            f"take a point a little inland, or try {_others(service)}."
        )
        return InputError(f"{service.name} has no weather for that place. {said} {advice}")
    about_years = re.search("year|date|start|time extent", reason, re.IGNORECASE)
    advice = "Change --years" if about_years else "Check --url" if status == 404 else "Check the position"
    return InputError(f"{service.name} refused the request. {said} {advice}, or try {_others(service)}.")


def _get(service: Service, request: Request, silence_s: float) -> tuple[int, bytes]:
    give_up = time.monotonic() + WHOLE_REPLY_S
    body = bytearray()
    with requests.get(request.url, request.query, timeout=(CONNECT_S, silence_s), stream=True) as reply:
        while piece := reply.raw.read1(1 << 16, decode_content=True):
            body += piece
            if len(body) > MAX_BYTES or time.monotonic() > give_up:
                raise InputError(f"{service.name}'s reply is too large or too slow. Ask for fewer years.")
        return reply.status_code, bytes(body)


def fetch(service: Service, request: Request, years: int) -> bytes:
    """Return the service's reply as it came."""
    host = urlsplit(request.url).hostname
    silence_s = SILENCE_S + MORE_SILENCE_S_PER_YEAR * years
    try:
        status, body = _get(service, request, silence_s)
        for pause_s in PAUSES_S:
            if status in service.repeat_on:
                time.sleep(pause_s)
                status, body = _get(service, request, silence_s)
    except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        raise InputError(
            f"{service.name} sent nothing for {silence_s:g} s. Try later, or {_others(service)}."
        ) from None
    except requests.exceptions.SSLError:
        raise InputError(
            f"No secure connection to {host} can be made. Check this computer's clock and proxy."
        ) from None
    except requests.RequestException:
        raise InputError(
            f"{service.name} cannot be reached at {host}. Check the network and any proxy. Or run this command on "
            "another computer, and copy the file."
        ) from None
    except urllib3.exceptions.HTTPError:
        raise InputError(f"{service.name}'s reply was cut short. Try again.") from None
    if status >= 300 or re.match(rb'\s*\{\s*"(error|message|reason)"', body):
        raise _refusal(service, status, body)
    if not body.strip():
        raise InputError(f"{service.name}'s reply is empty. Try again, or {_others(service)}.")
    if body.lstrip().startswith(b"<"):
        raise InputError(f"{host} sent a web page, not weather. If this network has a sign-in page, sign in first.")
    return body
