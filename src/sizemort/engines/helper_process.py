"""Make a call in a child process that serves the calling thread alone.

stanli sets up its autodiff only in the thread that loads it, and crashes in any other. Dask
workers and web apps call from other threads; and Dask's may not use multiprocessing.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

from sizemort.errors import EngineError, SizemortError


class _Helper:
    def __init__(self) -> None:
        command = [sys.executable, "-P", "-m", __name__]  # -P: not from the working folder
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def __del__(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


_OF_THREAD = threading.local()
_Answer = TypeVar("_Answer")


def call(function: Callable[..., _Answer], *arguments: object) -> _Answer:
    """Call a function in this thread's own child process, and return its answer."""
    helper = vars(_OF_THREAD).pop("helper", None) or _Helper()
    assert helper.process.stdin and helper.process.stdout
    try:
        pickle.dump((function, arguments), helper.process.stdin)
        helper.process.stdin.flush()
        answer = pickle.load(helper.process.stdout)
    except (OSError, EOFError) as error:
        raise EngineError("The process that ran Stan died. It may need more memory.") from error
    _OF_THREAD.helper = helper  # kept only if it is idle and well
    if isinstance(answer, SizemortError):
        raise answer
    return cast(_Answer, answer)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for an answer
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                answer = function(*arguments)
            except SizemortError as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
