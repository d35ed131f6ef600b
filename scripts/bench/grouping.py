"""cv2's side of grouping.bench.mjs."""

import cv2
from peer import milliseconds, serve


def group(rects: list[list[int]], threshold: int) -> dict[str, object]:
    results = []
    elapsed = milliseconds(lambda: results.extend(cv2.groupRectangles(rects, threshold)))
    return {"milliseconds": elapsed, "rects": [[int(value) for value in rect] for rect in results[0]]}


serve(group)
