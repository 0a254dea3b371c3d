"""The compiled kernel is kept between processes, wherever the package is installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from dispatch.jit import cache

pytestmark = pytest.mark.skipif(not hasattr(os, "getuid"), reason="It rests on POSIX permissions.")

RUN = """
import numpy as np
from dispatch.replay import replay
from models.ageing.fixed_life import FixedLife
from models.ageing.profile import Profile
print("life", replay(FixedLife(365.0), Profile(np.full(2, 12.0), np.array([1, 0, 1.0]), *np.ones((2, 2)))).life_years)
"""


@pytest.fixture
def installed(tmp_path):
    """A copy whose own cache folder cannot be written. A file stands in its place, which stops even root."""
    for package in ("models", "dispatch"):
        source = Path(__file__).parents[2] / package
        shutil.copytree(source, tmp_path / "site" / package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "site/dispatch/__pycache__").touch()
    (tmp_path / "tmp").mkdir()
    return tmp_path


def run(folder):
    """The life in years, and whether the kernel came from the cache."""
    places = {"HOME": folder / "home", "TMPDIR": folder / "tmp", "NUMBA_DEBUG_CACHE": 1}
    environment = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    environment |= {key: str(value) for key, value in places.items()}
    out = subprocess.check_output([sys.executable, "-c", RUN], cwd=folder / "site", env=environment, text=True)
    return round(float(out.split()[-1]), 6), "data loaded" in out


def test_it_is_kept_in_the_users_folder_until_the_source_changes(installed):
    assert [run(installed), run(installed)] == [(1, False), (1, True)]
    assert list((installed / "home").rglob("*.nbc"))
    model = installed / "site/models/ageing/fixed_life.py"
    model.write_text(model.read_text().replace("0.5 * abs", "0.25 * abs"))
    assert run(installed) == (2, False)
    assert len(list((installed / "home").rglob("*.nbc"))) == 1


def test_with_no_home_it_is_kept_in_a_temporary_folder_that_must_be_private(installed):
    (installed / "home").touch()
    assert [run(installed), run(installed)] == [(1, False), (1, True)]
    (folder,) = (installed / "tmp").iterdir()
    folder.chmod(0o777)
    assert run(installed) == (1, False)


@pytest.mark.parametrize("suffix", [".nbc", ".nbi"])
def test_a_damaged_file_only_costs_a_compile(suffix, tmp_path, monkeypatch):
    def hits():
        compiled = cache._cached(doubled, "digest")
        assert compiled(2.0) == 4
        return sum(compiled.stats.cache_hits.values())

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [hits(), hits()] == [0, 1]
    next(tmp_path.rglob(f"*{suffix}")).write_bytes(b"")
    assert [hits(), hits()] == [0, 1]


def test_a_cache_that_cannot_be_written_only_costs_a_compile(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    compiled = cache._cached(doubled, "digest")
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()
    assert compiled(2.0) == 4


def doubled(x):
    return 2 * x
