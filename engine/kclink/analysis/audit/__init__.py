"""Does a printed table follow from its inputs?

`compare` sets each printed number beside the recomputed one, and `audit` adds the causes.
"""

from kclink.analysis.audit.explain import audit
from kclink.analysis.audit.result import Audit
from kclink.analysis.audit.statuses import compare

__all__ = ["Audit", "audit", "compare"]
