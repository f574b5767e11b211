import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from inventory.tables import write_folder
from tests.scheduling.site.shops import one_lathe

MANUAL = Path(__file__).parents[2] / "docs" / "api.md"


@pytest.mark.skipif(not shutil.which("curl"), reason="the manual's script needs curl")
def test_the_manuals_script_uploads_computes_and_fetches_the_plan(site, tmp_path):
    write_folder(one_lathe(), tmp_path / "shop")
    shutil.make_archive(tmp_path / "inventory", "zip", tmp_path / "shop")
    script = re.search(r"```sh\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    settings = {"ORDO_URL": site.url, "ORDO_TOKEN": site.token("planner"), "ORDO_SECONDS": "0"}
    subprocess.run(["sh", "-c", script], cwd=tmp_path, env=os.environ | settings, check=True, timeout=300)
    assert "B,shaft,O-2,10,L1,2030-01-07T06:00:00+01:00" in (tmp_path / "plan.csv").read_text()
