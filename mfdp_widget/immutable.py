"""A base for results, which must not change once they have been computed."""


class Immutable:
    """Refuses to set or delete public attributes."""

    def __setattr__(self, name: str, value: object) -> None:
        self._refuse_if_public(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        self._refuse_if_public(name)
        super().__delattr__(name)

    def _refuse_if_public(self, name: str) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"{type(self).__name__} is immutable: {name!r} cannot be changed.")
