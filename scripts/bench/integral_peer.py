"""cv2's side of integral.bench.mjs."""

import base64
import hashlib
from typing import Callable

import cv2
import numpy as np
from peer import milliseconds, serve

calls: dict[str, Callable[[], object]] = {}


def prepare(data: str, width: int, height: int) -> list[str]:
    """Takes the image, and answers with the hash of each table."""
    cv2.setNumThreads(1)
    image = np.frombuffer(base64.b64decode(data), np.uint8).reshape(height, width)
    tables = cv2.integral3(image)
    calls["integral"] = lambda: cv2.integral(image, tables[0])
    calls["integral2"] = lambda: cv2.integral2(image, *tables[:2])
    calls["integral3"] = lambda: cv2.integral3(image, *tables)
    return [hashlib.sha256(table.tobytes()).hexdigest() for table in tables]


def time_call(call: str, repeats: int) -> float:
    return milliseconds(calls[call], repeats)


serve(prepare, time_call)
