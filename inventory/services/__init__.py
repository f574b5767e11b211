"""Every write to the inventory. Each checks the role and leaves an audit entry."""

from inventory.services.master import load_master
from inventory.services.snapshots import load_sample, load_shop, store_shop

__all__ = ["load_master", "load_sample", "load_shop", "store_shop"]
