from helpers import codes

import sizing
from sizing.examples.marquino_cases import CASES


def test_other_weather_brings_its_own_time_zone(monkeypatch):
    monkeypatch.setattr("sizing.studies.marquino.CASES", {1: CASES[1]})
    monkeypatch.setattr("sizing.studies.marquino.MODELS", {"A": "fixed-life"})
    result = sizing.marquino({"weather.file": "builtin:sand-point", "project.years": 1})
    assert "timezone-far-from-site" not in codes(result)
    assert result.provenance["scenario"]["project"]["timezone"] == "UTC-09:00"
