"""Made-up files of known meaning are read rightly or refused, nearly always with a remedy."""

from pathlib import Path


def test_no_file_is_misread(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benches")
    from misreads import cases, judge

    verdicts = [judge(case, tmp_path) for case in cases(420)]
    failed = [verdict for verdict in verdicts if verdict.marks not in (["right"], ["asked"])]
    report = "\n\n".join(map(str, failed))
    assert all(verdict.marks == ["stuck"] for verdict in failed), report
    assert len(failed) < len(verdicts) / 40, report
