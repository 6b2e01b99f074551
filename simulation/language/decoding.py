"""Text from a file, however an editor saved it."""

import json


def decode(data: bytes) -> str:
    """With plain newlines. Raises ValueError with a sentence that names the cause.

    It takes UTF-8, UTF-16 and UTF-32, which the first bytes tell apart. A code page could only be guessed, and a wrong
    guess changes letters silently.
    """
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        encoding, line = error.encoding.upper(), error.object[: error.start].count(b"\n") + 1
        raise ValueError(f"The file is not {encoding} text (see line {line}). Save it as UTF-8.") from None
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
