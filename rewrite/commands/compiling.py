"""The first run compiles the kernels. It says so, and has another process compile those of the search."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rewrite.commands.console import say


@contextmanager
def notice_of_compiling(*, will_search: bool = False) -> Iterator[Callable[[], None]]:
    """Yields a function that waits for the search's kernels, if another process is at work on them."""
    from numba.core import event

    children: list[subprocess.Popen[bytes]] = []

    class Notice(event.Listener):
        is_given = False

        def on_start(self, _: object) -> None:
            if not self.is_given:
                self.is_given = True
                say("Compiling kernels for this machine. This takes under a minute, and only the first time.")
                if will_search and "rewrite.engine.annealing.cycles" not in sys.modules:
                    # With -P the working folder, which is the user's, is not searched for modules.
                    line = [sys.executable, "-P", "-m", __name__]
                    quiet = subprocess.DEVNULL
                    children.append(subprocess.Popen(line, stdin=quiet, stdout=quiet, stderr=quiet))

        def on_end(self, _: object) -> None:
            pass

    def wait() -> None:
        for child in children:
            child.wait()

    try:
        with event.install_listener("numba:compile", Notice()):
            yield wait
    finally:
        for child in children:
            child.kill()
        wait()


def _compile_the_search() -> None:
    import numpy as np

    from rewrite.engine.annealing.cycles import Recipe, anneal
    from rewrite.engine.pieces import reordered
    from rewrite.engine.tape import Tape
    from rules.circuit import Operation, circuit_of

    circuit = reordered(circuit_of(2, [Operation("cx", (0, 1))]), 0)
    anneal(Tape.of(circuit), np.zeros((0, 0), np.bool_), Recipe(1.0, 0.0), 1, 0)


if __name__ == "__main__":
    _compile_the_search()
