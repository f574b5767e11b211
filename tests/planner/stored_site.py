"""Stores a small site of this release, for later releases to open: python -m tests.planner.stored_site"""

import tempfile
from importlib.metadata import version
from pathlib import Path

from inventory.tables import write_folder
from tests.live_site import Site
from tests.scheduling.site.shops import one_lathe

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, Site(Path(scratch)).serving() as site:
        write_folder(one_lathe(), folder := Path(scratch) / "shop")
        asked = {"snapshot": site.upload(sorted(folder.iterdir())), "rules": ["edd"], "seconds": 0}
        site.api(f"variants/{site.finished(site.api('runs/', asked)['id'])['best']}/publish/", {})
        saved = site.ordo("backup", str(Path(__file__).parent / "sites" / f"{version('ordo-planner')}.ordo"))
        print(saved.stdout, saved.stderr)
