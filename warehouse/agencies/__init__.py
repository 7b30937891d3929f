"""The publishers whose files are read without help, or downloaded by name.

Every file in this folder is taken up by itself. It may define `AGENCY`, which says how to recognise
and read the publisher's files, and `SERVICES`, its download addresses by name.
"""

import importlib
import pkgutil

from warehouse.reading.toolkit import Agency, Service

MODULES = [importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)]
AGENCIES: list[Agency] = [module.AGENCY for module in MODULES if hasattr(module, "AGENCY")]
SERVICES: dict[str, Service] = {
    name: service for module in MODULES for name, service in getattr(module, "SERVICES", {}).items()
}
