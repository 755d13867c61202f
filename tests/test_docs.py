"""The examples in the README and in docs/ run, and their links lead somewhere."""

import json
import re
import shlex

import pytest

import kclink
from kclink.model.scenario import Scenario
from tests.support import cli
from tests.support.studies import ROOT, only

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def having(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@having("console")
def test_the_commands_run(page, home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in re.findall(r"^\$ kclink (.*)", "".join(blocks(page, "console")), re.M):
        run = cli.kclink(*shlex.split(command, comments=True))
        assert run.status == 0, f"{command}: {run.err}"


@having("python")
def test_the_python_examples_print_what_their_comments_say(
    page, home, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    code = "".join(blocks(page, "python"))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*\)  # (.*)", code, re.M)


def test_the_example_study_and_scenario(tmp_path):
    page = ROOT / "docs" / "study-format.md"
    for name, language in (("study.toml", "toml"), ("results.csv", "csv"), ("s.json", "json")):
        (tmp_path / name).write_text(blocks(page, language)[0], encoding="utf-8")
    assert only(kclink.evaluate(tmp_path).results, lab="Lab 2")["En"] == pytest.approx(
        -3.1 / 2.45**0.5
    )
    edited = kclink.evaluate("coomet-em-k5", scenario=tmp_path / "s.json").results
    assert only(edited, lab="SMU")["En"] == pytest.approx(-1.62, abs=0.005)
    kinds = re.findall(r'"const": "([\w-]+)"', json.dumps(Scenario.model_json_schema()))
    assert [kind for kind in kinds if f"`{kind}`" not in page.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]
