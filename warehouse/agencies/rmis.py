"""The Regional Mark Information System. Its files are the kinds `cwt_releases` and `cwt_recoveries`."""

from warehouse.reading.toolkit import Service

SERVICES = {"rmis": Service(None, "https://www.rmpc.org", "/pub/data/{file}", needs=("file",))}
