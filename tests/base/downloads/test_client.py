"""Requests are bounded and retried, and a failure is one line."""

import gzip
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from servers import SILENCE, Answer, as_json, serving

import terrain_sun as ts
from terrain_sun.base.downloads.client import Client
from terrain_sun.weather.services.pvgis import Pvgis


@pytest.fixture
def ask(monkeypatch, waits):
    """Asks a server that gives these answers in turn, and then the last for ever."""
    with serving(None, "PVGIS", monkeypatch) as server:

        def ask(*answers, offline=False, **manners):
            server.answer = lambda _: answers[min(len(server.requests), len(answers)) - 1]
            client = Client(replace(Pvgis.service, **manners), offline)
            return client.get(server.url, "the year", 1000)

        ask.requests = server.requests
        yield ask


def test_a_busy_service_is_asked_again_after_longer_and_longer(ask, waits):
    answers = [Answer(status=status) for status in (529, 429, 503)]
    assert ask(*answers, Answer(b"whole")).body == b"whole"
    assert waits == [1, 2, 4]
    assert ask.requests[0].headers["User-Agent"].startswith("terrain-sun/")


def test_retry_after_is_obeyed_in_seconds_and_as_a_date(ask, waits):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=80), usegmt=True)
    busy = [Answer(status=429, headers=(("Retry-After", when),)) for when in ("7", soon, "soon")]
    ask(*busy, Answer(b"whole"))
    assert waits[0] == 7
    assert 20 < waits[1] <= 80
    assert waits[2] == 4


@pytest.mark.parametrize(
    ("answer", "manners", "words", "tries"),
    [
        (Answer(status=429), {}, r"rate limit \(HTTP 429\).*try again later", 5),
        (Answer(status=529), {}, r"overloaded.*529", 5),
        (Answer(status=429, headers=(("Retry-After", "3600"),)), {}, "in 60 minutes", 1),
        (SILENCE, {"silence": 0.2}, "timed out after 0.2 s of silence", 2),
        (Answer(b"x" * 900, pace=0.02), {"longest": 0.1}, "timed out.*slow reply", 2),
        (Answer(b"half", length=8), {}, "cut short", 2),
        (Answer(b"x" * 5000), {}, "sent over 1 kB", 1),
        (Answer(gzip.compress(bytes(99_000)), 200, (("Content-Encoding", "gzip"),)), {}, "over", 1),
    ],
)
def test_failures_end_in_one_line(ask, answer, manners, words, tries):
    with pytest.raises(ts.RunError, match=words) as error:
        ask(answer, **manners)
    assert str(error.value).startswith("PVGIS at http://127.0.0.1:")
    assert "\n" not in str(error.value)
    assert len(ask.requests) <= tries
    assert tries <= 2 or len(ask.requests) == tries


def test_a_dropped_connection_gets_a_second_try(ask):
    assert ask(Answer(b"wh", length=5), Answer(b"whole")).body == b"whole"


def test_nothing_listens(waits):
    with pytest.raises(ts.RunError, match=r"could not be reached.*TERRAIN_SUN_PVGIS_URL"):
        Client(Pvgis.service, False).get(Pvgis.service.url, "the year", 1000)


def test_offline_asks_nothing(ask):
    with pytest.raises(ts.InputError, match=r"lacks the year from PVGIS.*without `offline=True`"):
        ask(Answer(b"whole"), offline=True)
    assert not ask.requests


@pytest.mark.parametrize(
    "content",
    [
        {"message": "Too `far`\nnorth."},
        {"header": "Failed", "messages": ["Too `far`", "north."]},
        {"detail": [{"loc": ["query"], "msg": "Too `far` north"}]},
    ],
)
def test_a_refusal_is_quoted_as_plain_text(ask, content):
    assert ask(as_json(content, 422)).reason() == "Too 'far' north"
