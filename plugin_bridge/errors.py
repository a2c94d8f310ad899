"""The error that users are meant to read."""


class BridgeError(ValueError):
    """Bad input or a missing part. The message is one line that names the cause and the fix."""


class QuestionError(BridgeError):
    """Nothing was done, and it will be if it is asked for again with a yes."""

    def __init__(self, text: str, yes: str) -> None:
        super().__init__(text)
        self.yes = yes  # the word for its button


class Advice(str):
    """A message that names flags or keys, with its wording for the page, which has controls."""

    for_page: str

    def __new__(cls, text: str, for_page: str = "") -> "Advice":
        advice = super().__new__(cls, text)
        advice.for_page = for_page or text
        return advice
