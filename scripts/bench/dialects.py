"""scikit-image's turns in dialects.bench.mjs."""

import base64

import numpy as np
from peer import milliseconds, serve
from skimage.feature import hog


def describe(pixels: str, width: int, height: int, channels: int) -> dict[str, object]:
    image = np.frombuffer(base64.b64decode(pixels), np.uint8).reshape(height, width, channels).squeeze()
    results: list[np.ndarray] = []
    time = milliseconds(lambda: results.append(hog(image, channel_axis=-1 if channels > 1 else None)))
    return {"time": time, "data": base64.b64encode(results[0].astype("<f4").tobytes()).decode()}


serve(describe)
