import base64
import json
import pickle
import struct

import pytest
from helpers import problems_of, simulate_square, square_system

import sizing
from sizing.readers.table.files import confined_to

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><rect width="4" height="2"/></svg>'
JPEG = b"\xff\xd8\xff\xe0JFIF\xff\xda data \xff\xd9"


def png(width=1, height=1):
    return b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + struct.pack(">II", width, height) + b" data IEND"


def with_logo(file):
    return sizing.load_scenario(square_system(project={"logo": file}))


@pytest.mark.parametrize(("content", "kind"), [(png(), "png"), (JPEG, "jpeg"), (SVG, "svg+xml")])
def test_the_kind_of_picture_comes_from_the_content_and_not_from_the_name(content, kind, tmp_path):
    (tmp_path / "logo.gif").write_bytes(content)
    logo = with_logo(tmp_path / "logo.gif").project.logo
    assert logo.data_uri == f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"<html><p>Our logo</p></html>", "not a PNG, JPEG or SVG"),
        (b"GIF89a", "not a PNG, JPEG or SVG"),
        (b"", "not a PNG, JPEG or SVG"),
        (SVG[:-3], "not a PNG, JPEG or SVG"),
        (png()[:20], "cut short"),
        (JPEG[:-2], "cut short"),
        (png(30_000, 30_000), "30,000 by 30,000 pixels"),
        (b'<!DOCTYPE svg [<!ENTITY a "b">]>' + SVG, "plain SVG"),
        (png() + bytes(2_000_000), "limit of 2 MB"),
    ],
    ids=range(9),
)
def test_a_file_that_no_browser_would_show_is_refused_with_the_scenario(content, words, tmp_path):
    (tmp_path / "logo.png").write_bytes(content)
    (problem,) = problems_of(with_logo, tmp_path / "logo.png")
    assert problem.startswith("project.logo")
    assert words in problem


@pytest.mark.parametrize(("file", "words"), [("absent.png", "Cannot read"), (3, "file name"), ("a\0.png", "null")])
def test_a_logo_that_is_no_file_is_refused(file, words):
    assert words in problems_of(with_logo, file)[0]


def test_a_confined_scenario_reads_only_its_own_folder(tmp_path):
    (tmp_path / "uploads").mkdir()
    (tmp_path / "logo.svg").write_bytes(SVG)
    with confined_to(tmp_path / "uploads"):
        assert "Cannot read" in problems_of(with_logo, tmp_path / "logo.svg")[0]
        (tmp_path / "uploads" / "logo.svg").write_bytes(png())
        assert with_logo(tmp_path / "logo.svg").project.logo.data_uri.startswith("data:image/png")


def test_a_result_keeps_the_picture_and_its_json_only_the_name(tmp_path):
    (tmp_path / "logo.svg").write_bytes(SVG)
    result = simulate_square(1, project={"logo": tmp_path / "logo.svg"})
    (tmp_path / "logo.svg").unlink()
    assert pickle.loads(pickle.dumps(result.provenance))["scenario"]["project"]["logo"].data_uri
    assert result.to_dict()["scenario"]["project"]["logo"] == str(tmp_path / "logo.svg")
    assert "base64" not in json.dumps(result.to_dict())


def test_the_logos_path_starts_from_the_scenarios_folder(tmp_path):
    (tmp_path / "logo.svg").write_bytes(SVG)
    (tmp_path / "s.toml").write_text('[project]\nlogo = "logo.svg"\n[load]\nprofile = "constant"\nannual_kwh = 100\n')
    assert sizing.load_scenario(tmp_path / "s.toml").project.logo.data_uri.startswith("data:image/svg+xml")
