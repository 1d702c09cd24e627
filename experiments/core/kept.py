"""What a long job needs in order to resume."""

from typing import Any, Protocol


class Kept(Protocol):
    """Holds the jobs that an earlier attempt finished."""

    def get(self, key: object) -> Any: ...

    def add(self, key: object, result: object) -> None: ...
