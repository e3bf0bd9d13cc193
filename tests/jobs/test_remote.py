from types import SimpleNamespace

from irrigation.jobs import remote
from irrigation.store import RunState


def test_each_run_is_sent_once_and_the_first_again_in_case_redis_forgot_it(monkeypatch):
    sent, active = [], {1: RunState.RUNNING, 2: RunState.QUEUED, 3: RunState.QUEUED}
    solvers = remote.RemoteSolvers(SimpleNamespace(send=sent.append))
    solvers.dispatch(active)
    solvers.dispatch(active)
    assert sent == [2, 3]
    monkeypatch.setattr(remote, "SEND_AGAIN_AFTER_S", -1)
    solvers.dispatch(active)
    assert sent == [2, 3, 2]
