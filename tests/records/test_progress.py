import io
import sys
from types import SimpleNamespace

import pytest

from netrenorm.records import progress as module
from netrenorm.records.progress import progress


@pytest.fixture
def a_second_an_item(monkeypatch):
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=iter(range(10**6)).__next__))


def test_outside_the_workflow_it_is_silent(a_second_an_item, caplog, capsys):
    assert list(progress(range(100), "draws")) == list(range(100))
    assert caplog.text + capsys.readouterr().err == ""


def test_an_hour_takes_nine_lines_of_a_log_which_say_how_long_is_left(a_second_an_item, caplog):
    caplog.set_level("INFO")
    assert list(progress(range(3600), "draws")) == list(range(3600))
    assert len(caplog.messages) == 9
    assert caplog.messages[-1] == "draws: 71% after 43 min; at this pace, at most 17 min left"


def test_a_terminal_gets_a_bar_that_counts_on_from_a_resumed_download(
    a_second_an_item, caplog, monkeypatch
):
    caplog.set_level("INFO")
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    screen.isatty = lambda: True
    chunks = [bytes([k]) * 100 for k in range(7)]
    assert list(progress(chunks, "gdp.csv", 1000, size=len, done=300)) == chunks
    assert "gdp.csv:  50%|" in screen.getvalue()
    assert caplog.messages == []
