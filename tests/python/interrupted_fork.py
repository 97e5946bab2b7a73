"""Forks while another thread is in a call, with Ctrl-C at the moment named. test_concurrency.py runs it."""

import _thread
import os
import signal
import sys
import threading
import time
import traceback

moment = sys.argv[1]
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.alarm(60)
# Hooks for after a fork run in order of registration, and those for before it in reverse.
if moment == "after":
    os.register_at_fork(after_in_parent=_thread.interrupt_main)
import diskconn  # noqa: E402

if moment == "before":
    os.register_at_fork(before=_thread.interrupt_main)

index = diskconn.Index()
put, entered, forked = diskconn._abi.FUNCTIONS["index_put"], threading.Event(), threading.Event()


def slow_put(*arguments):
    entered.set()
    while not diskconn._calls._forking and not forked.wait(0.001):
        pass
    if moment == "waiting":
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        # Time for a fork that is going to go ahead too early to do so.
        time.sleep(0.3)
    return put(*arguments)


def report(who):
    try:
        print(f"{who}: {len(index)} shapes", flush=True)
    except diskconn.ClosedError as error:
        print(f"{who}: {error}", flush=True)


diskconn._abi.FUNCTIONS["index_put"] = slow_put
writer = threading.Thread(target=index.put, args=([(x, 0) for x in range(1000)], 1))
writer.start()
entered.wait()
try:
    if os.fork() == 0:
        signal.alarm(60)
        report("child")
        os._exit(0)
except KeyboardInterrupt:
    traceback.print_exc()
forked.set()
os.wait()
writer.join()
# From another thread, which a gate that was left shut would hold back.
threading.Thread(target=report, args=["parent"]).start()
