import os
import signal
import subprocess
import sys
from concurrent.futures import BrokenExecutor

import psutil
import pytest

from factorscope.core._base import Pool, children


def test_a_child_is_used_again_until_it_has_idled_and_has_one_blas_thread(monkeypatch, until):
    pool = Pool(1)
    pool.put_back(child := pool.take())
    assert pool.take() is child
    assert child.call(os.getenv, "VECLIB_MAXIMUM_THREADS") == "1"
    with pytest.raises(ZeroDivisionError):
        child.call(divmod, 1, 0)
    assert child.call(lambda: 7) == 7
    monkeypatch.setattr(children, "_IDLE_SECONDS", 0)
    pool.put_back(child)
    until(lambda: child.process.poll() is not None)


def test_a_child_that_dies_halfway_through_its_answer_is_reported():
    class Fatal:
        def __reduce__(self):
            os._exit(1)

    with pytest.raises(BrokenExecutor):
        children.Child().call(lambda: [bytes(10**7), Fatal()])


@pytest.mark.skipif(sys.platform == "win32", reason="The parent is sent SIGKILL")
def test_a_script_needs_no_main_guard_and_its_busy_child_ends_when_it_is_killed(tmp_path, until):
    (script := tmp_path / "script.py").write_text(
        "import os, time\nfrom factorscope.core._base import Child\n"
        "def work(parent):\n    os.kill(parent, 9)\n    time.sleep(1000)\n"
        "child = Child()\nprint(child.process.pid, flush=True)\nchild.call(work, os.getpid())\n"
    )
    done = subprocess.run([sys.executable, script], stdout=subprocess.PIPE)
    assert done.returncode == -signal.SIGKILL

    def gone():
        try:
            return psutil.Process(int(done.stdout)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(gone)
