"""What a fault of Redis means, in words that hold no part of the password."""

import re

import redis

ENCODING_ADVICE = "In a password, percent-encode all but letters and digits: # as %23, / as %2F, % as %25."


def can_pass(error: Exception) -> bool:
    """Whether Redis is only down, slow or loading, as when both start together."""
    is_refusal = isinstance(error, redis.AuthenticationError)
    return isinstance(error, redis.ConnectionError | redis.TimeoutError) and not is_refusal


def reason_for(error: Exception, url: str) -> str:
    # Redis repeats the arguments of a command that it does not know, and those can be the login.
    text = str(error).partition(", with args")[0].rstrip(".") + "."
    if isinstance(error, redis.AuthenticationError) and "@" not in url and "password=" not in url:
        return "Redis wants a password, and the address has none. Write it as redis://:password@host:6379/0."
    if isinstance(error, redis.AuthenticationError):
        return f"Redis refuses the user name or password: {text} {ENCODING_ADVICE}"
    if isinstance(error, redis.ResponseError):
        return f"Redis answers: {text}"
    # The client's own errors quote the host, the port, an option, or a character that it cannot send.
    if isinstance(error, UnicodeError) or _password_can_be_misread(url):
        return f"{type(error).__name__}, whose details could show part of the password. {ENCODING_ADVICE}"
    if option := re.search(r"unexpected keyword argument '(.*?)'", text):
        return f"The Redis client has no option {option[1]}."
    return text


def _password_can_be_misread(url: str) -> bool:
    """A bare #, / or ? ends the host's part of a URL, and a bare & ends an option."""
    return bool(re.search(r"[#/?].*@|password=.*&", url.split("://", 1)[-1], re.DOTALL))
