"""Results."""

from typing import Any

import numpy as np


class NodeResult:
    def __init__(self, fields: dict[str, Any]) -> None:
        self.__dict__.update(fields)
        self.variables = {k: np.array(v, float) for k, v in fields.get("variables", {}).items()}

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        raise AttributeError(name)


class Result:
    """The fields of the JSON result, as attributes."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.reason = None
        self.__dict__.update(fields)
        self.nodes = {name: NodeResult(node) for name, node in fields["nodes"].items()}

    def __getattr__(self, name: str) -> Any:  # noqa: ANN401
        raise AttributeError(name)
