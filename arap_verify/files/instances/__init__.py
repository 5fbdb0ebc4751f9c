"""Instance files: TOML, JSON, CSV, TSV and XLSX."""

from arap_verify.files.instances.overrides import parse_override
from arap_verify.files.instances.reader import load_instance
from arap_verify.files.instances.starter import write_starter
from arap_verify.files.instances.writer import convert_instance, save_instance

__all__ = ["convert_instance", "load_instance", "parse_override", "save_instance", "write_starter"]
