import shutil
import subprocess
import sys

from fractile.kernels import jit

SOURCE = "from .jit import kernel\n{imports}\n@kernel\ndef {name}():\n    return {value}\n"
REPORT = "from copied.outer import outer; print(outer(), len(outer.stats.cache_hits))"


def test_a_kernel_is_kept_on_disk_until_one_that_it_calls_changes(tmp_path):
    package = tmp_path / "copied"
    package.mkdir()
    shutil.copy(jit.__file__, package)
    (package / "outer.py").write_text(SOURCE.format(imports="from .inner import inner", name="outer", value="inner()"))

    def value_and_cache_hits(value):
        (package / "inner.py").write_text(SOURCE.format(imports="", name="inner", value=value))
        return subprocess.check_output([sys.executable, "-B", "-c", REPORT], cwd=tmp_path, text=True).split()

    assert [value_and_cache_hits(value) for value in (7, 7, 8)] == [["7", "0"], ["7", "1"], ["8", "0"]]
