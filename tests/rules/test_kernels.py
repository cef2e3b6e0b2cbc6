import os
import subprocess
import sys

import pytest

SCRIPT = "from rules.kernels import kernel\n\n@kernel\ndef one():\n    return 1\n\nprint(one())\n"


@pytest.mark.parametrize("is_taken", [False, True])
def test_a_kernel_runs_where_neither_the_install_nor_home_can_be_written(tmp_path, is_taken):
    # A file in the place of a folder stops even root.
    (blocked := tmp_path / "__pycache__").touch()
    (script := tmp_path / "script.py").write_text(SCRIPT)
    folder = tmp_path / f"rewrite-kernels-{os.getuid()}"
    if is_taken:
        folder.mkdir()
        folder.chmod(0o777)
    places = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "NUMBA_CACHE_DIR": "", "TMPDIR": tmp_path}
    done = subprocess.run([sys.executable, script], env=os.environ | places, capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr
    assert bool(list(folder.rglob("*.nbc"))) != is_taken


def test_a_kernel_runs_as_plain_python_when_numba_is_turned_off(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    turned_off = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, script], env=turned_off, capture_output=True, text=True)
    assert done.stdout == "1\n", done.stderr
