"""Explain another dispatcher's decisions: read its log, rebuild its plans, and judge each one."""

from geoprune.auditing.audit import Audit
from geoprune.auditing.findings import Finding
from geoprune.auditing.reading import audit
from geoprune.auditing.saved import is_audit, open_audit, save_audit

__all__ = ["Audit", "Finding", "audit", "is_audit", "open_audit", "save_audit"]
