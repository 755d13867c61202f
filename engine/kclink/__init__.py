"""Link and score key comparisons and interlaboratory comparisons.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from kclink.api.studies import Tables, evaluate, findings, groups, list_studies
from kclink.errors import KclinkError
from kclink.version import __version__

__all__ = ["KclinkError", "Tables", "__version__", "evaluate", "findings", "groups", "list_studies"]
