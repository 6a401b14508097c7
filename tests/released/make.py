"""Save this version's database, backup and detector file, which every later one must open.

Run `python -m tests.released.make` for a release. Never run it again once that is out.
"""

import json
import shutil
import tempfile
import zipfile
from pathlib import Path

from edgeworth import __version__
from tests.processes import Site


def main():
    folder = Path(__file__).parent / __version__
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        site = Site(Path(scratch), REDIS_URL="", EDGEWORTH_S3_BUCKET="")
        site.run("migrate")
        code = f"from tests.released import study; study.save({str(folder)!r})"
        site.run("shell", "--no-imports", "-c", code)
        site.run("backup", folder / "backup.zip")
        site.query("VACUUM")
        home = site.database.parent
        with zipfile.ZipFile(folder / "home.zip", "w", zipfile.ZIP_LZMA) as packed:
            for path in [site.database, *sorted(home.glob("files/**/*"))]:
                packed.write(path, path.relative_to(home))
    print(json.dumps({path.name: path.stat().st_size for path in folder.iterdir()}))


if __name__ == "__main__":
    main()
