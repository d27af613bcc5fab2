"""Read what the live map's routes send, as js/frames.js does."""

import json

import numpy as np


def unpack(packed):
    length = int.from_bytes(packed[:4], "little")

    def column(value):
        if "$column" not in value:
            return value
        kind, offset, size, width = value["$column"]
        numbers = np.frombuffer(packed, kind, size, 4 + length + offset)
        return numbers if width == 1 else numbers.reshape(-1, width)

    return json.loads(packed[4 : 4 + length], object_hook=column)
