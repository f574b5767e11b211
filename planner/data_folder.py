"""The one folder in which a site keeps everything that it writes."""

import json
import os
import secrets
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import platformdirs

ADDRESSES_FORMAT = 1


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def from_environment(cls) -> "DataFolder":
        if given := os.environ.get("ORDO_DATA_DIR"):
            return cls(Path(given).expanduser().absolute())
        if sys.platform == "linux" and os.geteuid() == 0:
            return cls(Path("/var/lib/ordo"))
        return cls(platformdirs.user_data_path("ordo"))

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def secret_key(self) -> str:
        """The site's secret, made on first use. Of processes that race to make it, all get the same one."""
        file = self.path / "secret-key"
        if not file.exists():
            self.create()
            draft = self._draft(secrets.token_urlsafe(50))
            try:
                os.link(draft, file)
            except FileExistsError:
                pass
            finally:
                draft.unlink()
        return file.read_text().strip()

    def addresses(self) -> dict[str, str]:
        """Where the embedded servers listen, as left by the command that started them."""
        try:
            return json.loads(self._addresses_file.read_text())["addresses"]
        except (OSError, ValueError, KeyError):
            return {}

    def announce(self, addresses: dict[str, str]) -> None:
        self._draft(json.dumps({"format": ADDRESSES_FORMAT, "addresses": addresses})).replace(self._addresses_file)

    def forget_addresses(self) -> None:
        self._addresses_file.unlink(missing_ok=True)

    @property
    def _addresses_file(self) -> Path:
        return self.path / "addresses.json"

    def _draft(self, text: str) -> Path:
        """A file that only its owner can read, whole on disk before it gets its real name."""
        with tempfile.NamedTemporaryFile("w", dir=self.path, prefix=".draft-", delete=False) as draft:
            draft.write(text)
            draft.flush()
            os.fsync(draft.fileno())
        return Path(draft.name)
