"""Work that misbehaves on request."""

import os
import time


def act(order):
    if order == "hang":
        time.sleep(600)
    if order == "die":
        os._exit(9)
    return 1 / order
