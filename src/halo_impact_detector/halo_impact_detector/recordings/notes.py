"""Warnings about a stream, tallied so that a long one costs no more memory than a short one."""


class Notes:
    """Each kind of fault once, with how often it happened."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def add(self, text: str, count: int = 1) -> None:
        """Record `count` more cases. `{n}` in `text` stands for their total."""
        if count:
            self._counts[text] = self._counts.get(text, 0) + int(count)

    def count(self, text: str) -> int:
        """Return the total recorded under `text`."""
        return self._counts.get(text, 0)

    def lines(self) -> list[str]:
        """Return the warnings in the order they first came up."""
        return [line for _, line in self.items()]

    def items(self) -> list[tuple[str, str]]:
        """Return each `text` with its warning."""
        return [(text, text.replace("{n}", f"{n:,}")) for text, n in self._counts.items()]
