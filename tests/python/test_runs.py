"""What a run does that is Python's own: memory, threads, signals and callbacks."""

import gc
import logging
import os
import signal
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

import exactq
from support import CHECKOUT, SWITCH

# None would end within the test's patience.
ENDLESS = {
    "sample": "exactq.sample(model, 1e7, method='states', threads=1, set={'customers': 20}, **hooks)",
    "stream": "exactq.stream(model, 1e15, len, **hooks)",
    "estimate": "exactq.estimate(model, 1e12, **hooks)",
    "sweep": "exactq.sweep(model, 'customers', [5, 6], 1e12, **hooks)",
    "coupling": "exactq.coupling(model, 1e10, **hooks)",
    "bench": "exactq.bench(model, time=1e3, **hooks)",
}


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_raises_keyboard_interrupt(call):
    script = f"""
import signal, exactq
signal.signal(signal.SIGINT, signal.default_int_handler)
model = exactq.load({str(SWITCH)!r})
hooks = dict(progress=lambda progress: print("running", flush=True))
try:
    {call}
except KeyboardInterrupt:
    print("interrupted, and then", len(exactq.sample(model, 3)))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "running\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].endswith("interrupted, and then 3\n")
        finally:
            process.kill()


def test_other_threads_run_meanwhile():
    started, answered = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: started.wait() and answered.set())
    other.start()
    # So long that the other thread gets the GIL only if the run gives it up.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with pytest.raises(exactq.Interrupted):
            exactq.stream(
                SWITCH,
                1e15,
                len,
                started=lambda run: started.set(),
                progress=lambda progress: not answered.is_set() and progress.seconds < 30,
            )
        assert answered.is_set()
    finally:
        sys.setswitchinterval(interval)
        started.set()
        other.join()


def test_samples_are_not_copied_and_outlive_the_run():
    model = exactq.closed_network([1, 2], [[0, 1], [1, 0]], 3)
    tracemalloc.start()
    rows = exactq.sample(model, 1e5, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < rows.nbytes / 4
    assert (rows.dtype, rows.shape, rows.flags.writeable) == (np.int32, (100_000, 2), True)

    view = rows[-10:]
    del rows
    gc.collect()
    np.testing.assert_array_equal(view, exactq.sample(model, 10, seed=1, first=99_990))


def test_stream_passes_the_same_rows():
    batches = []
    run = exactq.stream(SWITCH, 2000, batches.append)
    np.testing.assert_array_equal(np.concatenate(batches), exactq.sample(SWITCH, 2000, seed=run.seed))


@pytest.mark.skipif("EXACTQ_VGPU_LIBRARY" not in os.environ, reason="a build without CUDA")
def test_the_virtual_gpu_gives_the_same_rows():
    script = f"import exactq; print(exactq.sample({str(SWITCH)!r}, 4, seed=1, device='cuda').tolist())"
    words = [CHECKOUT / "tools/virtual-gpu", sys.executable, "-c", script]
    printed = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert printed == f"{exactq.sample(SWITCH, 4, seed=1, device='cpu').tolist()}\n"


def test_a_random_seed_is_logged(caplog):
    with caplog.at_level(logging.INFO, "exactq"):
        rows = exactq.sample(SWITCH, 20)
    np.testing.assert_array_equal(rows, exactq.sample(SWITCH, 20, seed=int(caplog.messages[0].split()[-1])))


def test_progress_can_stop_an_estimate_with_what_is_done():
    result = exactq.estimate(SWITCH, 1e12, window=0, progress=lambda progress: progress.done == 0)
    assert result.stopped_by == "interrupted"
    assert result.samples > 0


@pytest.mark.parametrize("hook", ["sink", "started", "progress"])
def test_an_exception_in_a_callback_ends_the_run(hook):
    with pytest.raises(ZeroDivisionError):
        exactq.stream(SWITCH, 1e15, **{"sink": len, hook: lambda _: 1 / 0})


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"n": 1.5}, exactq.InputError, "`n` is 1.5; give a whole number"),
        ({"n": -1}, exactq.InputError, "`n` is -1"),
        ({"n": float("nan")}, exactq.InputError, "`n` is nan"),
        ({"n": "10"}, TypeError, "`n` must be a number"),
        ({"n": 1e15}, exactq.LimitError, "stream"),
        ({"seed": 2**64}, exactq.InputError, "`seed`"),
        ({"threads": 2**40}, exactq.InputError, "`threads`"),
        ({"method": 3}, TypeError, "`method` must be a string"),
        ({"set": "customers=3"}, TypeError, "`set` must be a dict"),
        ({"max_memory": "much"}, exactq.InputError, "max_memory"),
        ({"sed": 1}, TypeError, "unexpected keyword `sed`"),
        ({"prob": "fabric > 1"}, TypeError, "unexpected keyword `prob`"),
    ],
)
def test_bad_arguments_are_named(keywords, error, words):
    with pytest.raises(error, match=words):
        exactq.sample(SWITCH, **{"n": 1, **keywords})
