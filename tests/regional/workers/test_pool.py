from otala_geo.regional.log import Log
from otala_geo.regional.workers.child import JobError
from otala_geo.regional.workers.pool import Call, Pool
from tests.support import misbehaving


class Heard(Log):
    def __init__(self):
        self.news = []

    def hear(self, job, kind, value):
        self.news.append((job, kind, value))


def test_a_process_reports_its_progress_and_is_used_again():
    log = Heard()
    with Pool(1, log) as pool:
        pids = dict(pool.results({name: Call(misbehaving.report_pid) for name in "ab"}))
    assert pids["a"] == pids["b"]
    assert log.news[:3] == [("a", "stage", "Counting"), ("a", "advance", 0.5), ("a", "note", "halfway")]


def test_a_crash_a_time_out_or_an_error_ends_only_its_own_call():
    calls = {
        "crash": Call(misbehaving.crash),
        "hang": Call(misbehaving.hang, timeout_s=0.2),
        "refuse": Call(misbehaving.refuse),
        "bug": Call(misbehaving.divide_by_zero),
        "good": Call(misbehaving.report_pid, timeout_s=600),
    }
    with Pool(1, Log()) as pool:
        results = dict(pool.results(calls))
    assert isinstance(results.pop("good"), int)
    assert all(isinstance(result, JobError) for result in results.values())
    assert "crashed (exit status 9)" in str(results["crash"])
    assert "timeout of 0.2 s" in str(results["hang"])
    assert results["refuse"].args == ("first fault", "second fault")
    assert "ZeroDivisionError" in str(results["bug"])


def test_leaving_the_pool_ends_the_calls_in_progress():
    with Pool(2, Log()) as pool:
        calls = {"hang": Call(misbehaving.hang), "good": Call(misbehaving.report_pid)}
        first, _ = next(pool.results(calls))
    assert first == "good"
