"""Advice for a call that is made on the wrong link of a chain such as `method(...).analysis(...).certify()`."""

from typing import TYPE_CHECKING, ClassVar, NoReturn


class Guiding:
    __slots__ = ()
    _hints: ClassVar[dict[str, str]]
    """Some names between spaces, and what to write for each `{name}` of them."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            hints = [f"; write `{hint.format(name=name)}`" for names, hint in self._hints.items() if name in names.split()]
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{''.join(hints)}", name=name, obj=self)
