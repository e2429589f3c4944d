from isarlab.cli import _console


def test_long_work_draws_a_bar_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(_console, "_BAR_AFTER_S", -1)
    with _console.progress_bar("Measuring") as update:
        update(1, 4)
    assert "25%" in capsys.readouterr().err


def test_in_a_log_progress_is_plain_lines(monkeypatch, capsys):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setattr(_console, "_LOG_EVERY_S", -1)
    with _console.progress_bar("Measuring") as update:
        update(1, 4)
    assert capsys.readouterr().err == "Measuring: 1 of 4\n"
