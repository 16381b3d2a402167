import os
import subprocess
import sys

import pytest

FORK = """
import multiprocessing
from factorscope.core import rolling, simulate_panel

def run():
    return rolling(simulate_panel(50, 70), 60, 5, n_jobs=2)

def again():
    assert run().equals(first)

first = run()
child = multiprocessing.get_context("fork").Process(target=again)
child.start()
child.join(60)
code = child.exitcode
child.kill()
again()
print(code)
"""

THREADS = """
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from factorscope.core._runs.workers import blas, run_chunk

def threads():
    return {library["num_threads"] for library in blas().info()}

def inside(entered, leave):
    entered.set()
    assert leave.wait(60)
    return [threads()]

before, first_in, second_in, first_out = threads(), Event(), Event(), Event()
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(run_chunk, [0], inside, (first_in, second_in))
    assert first_in.wait(60)
    second = pool.submit(run_chunk, [0], inside, (second_in, first_out))
    first.result()
    first_out.set()
    assert second.result()[0] == {0: {1}}
assert threads() == before
run_chunk([0], lambda: [{}], ())
assert threads() == before
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork")
def test_a_forked_process_runs_and_exits_and_leaves_its_parents_workers_alone():
    assert subprocess.check_output([sys.executable, "-c", FORK], text=True, timeout=150) == "0\n"


def test_overlapping_threads_keep_one_blas_thread_and_then_restore_the_users():
    two = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", THREADS], env=two, check=True, timeout=150)
