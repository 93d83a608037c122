"""Runs the structure check on small trees, to show that each of its rules can fail."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).with_name("structure.py")


def calls(caller: str, callee: str) -> str:
    return f"void {callee}(void);\nvoid {caller}(void) {{ {callee}(); }}\n"


def faults(files: dict[str, str]) -> str:
    """Builds the files, and returns what the check says of them."""
    with tempfile.TemporaryDirectory() as tree:
        for name, text in files.items():
            path = Path(tree, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            if path.suffix == ".c":
                subprocess.run(["cc", "-c", path.name], cwd=path.parent, check=True)
        command = [sys.executable, str(CHECK), tree]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == (1 if done.stderr else 0)
    return done.stderr


def include_faults(folder: str, included: str) -> str:
    header = f"{included}/b.h"
    line = f'#include "{header.partition("/")[2]}"\n'
    return faults({"lib/base/c.c": "int c;\n", header: "", f"{folder}/a.h": line})


class StructureTest(unittest.TestCase):
    def test_an_earlier_folder_may_be_included(self) -> None:
        self.assertEqual(include_faults("lib/net", "lib/base"), "")
        self.assertEqual(include_faults("daemon/load", "daemon/load/csv"), "")

    def test_a_later_or_barred_folder_may_not(self) -> None:
        for folder, included in [
            ("lib/base", "lib/model"),
            ("lib/api", "daemon/common"),
            ("daemon/load/csv", "daemon/load"),
            ("lib/net", "lib/model"),
            ("lib/asymm", "lib/joint"),
            ("lib/joint", "lib/asymm"),
        ]:
            expected = f"{folder}/a.h:1: {folder} may not include {included}/b.h\n"
            self.assertEqual(include_faults(folder, included), expected)

    def test_a_relative_path_is_followed(self) -> None:
        files = {"lib/base/a.h": '#include "../model/b.h"\n', "lib/model/b.h": ""}
        self.assertIn("may not include lib/model/b.h", faults(files))

    def test_a_new_folder_needs_a_place(self) -> None:
        self.assertIn("lib/new: the folder has no place", include_faults("lib/new", "lib/base"))

    def test_a_chain_passes_until_it_is_closed(self) -> None:
        files = {"lib/base/a.c": calls("a", "b"), "lib/base/b.c": calls("b", "c")}
        self.assertEqual(faults(files), "")
        told = faults({**files, "lib/base/c.c": calls("c", "a"), "lib/base/d.c": calls("d", "a")})
        self.assertIn("3 files form a cycle", told)
        self.assertIn("lib/base/c.c uses a of lib/base/a.c", told)

    def test_a_tree_that_is_not_built_fails(self) -> None:
        self.assertIn("no object files", faults({"lib/base/a.h": ""}))


if __name__ == "__main__":
    unittest.main()
