"""The one exception that users see."""


class PhotonError(Exception):
    """A refusal. The message names the object or file at fault and says what to do."""
