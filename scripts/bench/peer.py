"""The Python side of harness.mjs's startPeer."""

import json
import sys
import time
from typing import Callable


def milliseconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The time of one run, taken in here so that the pipe is not counted."""
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) * 1000 / repeats


def serve(*functions: Callable[..., object]) -> None:
    by_name = {function.__name__: function for function in functions}
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps(by_name[request["name"]](**request["args"])), flush=True)
