"""A release that the build downloads is unpacked only if it has the pinned checksum."""

import hashlib
import os
import shutil
import subprocess
import unittest
from pathlib import Path

from programs import ProgramTest

MODULE = Path(os.environ["STIEFEL_SOURCE_DIR"]) / "lib/cmake/download.cmake"


class Download(ProgramTest):
    def setUp(self):
        super().setUp()
        Path("source").mkdir()
        Path("source/released.c").write_text("int released;\n")
        self.archive = Path(shutil.make_archive("release", "gztar", "source")).resolve()
        self.checksum = hashlib.sha256(self.archive.read_bytes()).hexdigest()

    def download(self, archive, checksum):
        call = f'stiefel_download(Thing "{archive.as_uri()}" {checksum} "Install it")'
        Path("get.cmake").write_text(f'include("{MODULE}")\n{call}\n')
        result = subprocess.run(["cmake", "-P", "get.cmake"], capture_output=True, check=False)
        return result.returncode, " ".join(result.stderr.decode().split())

    def test_the_pinned_release_is_unpacked(self):
        self.assertEqual(self.download(self.archive, self.checksum), (0, ""))
        self.assertEqual(Path("released.c").read_text(), "int released;\n")

    def test_another_archive_is_refused(self):
        code, message = self.download(self.archive, "0" * 64)
        self.assertEqual(code, 1)
        self.assertIn(f"has the SHA-256 {self.checksum}", message)
        self.assertFalse(Path("released.c").exists())

    def test_a_failed_download_says_so(self):
        code, message = self.download(self.archive.with_name("missing"), self.checksum)
        self.assertEqual(code, 1)
        self.assertRegex(message, "download from .* failed.*set STIEFEL_THING_URL")


if __name__ == "__main__":
    unittest.main()
